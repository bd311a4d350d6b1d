"""Choosing, saving and loading a code."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import (
    Any,
    Generic,
    Literal,
    NoReturn,
    SupportsFloat,
    SupportsIndex,
    TypeAlias,
    TypedDict,
    TypeVar,
    cast,
)

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import ByNode
from ._codebook import Adaptor, Codebook, NodeCodebook
from ._pickling import Picklable

# stubtest takes an alias of several literals only as a union.
Scheme: TypeAlias = Literal["timing"] | Literal["fixed"] | Literal["blind"] | Literal["forward"]
Medium: TypeAlias = Literal["directed"] | Literal["shared"]
Order: TypeAlias = Literal["halving"] | Literal["lex"]
T = TypeVar("T")


class SecondSegment(TypedDict):
    slots: int
    weights: list[int]


class RelaySegment(SecondSegment):
    relay: int
    carries: list[int]


def _naturals(name: str, values: object) -> list[int]:
    return check.each(check.natural, name, values)


def _segment(name: str, segment: Any) -> tuple[int, list[int]]:
    if isinstance(segment, Mapping) and set(segment) == {"slots", "weights"}:
        segment = segment["slots"], segment["weights"]
    if not isinstance(segment, tuple | list) or len(segment) != 2:
        raise check.wrong_type(name, "a pair of slots and weights", segment)
    return check.natural(name, segment[0]), _naturals(name, segment[1])


def _table(name: str, words: object) -> list[str] | list[bytes]:
    given = check.each(lambda _, word: word, name, words)
    if any(isinstance(word, str) for word in given):
        return check.each(check.text, name, given)
    return [word.tobytes() for word in check.each(check.row, name, given)]


def _budget(name: str, value: Any) -> int:
    return check.natural(name, value, below=2**63)


_OPTIONAL: dict[str, Any] = {
    **dict.fromkeys(["relays", "q", "block", "lag"], check.natural),
    **dict.fromkeys(["links", "weights"], _naturals),
    **dict.fromkeys(["medium", "scheme", "order"], check.text),
    **dict.fromkeys(["noise", "soft"], check.reals),
    "loss": check.real,
    "second_segment": _segment,
    "messages": lambda name, value: check.natural(name, value, below=None),
    "table_budget": _budget,
}
_BY_NODE: dict[str, Any] = {
    **dict.fromkeys(["shares", "steady_shares"], check.natural),
    "tables": _table,
    "idle_patterns": lambda name, value: check.row(name, value, most=1).tobytes(),
    "codebooks": Adaptor,
}
_FLAGS = ["time_sharing", "spare", "acknowledged"]


def checked_options(given: Mapping[str, object]) -> dict[str, Any]:
    """All keywords of ``Code``, in the types that the extension reads."""
    for name in given.keys() - {*_OPTIONAL, *_BY_NODE, *_FLAGS}:
        raise TypeError(f"a code has no option {name!r}")
    options: dict[str, Any] = {
        **{name: check.optional(it, name, given.get(name)) for name, it in _OPTIONAL.items()},
        **{name: check.by_node(it, name, given.get(name)) for name, it in _BY_NODE.items()},
        **{name: check.flag(name, given.get(name, False)) for name in _FLAGS},
    }
    if links := options["links"]:
        for name, agrees in [
            ("relays", options["relays"] in (None, len(links) - 1)),
            ("q", options["q"] is None or set(links) == {options["q"]}),
        ]:
            if not agrees:
                raise ValueError(f"links={links} contradicts {name}={options[name]}; give only one")
    return options


class _Fact(Generic[T]):
    """A read-only attribute of a code. A list or a dict comes as a copy."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, code: Code | None, owner: type | None = None) -> T:
        fact: Any = self if code is None else code._facts[self.name]
        return cast(T, copy.deepcopy(fact) if isinstance(fact, list | dict) else fact)

    def __set__(self, code: Code, value: NoReturn) -> None:
        raise AttributeError(f"a code's {self.name} cannot change; make another code")


