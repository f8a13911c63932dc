"""How each instrument's sound is made with pyo. Every function builds one note."""

from collections.abc import Callable, Sequence
from typing import Any

import pyo

Signal = Any
"""A pyo audio object. pyo has no type annotations."""


def _fall(seconds: float, level: float = 1.0, attack: float = 0.001) -> Signal:
    """An envelope that rises, and loses 60 dB in `seconds`."""
    rise = pyo.Linseg([(0, 0), (attack, level)]).play()
    return pyo.Pow(10, pyo.Linseg([(0, 0), (4 * seconds, -12)]).play(), mul=rise)


def _modes(hz: float, modes: Sequence[tuple[float, float, float]], attack: float = 0.001) -> Signal:
    """A struck body, as sines of (ratio to `hz`, level, seconds of ring)."""
    return pyo.Mix(
        [
            pyo.Sine(hz * ratio, mul=_fall(seconds, level, attack))
            for ratio, level, seconds in modes
            if hz * ratio < 14_000
        ]
    )


def _hiss(hz: float, q: float, seconds: float, level: float, attack: float = 0.0005) -> Signal:
    return pyo.ButBP(pyo.Noise(_fall(seconds, level, attack)), hz, q)


def _skin(hz: float, seconds: float, bend: float = 0.3, slap: float = 0.3) -> Signal:
    """A drumhead, whose pitch falls as it slackens."""
    pitch = _fall(0.16, hz * bend, 0.0002) + hz
    head = pyo.Sine(pitch, mul=_fall(seconds)) + pyo.Sine(
        pitch * 1.59, mul=_fall(seconds / 3, 0.25)
    )
    return head + _hiss(min(hz * 9 + 900, 3500), 1, 0.04, slap)


def _metal(seconds: float, hz: float) -> Signal:
    clang = pyo.FM([317, 523, 811], [1.483, 1.932, 2.546], 9, mul=_fall(seconds, 0.12)).mix(1)
    return pyo.ButLP(pyo.ButHP(clang + _hiss(hz * 1.3, 1, seconds, 1), hz), 12_000)


def _fm_drum(hz: float, ratio: float, index: float, seconds: float, bend: float = 0) -> Signal:
    """One FM pair, whose brightness and pitch fall with its level."""
    pitch = _fall(0.12, hz * bend, 0.0002) + hz
    drum = pyo.FM(pitch, ratio, _fall(seconds, index) + index / 8, mul=_fall(seconds))
    return pyo.ButLP(pyo.ButHP(drum, hz / 2), 11_000)


def marimba(hz: float) -> Signal:
    """A rosewood bar, tuned to its fourth and tenth harmonics, under a soft mallet."""
    ring = 1.7 * (262 / hz) ** 0.5
    bar = _modes(hz, [(1, 1, ring), (4, 0.3, ring / 4), (9.9, 0.07, ring / 12)])
    return bar + _hiss(1200, 1, 0.025, 0.25)


def bells(hz: float) -> Signal:
    """A small handbell, with a slow beat between its two lowest modes."""
    modes = [(1, 1, 3.2), (1.002, 0.3, 3), (2, 0.22, 1.8), (3, 0.2, 1.2), (4.2, 0.09, 0.5)]
    return _modes(hz, [*modes, (5.43, 0.06, 0.25)])


def pluck(hz: float) -> Signal:
    """A nylon string, plucked at a fifth of its length."""
    levels = (1, 0.62, 0.36, 0.17, 0.03, 0.09, 0.1, 0.07, 0.04, 0.01, 0.02, 0.02)
    string = _modes(hz, [(n, level, 2.6 / n**0.8) for n, level in enumerate(levels, 1)])
    return string + _hiss(2200, 2, 0.02, 0.3)


def bass(hz: float) -> Signal:
    """A fingered bass, with enough overtones to carry on a laptop's speakers."""
    levels = (1, 0.7, 0.42, 0.24, 0.13, 0.08, 0.04)
    string = _modes(hz, [(n, level, 2 / n**0.6) for n, level in enumerate(levels, 1)], 0.002)
    return string + _hiss(700, 1, 0.03, 0.4)


def piano(hz: float) -> Signal:
    """An electric piano: a tine in FM, which barks and then mellows."""
    body = pyo.FM(hz, 1, _fall(2.5, 1.5) + 0.25, mul=_fall(2.8, 1, 0.0015))
    # The modulator's first lower sideband falls on 0 Hz, and is filtered off.
    tine = pyo.ButHP(body, hz / 3) + _modes(hz, [(7, 0.07, 0.2)])
    return tine * pyo.Sine(4.5, mul=0.07, add=1)


