"""What cascades can carry, in bits per slot."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from . import _arguments as check
from . import _native
from ._arguments import ByNode
from ._code import Medium

Kind: TypeAlias = (
    Literal["timing"]
    | Literal["cut_set"]
    | Literal["theorem"]
    | Literal["fixed_schedule"]
    | Literal["fixed"]
    | Literal["blind"]
)


class Limits(TypedDict):
    """A cascade's capacity, the rate of a fixed schedule, and each relay's listening share."""

    capacity: float
    fixed_schedule: float
    listen: list[float]


class Boundary(TypedDict):
    """Rising rates of the source, and the most that the relay can add at each."""

    source: np.ndarray[Any, np.dtype[np.float64]]
    relay: np.ndarray[Any, np.dtype[np.float64]]


def limits(
    *,
    relays: SupportsFloat | None = None,
    q: SupportsIndex | None = None,
    links: Iterable[SupportsIndex] | None = None,
    noise: SupportsFloat | Iterable[SupportsFloat] | None = None,
    medium: Medium = "directed",
    silence_detection: bool = True,
) -> Limits:
    """The limits of a cascade, for long blocks.

    Args:
        relays: The number of relays, or ``math.inf``; 3 by default.
        q: The number of symbols; 2 by default.
        links: The symbols of each link, the source's first, in place of ``relays`` and ``q``.
        noise: The probability that a link changes a slot; or one for each link.
        medium: "directed" if a node hears only its predecessor, or "shared" if it hears its
            successor too.
        silence_detection: False for one relay that cannot tell a silent source from a sending one.
    """
    if links is not None and (relays, q) != (None, None):
        raise ValueError("links takes the place of relays and q; give only one")
    q = 2 if q is None else check.natural("q", q)
    noises = check.one_or_each(check.real, "noise", 0 if noise is None else noise)
    name = check.text("medium", medium)
    if not check.flag("silence_detection", silence_detection):
        if relays not in (None, 1) or links is not None or noise is not None:
            raise ValueError("silence_detection=False is for 1 relay, without links or noise")
        found = _native.without_silence_detection(name, q)
    elif isinstance(relays, float) and relays == math.inf:
        if len(noises) != 1:
            raise ValueError("an infinite cascade needs one noise for all links")
        found = _native.unbounded(name, q, noises[0])
    else:
        given: Any = 3 if relays is None else relays
        count = 1 + check.natural("relays", given, _native.MAX_CASCADE + 1)
        symbols = [q] * count if links is None else check.each(check.natural, "links", links)
        found = _finite(name, symbols, noises)
    return {"capacity": found[0], "fixed_schedule": found[2], "listen": found[1]}


def _finite(
    medium: str, symbols: list[int], noises: list[float]
) -> tuple[float, list[float], float]:
    if len(noises) == 1:
        noises = noises * len(symbols)
    if len(noises) != len(symbols):
        raise ValueError(f"noise has {len(noises)} entries, but there are {len(symbols)} links")
    if medium == "directed" and len(set(symbols)) == 1 and not any(noises):
        # On such links a cascade has the more exact shares.
        return _native.Cascade(symbols[0], len(symbols) - 1).limits()
    return _native.chain(medium, list(zip(symbols, noises, strict=True)))


def capacity(
    *,
    relays: SupportsFloat | None = None,
    q: SupportsIndex | None = None,
    links: Iterable[SupportsIndex] | None = None,
    noise: SupportsFloat | Iterable[SupportsFloat] | None = None,
    medium: Medium = "directed",
    silence_detection: bool = True,
) -> float:
    """The bits per slot that long blocks reach. The keywords are those of `limits`.

    On clean links no code carries more. On noisy links it is what relays that decode can reach,
    which is not proved to be the most.
    """
    found = limits(
        relays=relays,
        q=q,
        links=links,
        noise=noise,
        medium=medium,
        silence_detection=silence_detection,
    )
    return found["capacity"]


def _question(
    relays: SupportsIndex, q: SupportsIndex, name: str, rates: object
) -> tuple[_native.Cascade, list[float]]:
    """The cascade, and a rate for each node that sends."""
    relays = check.natural("relays", relays)
    cascade = _native.Cascade(check.natural("q", q), relays)
    given = check.by_node(check.real, name, rates)
    if given and max(given) > relays:
        raise ValueError(f"{name} names node {max(given)}, but the last relay is {relays}")
    return cascade, [given.get(node, 0.0) for node in range(relays + 1)]


def reaches(
    rates: ByNode[SupportsFloat],
    *,
    relays: SupportsIndex = 3,
    q: SupportsIndex = 2,
    kind: Kind = "timing",
) -> bool:
    """Whether the nodes can send their own data at these rates. For ``kind`` see `region`."""
    cascade, checked = _question(relays, q, "rates", rates)
    return cascade.reaches(check.text("kind", kind), checked)


def largest_rate(
    node: SupportsIndex,
    rates: ByNode[SupportsFloat],
    *,
    relays: SupportsIndex = 3,
    q: SupportsIndex = 2,
    kind: Kind = "timing",
) -> float | None:
    """The most that ``node`` can send beside the others' ``rates``; None if those do not fit."""
    cascade, checked = _question(relays, q, "rates", rates)
    return cascade.largest_rate(check.text("kind", kind), check.natural("node", node), checked)


def region(
    *,
    relays: SupportsIndex = 3,
    q: SupportsIndex = 2,
    node: SupportsIndex = 1,
    own: ByNode[SupportsFloat] | None = None,
    kind: Kind = "timing",
    points: SupportsIndex = 201,
) -> Boundary:
    """The boundary of the rates at which the source and relay ``node`` can send together.

    Args:
        relays: The number of relays.
        q: The number of symbols.
        node: The relay with data of its own.
        own: The rates of other relays. The boundary is empty if they alone do not fit.
        kind: "timing" for this library's codes, "cut_set" for the bound on all codes, "theorem"
            for the paper's Theorem 3, "fixed_schedule" (or "fixed") or "blind".
        points: The number of evenly spaced rates of the source.
    """
    cascade, rates = _question(relays, q, "own", own)
    node, name = check.natural("node", node), check.text("kind", kind)
    if not 1 <= node < len(rates):
        raise ValueError(f"node is {node}, but must be a relay, from 1 to {relays}")
    if {0, node} & check.by_node(check.real, "own", own).keys():
        raise ValueError(f"own must not name the source or relay {node}, whose rates are shown")
    points = check.natural("points", points, _native.MAX_POINTS + 1)
    if points < 2:
        raise ValueError(f"points is {points}, but must be at least 2")
    shares = [index / (points - 1) for index in range(points)]
    pairs: list[tuple[float, float]] = []
    if not any(rates):
        pairs = cascade.boundary(name, node, shares)
    elif (end := cascade.largest_rate(name, 0, rates)) is not None:
        for source in (share * end for share in shares):
            pairs.append((source, cascade.largest_rate(name, node, [source, *rates[1:]]) or 0.0))
    columns = np.array(pairs, np.float64).reshape(-1, 2).T.copy()
    return {"source": columns[0], "relay": columns[1]}
