"""Capacities, regions and simulations are those of the command."""

import math

import numpy as np
import pandas as pd
import pytest

import relay_timing as rt


@pytest.mark.parametrize(
    "options",
    [
        {},
        dict(relays=math.inf, q=1),
        dict(noise=1e-3),
        dict(links=[1, 2], noise=[0, 0.01]),
        dict(medium="shared"),
        dict(medium="shared", relays=math.inf, noise=1e-3),
    ],
    ids=str,
)
def test_limits_are_those_of_the_command(command, options):
    (theirs,), ours = command.json("capacity", **options), rt.limits(**options)
    assert ours == {key: theirs[key] for key in rt.Limits.__annotations__}
    assert rt.capacity(**options) == theirs["capacity"]


def test_capacities_are_those_of_the_paper():
    assert rt.capacity(relays=1) == pytest.approx(1.1389, abs=5e-5)
    assert rt.capacity(silence_detection=False) == pytest.approx(0.8295, abs=5e-5)
    assert rt.capacity(relays=math.inf, q=1) == pytest.approx(math.log2((1 + 5**0.5) / 2))


@pytest.mark.parametrize("options", [dict(relays=1), dict(relays=2, own={2: 0.1})], ids=str)
def test_regions_are_those_of_the_command(command, options):
    theirs = command.json("region", **options)
    for kind in theirs.keys() - {"meets_cut_set_from"}:
        ours = pd.DataFrame(rt.region(kind=kind, **options))
        np.testing.assert_allclose(ours[["source", "relay"]], theirs[kind], atol=1e-9)


def test_the_largest_rate_is_the_last_that_is_reached():
    rate = rt.largest_rate(1, {0: 0.8}, relays=1)
    assert rate == pytest.approx(0.5955, abs=5e-5)
    assert rt.reaches({0: 0.8, 1: rate - 1e-6}, relays=1)
    assert not rt.reaches({0: 0.8, 1: rate + 1e-6}, relays=1)
    assert rt.largest_rate(1, {0: 2}) is None
    assert rt.region(own={2: 2})["source"].size == 0


LINES = b"".join(b"reading %d\n" % number for number in range(500))


@pytest.mark.parametrize(
    "conditions",
    [
        dict(flip=[0.02, 0, 0.001], frame=300, seed=2**64 - 1),
        dict(unaligned=True, slip=1e-4, seed=3, threads=1),
        dict(packets=True, load=0.5),
        dict(overhear=True),
    ],
    ids=str,
)
def test_a_simulation_is_that_of_the_command(command, conditions):
    options = dict(relays=2, block=256, noise=1e-3)
    theirs = command.json("simulate", "-", stdin=LINES, **options, **conditions)
    ours = rt.simulate(rt.Code(**options), LINES, **conditions)
    assert ours.keys() == rt.Report.__annotations__.keys()
    assert {key: ours[key] for key in theirs} == theirs


def test_trees_and_random_data_are_those_of_the_command(command):
    theirs = command.json("simulate", tree="5-2,5-3,2-4", random=2000, flip=1e-4, frame=99, seed=4)
    tree = [(5, 2), (5, 3), (2, 4)]
    ours = rt.simulate(rt.Code(relays=1), 2000, tree=tree, flip=1e-4, frame=99, seed=4)
    assert {key: ours[key] for key in theirs} == theirs


def test_the_butterfly_is_that_of_the_command(command, tmp_path):
    (tmp_path / "a").write_bytes(LINES)
    (tmp_path / "b").write_bytes(LINES[:999])
    theirs = command.json("simulate", "--butterfly", tmp_path / "a", tmp_path / "b", q=1)
    for key, xor in [("goodput", False), ("xor_goodput", True)]:
        assert rt.simulate_butterfly(LINES, LINES[:999], q=1, xor=xor)["goodput"] == theirs[key]


def test_own_data_counts_in_a_simulation():
    report = rt.simulate(rt.Code(block=128, shares={2: 20}), 1000, own={2: b"mine"})
    assert (report["bytes"], report["intact"]) == (1004, True)


def test_a_channel_changes_the_link_that_it_names_and_may_raise():
    def channel(slots, sender, receiver, block):
        if (sender, receiver, block) == (1, 2, 9):
            slots[0] = (slots[0] + 1) % 3
        return slots

    code = rt.Code(relays=1, block=256, noise=1e-3)
    report = rt.simulate(code, 1000, flip=0, channel=channel)
    assert [link["corrected"] for link in report["link_health"]] == [0, 1]
    with pytest.raises(ValueError, match="shape"):
        rt.simulate(code, 10**12, channel=lambda slots, *_: slots[1:])


@pytest.mark.parametrize("medium", ["directed", "shared"])
def test_a_sweep_is_that_of_the_command(command, medium):
    grid = dict(flip=[1e-4, 1e-2], block=[16, 256], scheme=["timing", "fixed"], blocks=300, seed=1)
    ours = rt.sweep(**grid, relays=2, medium=medium)
    assert ours == command.json("sweep", **grid, relays=2, medium=medium)
    assert list(pd.DataFrame(ours)) == list(rt.Point.__annotations__)