def pad(hz: float) -> Signal:
    """Soft detuned strings. A light touch at the start keeps the note tied to the movement."""
    shape = _fall(4.5, 0.4, 0.002) + _fall(4.5, 1.2, 0.35)
    strings = pyo.Blit([hz * 0.996, hz, hz * 1.004], harms=8).mix(1)
    warm = pyo.ButHP(pyo.ButLP(strings, shape * hz + 1.5 * hz), hz / 2, mul=shape)
    return warm + _modes(hz, [(1, 0.35, 2.5)])


PITCHED: dict[str, tuple[Callable[[float], Signal], float]] = {
    "marimba": (marimba, 1.0),
    "bells": (bells, 0.55),
    "pluck": (pluck, 0.9),
    "bass": (bass, 1.2),
    "piano": (piano, 0.8),
    "pad": (pad, 0.7),
}
"""Each recipe, with its loudness among the others."""

UNPITCHED: dict[str, tuple[Callable[[], Signal], float]] = {
    "kick": (lambda: _skin(56, 0.5, bend=2.2, slap=0.4), 1.4),
    "snare": (lambda: _skin(185, 0.18) * 0.7 + _hiss(3800, 0.8, 0.28, 1.3), 0.75),
    "hat": (lambda: _metal(0.09, 6500), 0.22),
    "open_hat": (lambda: _metal(0.6, 6000), 0.28),
    "low_tom": (lambda: _skin(92, 0.7, bend=0.5), 1.1),
    "mid_tom": (lambda: _skin(124, 0.6, bend=0.5), 1.0),
    "high_tom": (lambda: _skin(165, 0.5, bend=0.5), 0.9),
    "rim": (lambda: _modes(460, [(1, 1, 0.07), (3.6, 0.7, 0.04)]) + _hiss(3000, 1, 0.02, 1), 0.4),
    "cymbal": (lambda: _metal(2.2, 4200), 0.3),
    "low_conga": (lambda: _skin(175, 0.42, bend=0.1), 0.9),
    "high_conga": (lambda: _skin(247, 0.33, bend=0.1, slap=0.5), 0.8),
    "bongo": (lambda: _skin(392, 0.18, bend=0.12, slap=0.6), 0.6),
    "shaker": (lambda: _hiss(6000, 2, 0.16, 1, 0.012) + _hiss(5000, 2, 0.03, 0.4), 0.22),
    "tambourine": (
        lambda: _modes(5100, [(1, 0.2, 0.3), (1.37, 0.2, 0.25)]) + _hiss(7500, 3, 0.35, 1.5),
        0.28,
    ),
    "woodblock": (lambda: _modes(830, [(1, 1, 0.1), (2.7, 0.3, 0.04)], 0.0005), 0.45),
    "claves": (lambda: _modes(2350, [(1, 1, 0.12), (2.76, 0.1, 0.03)], 0.0005), 0.3),
    "triangle": (
        lambda: _modes(1480, [(1, 0.4, 2), (2.76, 1, 2.2), (4.1, 0.5, 1.6), (5.4, 0.4, 1.2)]),
        0.2,
    ),
    "frame_drum": (lambda: _skin(78, 0.9, bend=0.15, slap=0.2), 1.2),
    "fm_bass": (lambda: _fm_drum(82.4, 2, 3, 0.6), 1.3),
    "fm_kick": (lambda: _fm_drum(52, 1.4, 1, 0.4, bend=2), 1.2),
    "fm_snare": (lambda: _fm_drum(190, 2.731, 22, 0.22, bend=0.3), 0.55),
    "fm_hat": (lambda: _fm_drum(5200, 0.4142, 14, 0.07), 0.16),
    "fm_open_hat": (lambda: _fm_drum(5200, 0.4142, 14, 0.4), 0.22),
    "fm_ride": (lambda: _fm_drum(3100, 0.2861, 9, 1.2), 0.16),
    "pulse": (lambda: _modes(1050, [(1, 1, 0.05), (2.3, 0.2, 0.02)], 0.0005), 0.2),
    "first_pulse": (lambda: _modes(1400, [(1, 1, 0.06), (2.3, 0.2, 0.02)], 0.0005), 0.27),
}
