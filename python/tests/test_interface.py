"""The package as Python's own tools see it: introspection, type checkers, pickles and buffers."""

import array
import inspect
import mmap
import pickle
import subprocess
import sys
import typing

import numpy as np
import pytest

import relay_timing as rt

CODE = rt.Code(relays=1, block=64, shares={1: 4})
PUBLIC = [getattr(rt, name) for name in rt.__all__]
DEFINED = [it for it in PUBLIC if getattr(it, "__module__", "").startswith("relay_timing")]


@pytest.mark.parametrize("thing", DEFINED, ids=lambda it: it.__name__)
def test_a_public_name_has_its_source_and_its_type_hints(thing):
    assert f" {thing.__name__}" in inspect.getsource(thing)
    members = inspect.getmembers(thing, inspect.isfunction) if inspect.isclass(thing) else []
    for it in [thing, *(member for _, member in members)]:
        assert not any(isinstance(hint, str) for hint in typing.get_type_hints(it).values())


def test_mypy_takes_numpy_numbers_and_buffers(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("""
import array, mmap
import numpy as np
import relay_timing as rt
one, plain = np.int64(1), {1: 8}
code = rt.Code(relays=one, block=np.int32(64), shares={one: one}, noise=np.float32(0))
rt.Code(shares=plain, links=[one, one])
rt.relay(code, one, rt.encode(code, array.array("B", b"x"), frame=one), own=mmap.mmap(-1, 1))
rt.Sink(code, one).decode(rt.Source(code).encode(one))
rt.simulate(code, one, own={1: b"x", 2: one}, seed=one)
rt.capacity(relays=one, q=one), rt.Numbering(one, one), rt.region(node=one, points=one)
rt.Code(relays="1")  # type: ignore[arg-type]
""")
    line = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", tmp_path, script]
    checked = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


def test_any_buffer_serves_as_data():
    with mmap.mmap(-1, 4) as mapped:
        mapped.write(b"data")
        for data in [array.array("B", b"data"), mapped]:
            assert np.array_equal(rt.encode(CODE, data), rt.encode(CODE, b"data"))
            assert rt.simulate(CODE, data)["bytes"] == 4
    with pytest.raises(ValueError, match="256"):
        rt.encode(CODE, array.array("H", [256]))


def test_pickles_name_only_the_package():
    received = rt.decode(CODE, rt.relay(CODE, 1, rt.encode(CODE, b"data"), own=b"own"))
    for thing in [CODE, received, rt.Numbering(5, 3), rt.FaultError("x"), rt.encode]:
        stored = pickle.dumps(thing)
        assert b"relay_timing._" not in stored
        assert repr(pickle.loads(stored)) == repr(thing)


def test_a_code_with_one_of_the_librarys_codebooks_pickles():
    plain = rt.Code(block=16, weights=[5])
    code = rt.Code(block=16, weights=[5], codebooks={0: plain.codebook(0)})
    twin = pickle.loads(pickle.dumps(code))
    assert np.array_equal(rt.encode(twin, b"data"), rt.encode(plain, b"data"))


def test_a_result_shows_counts_in_place_of_its_bytes():
    code = rt.Code(relays=0)
    assert "data=b'short'" in repr(rt.decode(code, rt.encode(code, b"short")))
    assert "data=<100000 bytes>" in repr(rt.decode(code, rt.encode(code, bytes(100_000))))
    assert len(repr(rt.decode(code, rt.encode_packets(code, [bytes(999)] * 99)))) < 300
