"""Many simulations in one call. The points have the keys of the command's JSON."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any, SupportsFloat, SupportsIndex, TypedDict

from . import _arguments as check
from . import _native
from ._code import Scheme, checked_options
from ._network import running


class Point(TypedDict):
    """One combination of a sweep, with 95% intervals. If it has no code, ``error`` says why.

    The two limits are None where those of a `Report` are.
    """

    scheme: Scheme
    block: int
    flip: float
    rate: float | None
    goodput: float | None
    goodput_interval: list[float] | None
    capacity: float | Any
    fixed_schedule: float | Any
    blocks: int | None
    blocks_lost: int | None
    link_loss: float | None
    link_loss_interval: list[float] | None
    corrected: int | None
    error: str | None
    link_blocks: int | None
    pulses_per_bit: float | None
    snr: float | None
    eb_n0: float | None


def sweep(
    flip: SupportsFloat | Iterable[SupportsFloat] | None = None,
    *,
    snr: SupportsFloat | Iterable[SupportsFloat] | None = None,
    hard: bool = False,
    channel: str | Iterable[str] | None = None,
    block: SupportsIndex | Iterable[SupportsIndex] = 1024,
    scheme: Scheme | Iterable[Scheme] = "timing",
    blocks: SupportsIndex = 20_000,
    errors: SupportsIndex | None = None,
    frame: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
    progress: bool | None = None,
    **options: Any,
) -> list[Point]:
    """Simulates every combination of scheme, block length, and flip rate or SNR, on all cores.

    Each has a code that is planned for its flip rate or SNR, unless ``noise`` or ``soft`` fixes
    one. ``pandas.DataFrame`` takes the result as it is.

    Args:
        flip: The probabilities with which each link changes a slot.
        snr: In their place, the SNRs in dB of on-off keying. Then q is 1 by default.
        hard: Hard decisions and BCH codes at each SNR, in place of soft ones and LDPC codes.
        channel: Channels in text, as in `simulate`. They come on top, and no code is planned
            for them.
        block: The slots in a block.
        scheme: The schemes.
        blocks: The blocks of random data in each combination.
        errors: Ends a combination early, once its links have lost so many blocks.
        frame: As in `simulate`, and so are ``seed`` and ``threads``.
        progress: Whether a bar shows the progress; by default in a terminal or a notebook.
        options: The other keywords of `Code`.
    """
    checked = checked_options(options)
    if checked["codebooks"]:
        raise ValueError("a sweep plans its own codes; simulate a code with your codebook instead")
    if (flip is None) == (snr is None):
        raise TypeError("give either flip or snr")
    if check.flag("hard", hard) and snr is None:
        raise ValueError("hard=True needs snr")
    if hard and checked["soft"] is not None:
        raise ValueError("hard=True contradicts soft; give only one")
    if checked["q"] is None and checked["links"] is None:
        checked["q"] = check.default_q(checked["soft"] if snr is None else snr)
    axis, values = ("flip", flip) if snr is None else ("snr", snr)
    grid = running(seed, frame, threads) | {
        "values": check.reals(axis, values),
        "is_over_snr": snr is not None,
        "is_hard": bool(hard),
        "channels": check.channels(channel),
        "lengths": check.one_or_each(check.natural, "block", block),
        "schemes": check.one_or_each(check.text, "scheme", scheme),
        "blocks": check.natural("blocks", blocks),
        "errors": check.optional(check.natural, "errors", errors),
    }
    for name, key in [(axis, "values"), ("block", "lengths"), ("scheme", "schemes")]:
        if not grid[key]:
            raise ValueError(f"{name} is empty, but a sweep needs at least one")
    return _run(_native.Builder(checked), grid, check.optional(check.flag, "progress", progress))


def _run(code: _native.Builder, grid: dict[str, Any], has_bar: bool | None) -> list[Point]:
    # Only a sweep pays for this import.
    from tqdm import tqdm

    # By itself tqdm draws only on a terminal.
    has_bar = True if has_bar is None and "ipykernel" in sys.modules else has_bar
    is_hidden = None if has_bar is None else not has_bar
    style = "{bar} {percentage:3.0f}%, {remaining} left"
    with tqdm(total=100, bar_format=style, leave=False, disable=is_hidden) as bar:
        return _native.sweep(code, grid, lambda percent: bar.update(percent - bar.n))
