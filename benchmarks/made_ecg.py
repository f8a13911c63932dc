"""Made-up ECG, and what a lead picks up when there is no heart on it. All in mV."""

import numpy as np
from scipy import signal

RATES_HZ = (130, 250, 360, 512)


def heart(t, bpm, t_wave=0.3, t_width_s=0.045):
    """An R wave of 1 mV, 0.2 s into each period. The T wave comes sooner and narrower when fast."""
    period = 60 / bpm

    def bump(after_s, width_s):
        away = (t - 0.2 - after_s + period / 2) % period - period / 2
        return np.exp(-0.5 * (away / width_s) ** 2)

    qrs = bump(0, 0.011) - 0.2 * bump(0.03, 0.01)
    p_wave = 0.12 * bump(-0.17 * period**0.5, 0.02)
    return p_wave + qrs + t_wave * bump(0.3 * period**0.5, t_width_s * period**0.35)


def no_hearts(t, rng):
    """Each kind of signal without a heart, by name."""
    hz = 1 / (t[1] - t[0])
    white = rng.normal(size=len(t))

    def band(low, high):
        sections = signal.butter(2, (low, min(high, 0.45 * hz)), "bandpass", fs=hz, output="sos")
        noise = signal.sosfilt(sections, rng.normal(size=len(t)))
        return noise / noise.std()

    def hum(mains):
        return np.sin(2 * np.pi * (mains + rng.uniform(-0.1, 0.1)) * t)

    stride = np.sin(2 * np.pi * rng.uniform(0.8, 2.5) * t)
    kinds = {
        "white": white,
        "brown": 5 * white.cumsum() / hz**0.5,
        "muscle": band(20, 150),
        "muscle in bursts": band(20, 150) * (0.05 + (stride > 0.7)),
        "motion": band(0.5, 8),
        "sway": 3 * stride + 0.01 * white,
        "50 Hz": hum(50) + 0.01 * white,
        "60 Hz": hum(60),
        "clipped hum": np.clip(3 * hum(50), -1, 1),
        "swelling hum": hum(60) * (1 + 0.8 * stride),
        "flat": np.ones(len(t)),
        "railed": np.clip(20 * band(0.3, 2), -2, 2),
        "rail to rail": np.sign(stride),
        "pops": signal.lfilter([1], [1, 3 / hz - 1], rng.random(len(t)) < 1.5 / hz),
    }
    return {name: values * 10 ** rng.uniform(-1, 0.5) for name, values in kinds.items()}
