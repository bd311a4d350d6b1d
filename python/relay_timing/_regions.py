"""The rates at which the source and relays with data of their own can send together."""

from __future__ import annotations

from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from . import _arguments as check
from . import _native
from ._arguments import ByNode

Kind: TypeAlias = (
    Literal["timing"]
    | Literal["cut_set"]
    | Literal["theorem"]
    | Literal["fixed_schedule"]
    | Literal["fixed"]
    | Literal["blind"]
)


class Boundary(TypedDict):
    """Rising rates of the source, and the most that the relay can add at each."""

    source: np.ndarray[Any, np.dtype[np.float64]]
    relay: np.ndarray[Any, np.dtype[np.float64]]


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


def meets_cut_set_from(
    *, relays: SupportsIndex = 3, q: SupportsIndex = 2, node: SupportsIndex = 1
) -> tuple[float, float]:
    """The rates of the source and of relay ``node`` from which timing codes lie on the bound.

    At any higher rate of the source, `region` gives the same for "timing" and for "cut_set".
    """
    cascade, _ = _question(relays, q, "rates", None)
    return cascade.meets_cut_set_from(check.natural("node", node))
