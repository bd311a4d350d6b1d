"""Long calls let other threads run, and stop on Ctrl-C."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import relay_timing as rt

# The timer is a Python thread, so it only fires if the call has released the GIL. Each call would
# take many minutes.
SCRIPT = """
import signal, threading
import numpy as np, relay_timing as rt
signal.signal(signal.SIGINT, signal.default_int_handler)
{setup}
threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print(rt.Numbering(5, 3).rank([1, 1, 1, 0, 0]) < 10)
"""
SLOW = "code = rt.Code(relays=1, block=65_536, order='lex', table_budget=0)"
LONG_CALLS = {
    "simulate": ("", "rt.simulate(rt.Code(), 10**13)"),
    "sweep": ("", "rt.sweep(1e-3, blocks=10**9)"),
    "planning": ("", "rt.sweep([0.1, 0.099] * 20, q=255, block=16_384, threads=40)"),
    "region": ("", "rt.region(relays=1000, points=10**6)"),
    "unrank": ("n = rt.Numbering(32_768, 15_000, 'lex')", "n.unrank([n.count // 3] * 50_000)"),
    "encode": (SLOW, "rt.encode(code, np.random.bytes(50_000_000))"),
    "relay": (SLOW, "rt.relay(code, 1, np.ones((5000, 65_536), np.uint8))"),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_a_long_call_stops_on_a_signal_from_another_thread(name):
    setup, call = LONG_CALLS[name]
    line = [sys.executable, "-c", SCRIPT.format(setup=setup, call=call)]
    assert subprocess.check_output(line, timeout=60).strip() == b"True"


def test_threads_share_a_code_and_a_numbering():
    code, numbering = rt.Code(relays=1), rt.Numbering(256, 72)

    def work(seed):
        data, indices = np.random.default_rng(seed).bytes(50_000), [*range(seed, 2000)]
        received = rt.decode(code, rt.relay(code, 1, rt.encode(code, data)))
        return received.data == data and numbering.rank(numbering.unrank(indices)) == indices

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(8)))
