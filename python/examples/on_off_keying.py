"""Plots goodput against the signal-to-noise ratio, for on-off keying in Gaussian noise."""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import relay_timing as rt

rng = np.random.default_rng(1)
data = rng.bytes(60_000)


def channel(sent: NDArray[np.uint8], snr_db: float) -> NDArray[np.uint8]:
    """A carrier of amplitude 1 in noise. The receiver decides at half of that."""
    level = sent + rng.normal(scale=10 ** (-snr_db / 20), size=sent.shape)
    return (level > 0.5).astype(np.uint8)


def goodput(code: rt.Code, snr_db: float) -> float:
    slots = channel(rt.encode(code, data, frame=1500), snr_db)
    for node in range(1, code.relays + 1):
        slots = channel(rt.relay(code, node, slots), snr_db)
    return 8 * len(rt.decode(code, slots).data) / slots.size


snrs = np.linspace(14, 17, 16)
for scheme in ("timing", "fixed"):
    code = rt.Code(relays=2, q=1, block=2048, noise=1e-3, loss=1e-4, scheme=scheme)
    plt.plot(snrs, [goodput(code, snr) for snr in snrs], marker=".", label=scheme)
plt.xlabel("peak signal-to-noise ratio (dB)")
plt.ylabel("goodput (bits per slot)")
plt.title("On-off keying through two half-duplex relays")
plt.legend()
plt.grid(alpha=0.3)
plt.savefig("on_off_keying.png")
