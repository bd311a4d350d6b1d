"""Rank and unrank of combinations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Slots
from ._code import Order
from ._pickling import Picklable

# A batch goes in parts of so many slots, which stay in the cache and hold the GIL only briefly.
_PART = 1 << 21


class Numbering(Picklable):
    """Numbers the patterns that have 1 in ``weight`` of ``slots`` places, from 0 to `count` - 1.

    Args:
        slots: The length of a pattern, up to 65,536.
        weight: The number of ones.
        order: "halving" is fast at every length. "lex" is the order of `itertools.combinations`,
            and takes quadratic time.
        table_budget: About the most bytes of tables. It changes only the speed.
    """

    def __init__(
        self,
        slots: SupportsIndex,
        weight: SupportsIndex,
        order: Order = "halving",
        *,
        table_budget: SupportsIndex | None = None,
    ) -> None:
        self._slots, self._weight = check.natural("slots", slots), check.natural("weight", weight)
        self._order: Order = order
        budget = (
            None if table_budget is None else check.natural("table_budget", table_budget, 2**63)
        )
        self._native = _native.Numbering(
            self._slots, self._weight, check.text("order", order), budget
        )
        self._count, self._limbs = self._native.count(), -(-self._slots // 64)

    @property
    def slots(self) -> int:
        """The length of a pattern."""
        return self._slots

    @property
    def weight(self) -> int:
        """The number of ones in a pattern."""
        return self._weight

    @property
    def order(self) -> Order:
        """The order of the patterns."""
        return self._order

    @property
    def count(self) -> int:
        """The number of patterns, ``math.comb(slots, weight)``."""
        return self._count

    def unrank(self, index: SupportsIndex | Iterable[SupportsIndex]) -> Slots:
        """The pattern of one index as 0 and 1, or a row for each of several."""
        given: Any = index
        if not check.is_many(given):
            pattern: Slots = self.unrank([check.natural("index", given, self._count)])[0]
            return pattern
        indices: list[Any] = given.tolist() if isinstance(given, np.ndarray) else list(given)
        is_plain = set(map(type, indices)) == {int}
        if not (is_plain and min(indices) >= 0 and max(indices) < self._count):
            indices = [
                check.natural(f"index[{i}]", it, self._count) for i, it in enumerate(indices)
            ]
        limbs = np.empty((len(indices), self._limbs), np.uint64)
        for part in self._parts(len(indices)):
            self._native.unrank(indices[part], limbs[part].reshape(-1))
        packed = limbs.astype("<u8", copy=False).view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self._slots, bitorder="little")

    @overload
    def rank(self, pattern: Sequence[int]) -> int: ...
    @overload
    def rank(self, pattern: Sequence[Sequence[int]]) -> list[int]: ...
    @overload
    def rank(self, pattern: ArrayLike) -> Any: ...
    def rank(self, pattern: object) -> int | list[int]:
        """The index of one pattern of 0 and 1, or a list with that of each row."""
        bits = check.uint8("pattern", pattern, most=1)
        if bits.shape == (self._slots,):
            return self._rank(bits[np.newaxis])[0]
        if bits.shape != (0,) and bits.shape[1:] != (self._slots,):
            raise ValueError(f"pattern has the shape {bits.shape}, but {self._slots} slots are due")
        return self._rank(bits)

    def _rank(self, bits: Slots) -> list[int]:
        indices: list[int] = []
        for rows in self._parts(len(bits)):
            part = np.packbits(bits[rows], axis=1, bitorder="little")
            limbs = np.zeros((len(part), self._limbs), "<u8")
            limbs.view(np.uint8)[:, : part.shape[1]] = part
            flat = limbs.astype(np.uint64, copy=False).reshape(-1)
            indices += self._native.rank(flat, len(part), rows.start, len(bits))
        return indices

    def _parts(self, rows: int) -> list[slice]:
        step = _PART // max(self._slots, 64)
        return [slice(first, first + step) for first in range(0, rows, step)]

    def __getstate__(self) -> tuple[int, int, Order]:
        return self._slots, self._weight, self._order

    def __setstate__(self, state: tuple[int, int, Order]) -> None:
        Numbering.__init__(self, *state)

    def __repr__(self) -> str:
        return f"Numbering({self._slots}, {self._weight}, order={self._order!r})"
