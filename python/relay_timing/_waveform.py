"""Slots from the samples of a two-level signal."""

from __future__ import annotations

from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Slots


def recover(levels: ArrayLike, samples: SupportsIndex = 8) -> Slots:
    """Recovers the clock and the two levels of a waveform, and gives its slots.

    A slot is 0 for the lower level and 1 for the higher. It is 0 too where there is only noise, and
    where most samples are NaN, infinite or masked.

    Args:
        levels: The real samples in one row, at any offset and gain.
        samples: About how many there are in a slot, from 4 to 64.
    """
    array = np.asanyarray(levels)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"levels has the type {array.dtype}, but must hold real numbers")
    if array.ndim != 1:
        raise ValueError(f"levels has the shape {array.shape}, but must be one row")
    row = np.ascontiguousarray(np.ma.filled(array.astype(np.float64), np.nan))
    return _native.recover(row, check.natural("samples", samples))
