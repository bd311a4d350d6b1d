"""Pickles that name only the package, so that its inner modules are free to move."""

from __future__ import annotations

import importlib
from typing import Any, SupportsIndex

_PACKAGE = __name__.rpartition(".")[0]


def _blank(name: str) -> object:
    """An empty object of one of the package's classes. Stored pickles call this by its name."""
    return object.__new__(getattr(importlib.import_module(_PACKAGE), name))


_blank.__module__ = _PACKAGE


class Picklable:
    """A public class whose objects pickle as usual, but under the class's public name."""

    def __reduce_ex__(self, protocol: SupportsIndex, /) -> str | tuple[Any, ...]:
        usual, kind = super().__reduce_ex__(2), type(self)
        is_public = kind.__module__.startswith(f"{_PACKAGE}._")
        return (_blank, (kind.__name__,), *usual[2:]) if is_public else usual
