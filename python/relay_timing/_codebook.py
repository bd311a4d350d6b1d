"""The words of a node, and the check on a codebook of your own."""

from __future__ import annotations

import operator
from typing import Any, Protocol, SupportsIndex

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Slots


class Codebook(Protocol):
    """One word for each message, under each pattern of the node's successor.

    Any object with these three members will do. A pattern is a row with 1 where the successor
    sends, and 0 where it listens.
    """

    @property
    def size(self) -> SupportsIndex:
        """The number of words under any one pattern."""

    def word(self, message: int, successor: Slots, /) -> ArrayLike:
        """The slots of a message, silent where the successor sends."""

    def message(self, word: Slots, successor: Slots, /) -> SupportsIndex | None:
        """The message of a word. For any other word: None, ValueError or LookupError."""


class Adaptor:
    """A caller's codebook, with the results that the extension expects."""

    def __init__(self, name: str, codebook: Any) -> None:
        if not all(hasattr(codebook, member) for member in ("size", "word", "message")):
            raise check.wrong_type(name, "an object with size, word and message", codebook)
        self.codebook: Codebook = codebook
        size = codebook.size() if callable(codebook.size) else codebook.size
        self.size = check.natural("the codebook's size", size, below=None)

    def word(self, message: int, successor: Slots) -> bytes:
        return check.row("the codebook's word", self.codebook.word(message, successor)).tobytes()

    def message(self, word: Slots, successor: Slots) -> int | None:
        try:
            message = self.codebook.message(word, successor)
        except (ValueError, LookupError):
            return None
        return None if message is None else check.natural("the codebook's message", message, None)


def check_codebook(
    codebook: Codebook, successor: ArrayLike, message: SupportsIndex | None = None
) -> None:
    """Checks that no two messages share a word under this pattern of the successor.

    Each word must fill the block, not be silent, avoid the successor's slots and decode to its
    message. The alphabet and the weight are yours to check.

    Args:
        codebook: The codebook. Its own exceptions pass through.
        successor: A row with 1 where the successor sends.
        message: The one message to check, so that Hypothesis can search a codebook of any size.
            By default it checks all, up to 2**24 slots.

    Raises:
        CodebookError: With the two messages that collide, or the word and its fault.
    """
    _native.check_codebook(
        Adaptor("codebook", codebook),
        check.row("successor", successor, most=1),
        None if message is None else check.natural("message", message, below=None),
    )


class NodeCodebook:
    """The `Codebook` that a code gives one of its nodes; see `Code.codebook`.

    It may have more words than the code uses. A protected code whitens each message before it
    looks up its word here.
    """

    def __init__(self, native: _native.NodeCodebook, origin: tuple[object, int]) -> None:
        self._origin = origin
        self._native = check.instance("native", native, _native.NodeCodebook)
        self._size, self._slots, self._successor_weight = native.shape()

    @property
    def size(self) -> int:
        """The number of words under any one pattern."""
        return self._size

    @property
    def slots(self) -> int:
        """The length of its words, and of its successor's patterns."""
        return self._slots

    @property
    def successor_weight(self) -> int:
        """The number of slots in which its successor sends."""
        return self._successor_weight

    def word(self, message: SupportsIndex, successor: ArrayLike) -> Slots:
        """The slots of a message while the successor sends where ``successor`` has 1."""
        message = check.natural("message", message, below=self._size)
        return self._native.word(message, check.row("successor", successor, most=1))

    def message(self, word: ArrayLike, successor: ArrayLike) -> int:
        """The message of a word. The slots in which the successor sends do not count."""
        pattern = check.row("successor", successor, most=1)
        return self._native.message(check.row("word", word), pattern)

    def __reduce__(self) -> tuple[Any, ...]:
        code, node = self._origin
        return operator.methodcaller("codebook", node), (code,)

    def __repr__(self) -> str:
        return f"<NodeCodebook of {check.short(self._size)} words of {self._slots} slots>"
