"""Whole networks in one call. The results have the keys of the command's JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import ByNode, Data, Slots
from ._code import Code, Scheme, checked_options, heard_block, native

Channel: TypeAlias = Callable[[Slots, int, int, int], ArrayLike]

LinkHealth = TypedDict(
    "LinkHealth", {"from": int, "to": int, "blocks": int, "blocks_lost": int, "corrected": int}
)


class Reception(TypedDict):
    node: int
    source: int
    bytes: int
    intact: bool


class Delay(TypedDict):
    median: int | None
    max: int | None


class Report(TypedDict):
    """What a simulation sent, and what arrived. Rates are in bits per slot, delays in slots."""

    bytes: int
    blocks: int
    collisions: int
    intact: bool
    goodput: float
    capacity: float
    fixed_schedule: float
    frames: int
    frames_lost: int
    corrected: int
    sending: list[float]
    pulses_per_bit: float | None
    slips: int
    packets: int
    packets_lost: int
    delay: Delay
    receivers: list[Reception]
    link_health: list[LinkHealth]


class Point(TypedDict):
    """One combination of a sweep, with 95% intervals. If it has no code, ``error`` says why."""

    scheme: Scheme
    block: int
    flip: float
    rate: float | None
    goodput: float | None
    goodput_interval: list[float] | None
    capacity: float
    fixed_schedule: float
    blocks: int | None
    blocks_lost: int | None
    link_loss: float | None
    link_loss_interval: list[float] | None
    corrected: int | None
    error: str | None


def _input(name: str, data: Any) -> bytes | int:
    is_count = hasattr(data, "__index__") and not check.is_many(data)
    return check.natural(name, data, below=2**63) if is_count else check.payload(name, data)


def _link(name: str, link: object) -> tuple[int, int]:
    nodes = check.each(check.natural, name, link)
    if len(nodes) != 2:
        raise ValueError(f"{name} is {nodes}, but must be a parent and its child")
    return nodes[0], nodes[1]


def _running(
    seed: SupportsIndex, frame: SupportsIndex | None, threads: SupportsIndex | None
) -> dict[str, Any]:
    return {
        "seed": check.natural("seed", seed, below=2**64),
        "frame": check.optional(check.natural, "frame", frame),
        "threads": check.optional(check.natural, "threads", threads),
    }


def _conditions(
    flip: object,
    packets: bool = False,
    load: SupportsFloat | None = None,
    unaligned: bool = False,
    slip: SupportsFloat | None = None,
    channel: Callable[[Slots, int, int, int], bytes] | None = None,
    overhear: bool = False,
) -> dict[str, Any]:
    return {
        "flip": None if flip is None else check.one_or_each(check.real, "flip", flip),
        "packets": check.flag("packets", packets),
        "load": check.optional(check.real, "load", load),
        "unaligned": check.flag("unaligned", unaligned),
        "slip": check.optional(check.real, "slip", slip),
        "channel": channel,
        "overhear": check.flag("overhear", overhear),
    }


def simulate(
    code: Code,
    data: Data | SupportsIndex,
    *,
    own: ByNode[Data | SupportsIndex] | None = None,
    tree: Iterable[tuple[SupportsIndex, SupportsIndex]] | None = None,
    flip: SupportsFloat | Iterable[SupportsFloat] | None = None,
    channel: Channel | None = None,
    overhear: bool = False,
    unaligned: bool = False,
    slip: SupportsFloat | None = None,
    packets: bool = False,
    load: SupportsFloat | None = None,
    frame: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
) -> Report:
    """Sends data through a whole cascade or tree. A loss is no error: see the result.

    Args:
        code: The code of all nodes.
        data: The source's bytes, or a number of random ones.
        own: The same for relays with a share.
        tree: The (parent, child) links of a tree, whose root sends to all other nodes. The code
            needs the relays of its longest path.
        flip: The probability that a link changes a slot, or one for each link; by default the
            code's noise.
        channel: ``channel(slots, sender, receiver, block)`` gives what arrives of one block, after
            any flips.
        overhear: Each node hears its successors too, even under a code for a directed medium.
        unaligned: Each node starts at a random slot. It needs a protected code.
        slip: The probability that a node's clock drops or repeats a slot. It needs one too.
        packets: Each line of the data, without its LF, is a packet.
        load: Packets arrive at random times, at this share of the code's rate; else all at once.
        frame: The most payload in a frame.
        seed: One seed gives the same run on every machine.
        threads: The most threads; by default one for each core. The result does not depend on it.
    """
    if tree is None:
        network, root = _native.Network.cascade(native(code)), 0
    else:
        network, root = _native.Network.tree(native(code), check.each(_link, "tree", tree))
    inputs = check.by_node(_input, "own", own)
    if root in inputs:
        raise ValueError(f"own names node {root}, which is the source")
    inputs[root] = _input("data", data)

    def checked_channel(slots: Slots, sender: int, receiver: int, block: int) -> bytes:
        assert channel is not None
        return heard_block(code, channel(slots, sender, receiver, block), None).tobytes()

    adaptor = None if channel is None else checked_channel
    conditions = _conditions(flip, packets, load, unaligned, slip, adaptor, overhear)
    conditions |= _running(seed, frame, threads)
    if code._options:
        # An exception in a codebook can only be passed on from the calling thread.
        conditions["threads"] = 1
    return network.simulate(inputs, conditions)


def simulate_butterfly(
    first: Data | SupportsIndex,
    second: Data | SupportsIndex,
    *,
    q: SupportsIndex = 2,
    block: SupportsIndex = 1024,
    xor: bool = False,
    flip: SupportsFloat | None = None,
    frame: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
) -> Report:
    """Sends the data of two sources through one relay to two sinks.

    With ``xor`` the relay uses network coding on a fixed schedule, in place of timing codes. The
    other arguments are as in `Code` and `simulate`.
    """
    inputs = {1: _input("first", first), 2: _input("second", second)}
    sizes = [data if isinstance(data, int) else len(data) for data in inputs.values()]
    q, block = check.natural("q", q), check.natural("block", block)
    network = _native.Network.butterfly(q, block, sizes, check.flag("xor", xor))
    return network.simulate(inputs, _conditions(flip) | _running(seed, frame, threads))


def sweep(
    flip: SupportsFloat | Iterable[SupportsFloat],
    *,
    block: SupportsIndex | Iterable[SupportsIndex] = 1024,
    scheme: Scheme | Iterable[Scheme] = "timing",
    blocks: SupportsIndex = 20_000,
    frame: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    threads: SupportsIndex | None = None,
    **options: Any,
) -> list[Point]:
    """Simulates ``blocks`` blocks for every combination of scheme, block length and flip rate.

    Each has a code that is planned for its flip rate, unless ``noise`` fixes one. The other
    keywords are those of `Code`, and ``frame``, ``seed`` and ``threads`` are as in `simulate`.
    ``pandas.DataFrame`` takes the result as it is.
    """
    checked = checked_options(options)
    if checked["codebooks"]:
        raise ValueError("a sweep plans its own codes; simulate a code with your codebook instead")
    grid = _running(seed, frame, threads) | {
        "flips": check.one_or_each(check.real, "flip", flip),
        "lengths": check.one_or_each(check.natural, "block", block),
        "schemes": check.one_or_each(check.text, "scheme", scheme),
        "blocks": check.natural("blocks", blocks),
    }
    for name, key in [("flip", "flips"), ("block", "lengths"), ("scheme", "schemes")]:
        if not grid[key]:
            raise ValueError(f"{name} is empty, but a sweep needs at least one")
    return _native.sweep(_native.Builder(checked), grid)
