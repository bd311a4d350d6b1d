"""Timing codes for cascades of half-duplex relays.

>>> import relay_timing as rt
>>> code = rt.Code(relays=1, block=256, noise=1e-3)
>>> rt.decode(code, rt.relay(code, 1, rt.encode(code, b"over and out"))).data
b'over and out'

Slots are ``uint8`` arrays with one row for each block: 0 is silence, and s + 1 is symbol s. Node 0
is the source, nodes 1 to R are the relays, and node R + 1 is the sink. Rates are in bits per slot.
"""

from types import FunctionType as _FunctionType

from ._arguments import ERASED, SILENT, Slots
from ._capacity import Limits, capacity, capacity_curve, joint_distributions, limits
from ._code import Code, Medium, Order, Scheme
from ._codebook import Codebook, NodeCodebook, check_codebook
from ._native import VERSION as _VERSION
from ._network import Report, simulate, simulate_butterfly
from ._nodes import Health, OnFault, Relay, Sink, Source
from ._numbering import Numbering
from ._pickling import _blank as _blank
from ._regions import Boundary, Kind, largest_rate, meets_cut_set_from, reaches, region
from ._stream import Received, Stream, decode, encode, encode_packets, relay
from ._sweep import Point, sweep
from ._waveform import recover

__version__: str = _VERSION

__all__ = [
    "ERASED",
    "SILENT",
    "Boundary",
    "Code",
    "Codebook",
    "CodebookError",
    "FaultError",
    "Health",
    "Kind",
    "Limits",
    "Medium",
    "NodeCodebook",
    "Numbering",
    "OnFault",
    "Order",
    "Point",
    "Received",
    "Relay",
    "Report",
    "Scheme",
    "Sink",
    "Slots",
    "Source",
    "Stream",
    "capacity",
    "capacity_curve",
    "check_codebook",
    "decode",
    "encode",
    "encode_packets",
    "joint_distributions",
    "largest_rate",
    "limits",
    "meets_cut_set_from",
    "reaches",
    "recover",
    "region",
    "relay",
    "simulate",
    "simulate_butterfly",
    "sweep",
]


class FaultError(ValueError):
    """A block does not decode, or a word could not be made.

    The node has moved on, and is back in step after the next idle block.
    """


class CodebookError(ValueError):
    """Two messages of a codebook share a word, or a word breaks a rule."""


# A pickled function names the package. A class must keep its own module, in which `inspect` and
# `typing` look for its source and its annotations.
for _name in __all__:
    if isinstance(globals()[_name], _FunctionType):
        globals()[_name].__module__ = __name__
del _name