class Code(Picklable):
    """All that the nodes of one cascade must agree on. The planner chooses what you leave out.

    A code never changes, and threads may share it.

    Args:
        relays: The number of relays, 0 to 1000; 3 by default.
        q: The number of symbols, 1 to 255; 2 by default, and 1 with ``soft``.
        block: The slots in a block, parity included.
        scheme: "timing", "fixed" for the fixed schedule, "blind" or "forward".
        medium: "directed" if a node hears only its predecessor, or "shared" if it hears its
            successor too.
        acknowledged: Each node checks its successor's echo, and the source repeats what was lost.
            It needs a shared medium and parity, and runs in `simulate` with ``packets``.
        links: The symbols of each link, the source's first, in place of ``q`` and ``relays``.
        noise: Adds BCH parity for links that change a slot with this probability, 0 to 0.1; or one
            probability for each link. Such a code is *protected*.
        soft: In its place, adds LDPC parity for on-off keying at this SNR, 6 to 18 dB; or one SNR
            for each link. Its nodes take float arrays of log-likelihood ratios too, which are
            ln P(heard | silence) - ln P(heard | carrier). NaN says nothing.
        loss: The most probability with which a link may then lose a block; 1e-9 by default. A
            soft code takes 1e-5 to 0.1, and 1e-4 by default.
        lag: The blocks between hearing a message and sending it, 1 or 2.
        shares: For each relay with data of its own, its bits in a block.
        steady_shares: The same without the value "nothing", as in the paper. They carry
            messages, but no bytes.
        time_sharing: Gives each relay with a share a segment of the block.
        spare: Lets the source send extra messages to relay 1, in words that are left over.
        order: How relays number their patterns: "halving", or the slower "lex".
        weights: The slots in which each relay sends, in place of the planner's.
        second_segment: With ``weights``, the slots at the end of a block that belong to the one
            relay with a share, and the weights of the relays after it.
        messages: The size of the message set, in place of the largest.
        tables: With ``weights``, a node's words: what it puts into its successor's listening
            slots for each message. They are rows of slots, or slot texts such as "0N1".
        codebooks: With ``weights``, a node's `Codebook`. No file can hold such a code.
        idle_patterns: The slots, as 0 and 1, that a relay's predecessor avoids while it is idle.
        table_budget: About the most bytes of numbering tables. It changes only the speed.

    Raises:
        ValueError: No code has all that you ask for. The message says why.
    """

    scheme = _Fact[Scheme]("How the nodes work together.")
    medium = _Fact[Medium]("Which neighbours a node hears.")
    acknowledged = _Fact[bool]("Whether the source repeats what was lost.")
    order = _Fact[Order]("How relays number their patterns.")
    q = _Fact[int]("The number of symbols; on unequal links, the largest.")
    links = _Fact[list[int]]("The symbols of each link, the source's first.")
    block = _Fact[int]("The slots in a block, parity included.")
    relays = _Fact[int]("The number of relays.")
    lag = _Fact[int]('The blocks between hearing a message and sending it; 0 under "forward".')
    idle_blocks = _Fact[int]("The idle blocks in a row that put every node back in step.")
    weights = _Fact[list[int]]("The slots in which each relay sends, in the first segment.")
    source_symbols = _Fact[list[int]]("How many of each relay's symbols carry the source's data.")
    second_segment = _Fact[SecondSegment | None]("The slots that belong to one relay's own data.")
    segments = _Fact[list[RelaySegment]]("The segments that time-sharing has given to relays.")
    messages = _Fact[int]("The size of the message set. Messages are the numbers below it.")
    spare_messages = _Fact[int]("The extra messages for relay 1 that go with each message.")
    bits = _Fact[int]("The whole bits that the source sends in a block.")
    rate = _Fact[float]("The source's whole bits per slot.")
    sending = _Fact[list[float]]("The share of slots in which each node sends, at full load.")
    pulses_per_bit = _Fact[float]("The transmissions of all nodes for each bit, at full load.")
    own_bits = _Fact[dict[int, int]]("For each relay with a share, its bits in a block.")
    shares = _Fact[dict[int, int]]('Those of ``own_bits`` that have the value "nothing".')
    steady_shares = _Fact[dict[int, int]]("The others.")
    noise = _Fact[list[float] | None]("The noise of each link; None without parity.")
    soft = _Fact[list[float] | None]("The SNR of each link in dB; None unless it is a soft code.")
    parity = _Fact[list[int] | None]("The parity slots of each link.")
    corrects = _Fact[list[int] | None]("The wrong slots in a block that each BCH code corrects.")
    loss = _Fact[float | None]("The most probability with which a link loses a block.")

    _inner: _native.Code
    _facts: dict[str, Any]
    _options: dict[str, Any] | None

    def __init__(
        self,
        *,
        relays: SupportsIndex | None = None,
        q: SupportsIndex | None = None,
        block: SupportsIndex = 1024,
        scheme: Scheme = "timing",
        medium: Medium = "directed",
        acknowledged: bool = False,
        links: Iterable[SupportsIndex] | None = None,
        noise: SupportsFloat | Iterable[SupportsFloat] | None = None,
        soft: SupportsFloat | Iterable[SupportsFloat] | None = None,
        loss: SupportsFloat | None = None,
        lag: SupportsIndex = 1,
        shares: ByNode[SupportsIndex] | None = None,
        steady_shares: ByNode[SupportsIndex] | None = None,
        time_sharing: bool = False,
        spare: bool = False,
        order: Order = "halving",
        weights: Iterable[SupportsIndex] | None = None,
        second_segment: tuple[SupportsIndex, Iterable[SupportsIndex]] | SecondSegment | None = None,
        messages: SupportsIndex | None = None,
        tables: ByNode[ArrayLike] | None = None,
        codebooks: ByNode[Codebook] | None = None,
        idle_patterns: ByNode[ArrayLike] | None = None,
        table_budget: SupportsIndex | None = None,
    ) -> None:
        options = checked_options({name: it for name, it in locals().items() if name != "self"})
        self._adopt(_native.Builder(options).build(), options)

    def _adopt(self, native: _native.Code, options: dict[str, Any] | None = None) -> Code:
        self._inner, self._facts = native, native.facts()
        self._options = options if options and options["codebooks"] else None
        return self

    @classmethod
    def shortest(
        cls,
        *,
        messages: SupportsIndex | None = None,
        of_capacity: SupportsFloat | None = None,
        **options: Any,
    ) -> Code:
        """The code with the shortest block that has so many messages, or this share of capacity.

        The other keywords are those of `Code`.
        """
        if "block" in options or (messages is None) == (of_capacity is None):
            raise TypeError("give either messages or of_capacity, and no block")
        options = checked_options(options)
        builder = _native.Builder(options)
        if messages is None:
            native = builder.shortest_for_capacity(check.real("of_capacity", of_capacity))
        else:
            native = builder.shortest_for_messages(check.natural("messages", messages, None))
        return cls.__new__(cls)._adopt(native, options)

    @classmethod
    def from_toml(cls, text: str, *, table_budget: SupportsIndex | None = None) -> Code:
        """The code that the text of a code file describes."""
        return cls._read(check.text("text", text).encode(), table_budget)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, table_budget: SupportsIndex | None = None
    ) -> Code:
        """Reads a code file, such as one from `save` or from ``relay-timing plan -o``."""
        with open(os.fspath(path), "rb") as file:
            return cls._read(file.read(_native.MAX_CODE_FILE + 1), table_budget)

    @classmethod
    def _read(cls, file: bytes, table_budget: SupportsIndex | None) -> Code:
        budget = check.optional(_budget, "table_budget", table_budget)
        return cls.__new__(cls)._adopt(_native.Code.read(file, budget))

    def to_toml(self) -> str:
        """The text of its code file."""
        if self._options:
            raise ValueError("no file can hold a code with a codebook in Python; pickle it")
        if len(text := self._inner.to_toml()) > _native.MAX_CODE_FILE:
            raise ValueError(
                f"this code takes {len(text)} bytes, but a code file has at most "
                f"{_native.MAX_CODE_FILE}; build it from its keywords each time"
            )
        return text

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes its code file, which the command reads with ``--code``."""
        text = self.to_toml()
        with open(os.fspath(path), "wb") as file:
            file.write(text.encode())

    def to_rust(self) -> str:
        """Its constants, for firmware on ``relay-timing-core``."""
        return self._inner.to_rust()

    def codebook(self, node: SupportsIndex) -> NodeCodebook:
        """The words of the source or of a relay; with several segments, those of the first."""
        number = check.natural("node", node)
        return NodeCodebook(self._inner.codebook(number), (self, number))

    @cached_property
    def _limits(self) -> tuple[float, float]:
        return self._inner.limits()

    @property
    def capacity(self) -> float:
        """The bits per slot that long blocks reach on its links; see `capacity`."""
        return self._limits[0]

    @property
    def fixed_schedule(self) -> float:
        """The most bits per slot that a fixed schedule carries through its links."""
        return self._limits[1]

    def __getstate__(self) -> str | dict[str, Any]:
        if not self._options:
            return self.to_toml()
        codebooks = {node: it.codebook for node, it in self._options["codebooks"].items()}
        return self._options | {"codebooks": codebooks}

    def __setstate__(self, state: str | dict[str, Any]) -> None:
        if isinstance(state, str):
            self._adopt(_native.Code.read(state.encode(), None))
        else:
            options = checked_options(state)
            self._adopt(_native.Builder(options).build(), options)

    def __eq__(self, other: object) -> bool:
        return self._inner.equals(other._inner) if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.block, self.relays, self.messages))

    def __repr__(self) -> str:
        shown: dict[str, object] = {"links": self.links}
        if len(set(self.links)) == 1:
            shown = {"relays": self.relays, "q": self.q}
        shown |= {"block": self.block, "scheme": self.scheme}
        if self.medium != "directed":
            shown["medium"] = self.medium
        if self.acknowledged:
            shown["acknowledged"] = True
        if planned := self.soft or self.noise:
            name = "soft" if self.soft else "noise"
            shown |= {name: planned[0] if len(set(planned)) == 1 else planned, "loss": self.loss}
        if self.lag > 1:
            shown["lag"] = self.lag
        shown |= {name: it for name in ("shares", "steady_shares") if (it := self._facts[name])}
        options = ", ".join(f"{name}={value!r}" for name, value in shown.items())
        return f"<Code {options}: {self.bits} bits per block, {self.rate:.4f} per slot>"


def native(code: object) -> _native.Code:
    return check.instance("code", code, Code)._inner


def _heard(code: Code, slots: object, erased: ArrayLike | None) -> check.Slots:
    if code.soft and (llrs := check.llrs(slots, erased)) is not None:
        return _native.soft_slots(llrs.reshape(-1)).reshape(llrs.shape)
    return check.heard_slots(slots, erased, code.q, code.loss is not None)


def heard_blocks(code: Code, slots: object, erased: ArrayLike | None) -> check.Slots:
    """Rows of slots, from rows or from a run of whole blocks."""
    array = _heard(code, slots, erased)
    is_run = array.ndim == 1 and array.size % code.block == 0
    if not is_run and array.shape[1:] != (code.block,):
        raise ValueError(f"slots has the shape {array.shape}, but a block has {code.block} slots")
    return array.reshape(-1, code.block)


def heard_block(code: Code, slots: object, erased: ArrayLike | None) -> check.Slots:
    array = _heard(code, slots, erased)
    if array.shape != (code.block,):
        raise ValueError(f"slots has the shape {array.shape}, but one block has ({code.block},)")
    return array
