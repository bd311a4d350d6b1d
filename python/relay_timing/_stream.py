"""Bytes and packets through whole arrays of blocks, with checks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as check
from . import _native
from ._arguments import Data, Slots
from ._code import Code, heard_blocks, native
from ._nodes import Health, receiving_node
from ._pickling import Picklable


def _abridged(value: object) -> str:
    """The ``repr`` of a field, with a count in place of many bytes or entries."""
    if isinstance(value, bytes) and len(value) > 40:
        return f"<{len(value)} bytes>"
    if isinstance(value, list):
        more = [f"<{len(value) - 4} more>"] if len(value) > 4 else []
        return f"[{', '.join([*map(_abridged, value[:4]), *more])}]"
    return repr(value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Stream(Picklable):
    """What has come of one node's bytes or packets.

    Attributes:
        data: The bytes that passed their check, joined over the gaps.
        gaps: The lost bytes as (start, end). The end is None if the stream's own end is missing.
        packets: The packets that passed their check, in order.
        packets_lost: The least number of packets that are missing among and after those.
        frames_out_of_place: Good frames that belong to another stream, and are not in ``data``.
    """

    data: bytes
    gaps: list[tuple[int, int | None]]
    packets: list[bytes]
    packets_lost: int
    frames_out_of_place: int

    def __repr__(self) -> str:
        shown = (f"{it.name}={_abridged(getattr(self, it.name))}" for it in fields(self))
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, kw_only=True, repr=False)
class Received(Stream):
    """The source's `Stream`, with all else that `decode` found.

    Attributes:
        own: The stream of each earlier relay that has a share.
        intact: Whether nothing is known to be missing from any stream, or to follow their end.
            Packets have no end mark, so whole frames lost after the last good one go unnoticed.
        trailing_blocks: The blocks after the streams' end that were not idle.
        health: What the node saw of its link.
    """

    own: dict[int, Stream]
    intact: bool
    trailing_blocks: int
    health: Health


def encode(code: Code, data: Data, *, frame: SupportsIndex | None = None) -> Slots:
    """The source's blocks for a whole stream of bytes.

    ``frame`` is the most payload in a frame. A fault costs one or two frames, and each frame takes
    20 bytes and a few blocks more.
    """
    frame = check.optional(check.natural, "frame", frame)
    return _native.encode(native(code), check.payload("data", data), frame).reshape(-1, code.block)


def encode_packets(
    code: Code, packets: Iterable[Data], *, frame: SupportsIndex | None = None
) -> Slots:
    """The source's blocks for packets of 0 to 65,535 bytes. Each arrives whole or not at all.

    ``frame`` bounds the payload between two idle blocks, but never splits a packet.
    """
    frame = check.optional(check.natural, "frame", frame)
    checked = check.each(check.payload, "packets", packets)
    return _native.encode_packets(native(code), checked, frame).reshape(-1, code.block)


def relay(
    code: Code,
    node: SupportsIndex,
    slots: ArrayLike,
    *,
    erased: ArrayLike | None = None,
    own: Data | None = None,
    own_packets: Iterable[Data] | None = None,
    frame: SupportsIndex | None = None,
) -> Slots:
    """All the blocks that relay ``node`` sends while it hears ``slots``, and afterwards.

    Row t of both arrays is the same time, so the result starts with ``code.lag`` silent rows. In
    place of a block that does not decode the relay is silent; `decode` tells what that cost.

    Args:
        code: The code of all nodes.
        node: The relay, from 1.
        slots: What the node before it sent, as it arrived. Under a soft code, floats are
            log-likelihood ratios.
        erased: A mask of the slots of which it is unsure, under a protected code.
        own: Bytes of its own, if it has a share.
        own_packets: Packets in their place.
        frame: The most payload in a frame of its own.
    """
    checked, node = native(code), check.natural("node", node)
    heard, frame = heard_blocks(code, slots, erased), check.optional(check.natural, "frame", frame)
    supply: bytes | list[bytes] | None = check.optional(check.payload, "own", own)
    if own_packets is not None:
        if own is not None:
            raise TypeError("a relay sends own or own_packets, not both")
        supply = check.each(check.payload, "own_packets", own_packets)
    sent = np.empty((code.lag + len(heard), code.block), np.uint8)
    sent[: code.lag] = check.SILENT
    words = sent[code.lag :].reshape(-1)
    rest = _native.forward(checked, node, heard.reshape(-1), supply, frame, words)
    return np.concatenate([sent, rest.reshape(-1, code.block)]) if rest.size else sent


def decode(
    code: Code,
    slots: ArrayLike,
    *,
    erased: ArrayLike | None = None,
    node: SupportsIndex | None = None,
    packets: bool | None = None,
) -> Received:
    """The bytes or the packets in the last relay's blocks. A loss is no error: see the result.

    Args:
        code: The code of all nodes.
        slots: What arrived. Under a soft code, floats are log-likelihood ratios.
        erased: A mask of the slots of which the node is unsure, under a protected code.
        node: The node in whose place it listens to the one before; by default the sink.
        packets: Whether the source sends packets or bytes. By default the checksums tell, and a
            silence that is longer than an empty list of packets counts as a lost byte stream.
    """
    checked, node = native(code), receiving_node(code, node)
    heard = heard_blocks(code, slots, erased).reshape(-1)
    found = _native.decode(checked, node, heard, check.optional(check.flag, "packets", packets))
    streams = found["streams"]
    source = streams.pop(0)
    return Received(
        **source,
        own={relay: Stream(**stream) for relay, stream in streams.items()},
        intact=found["intact"],
        trailing_blocks=found["trailing_blocks"],
        health=Health(**found["health"]),
    )
