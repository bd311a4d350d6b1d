"""The slot clock on arrays, and in simulations."""

import numpy as np
import pytest

import relay_timing as rt


def keyed(slots, samples, stretch=1.0):
    return slots[(np.arange(int(len(slots) * samples * stretch)) / samples / stretch).astype(int)]


@pytest.mark.parametrize("samples", [4, 8, 64])
@pytest.mark.parametrize(("dtype", "gain"), [(np.float32, 1e-6), (float, 1e300), (np.int16, 900)])
def test_recover_gives_every_slot(samples, dtype, gain):
    random = np.random.default_rng(samples)
    sent = random.integers(2, size=3000, dtype=np.uint8)
    wave = keyed(sent, samples, 1.001) - 3.0
    heard = rt.recover((gain * random.normal(wave, 0.1)).astype(dtype), samples=samples)
    assert heard.dtype == np.uint8 and np.array_equal(heard, sent)


def test_recover_takes_lists_views_and_samples_that_say_nothing():
    sent = np.random.default_rng(1).integers(2, size=500)
    wave = keyed(sent, 8).astype(float)
    masked = np.ma.masked_array(wave.copy(), np.arange(len(wave)) % 50 == 0)
    masked.data[::50] = 1e9
    for levels in [wave.tolist(), wave > 0, wave.repeat(2)[::2], wave.astype(">f4"), masked]:
        assert np.array_equal(rt.recover(levels), sent)
    assert rt.recover([np.nan] * 16).tolist() == [0, 0] and len(rt.recover([])) == 0


@pytest.mark.parametrize(
    ("levels", "samples", "error", "message"),
    [
        ([1j], 8, TypeError, "real numbers"),
        ([[1.0]], 8, ValueError, "one row"),
        ([1.0], 3, ValueError, "4 to 64"),
    ],
)
def test_recover_names_what_is_wrong(levels, samples, error, message):
    with pytest.raises(error, match=message):
        rt.recover(levels, samples)


def test_a_simulation_on_waveforms_is_that_of_the_command(command):
    code = dict(q=1, block=256, noise=1e-3, medium="shared")
    line = dict(samples=8, drift=200, turnaround=0.1, successor_level=1.5, snr=18)
    ours = rt.simulate(rt.Code(**code), 2000, **line)
    theirs = command.json("simulate", random=2000, **code, **line)
    assert {key: ours[key] for key in theirs} == theirs
    assert ours["intact"] and ours["corrected"] > 0
