"""Plots goodput against the SNR under its limits, for on-off keying in Gaussian noise."""

import matplotlib.pyplot as plt
import numpy as np

import relay_timing as rt

snrs = np.arange(11, 19)
soft = rt.capacity_curve(snr=snrs, relays=2, medium="shared")
hard = rt.capacity_curve(snr=snrs, relays=2, medium="shared", hard=True)
plt.plot(snrs, soft["capacity"], "k-", label="limit, soft decisions")
plt.plot(snrs, hard["capacity"], "k--", label="limit, hard decisions")
plt.plot(snrs, hard["fixed_schedule"], "k:", label="limit of a fixed schedule, hard decisions")

# Each point gets a code that is planned for its SNR. Add channel="z:1e-3" to miss some pulses.
for scheme in ("timing", "fixed"):
    points = rt.sweep(
        snr=snrs, hard=True, scheme=scheme, relays=2, medium="shared", block=2048, loss=1e-6,
        blocks=2000, errors=100,
    )  # fmt: skip
    goodputs = np.array([point["goodput"] for point in points], float)
    plt.plot(snrs, goodputs, marker="o", label=f"{scheme}, with BCH parity")

plt.xlabel("peak signal-to-noise ratio (dB)")
plt.ylabel("goodput (bits per slot)")
plt.title("On-off keying through two relays on a shared medium")
plt.legend(loc="lower right")
plt.grid(alpha=0.3)
plt.ylim(bottom=0)
plt.savefig("on_off_keying.png")
