"""Held notes: sustained tones that glide and swell, as sums of harmonics."""

import math

import numpy as np
import pyo

from ensemble.music.notes import HOLD_LASTS_S
from ensemble.music.sounds import PATCHES
from ensemble.sound.commands import Hold
from ensemble.sound.mastering import shelves
from ensemble.sound.recorded import LOUDNESS

_HARMONICS = range(1, 11)
_TIMBRES = {
    "marimba": (1, 0.16, 0.1, 0.2, 0.03, 0.015, 0.01, 0.008, 0, 0.01),  # a bowed bar
    "bells": (1, 0.25, 0.18, 0.05, 0.025, 0.012, 0, 0, 0, 0),  # a rubbed glass
    "pluck": (1, 0.58, 0.34, 0.17, 0.05, 0.08, 0.06, 0.035, 0.02, 0.008),  # a bowed string
    "bass": (1, 0.85, 0.62, 0.45, 0.32, 0.22, 0.15, 0.1, 0.06, 0.035),  # carries on a laptop
    "piano": (1, 0.45, 0.28, 0.1, 0.05, 0.02, 0.02, 0.006, 0, 0),  # a soft reed organ
    "pad": (1, 0.55, 0.38, 0.24, 0.16, 0.1, 0.07, 0.045, 0.03, 0.02),  # strings
}
"""Each instrument's harmonics at full level."""
_MELLOW_HZ, _TOP_HZ = 3500, 12_000
"""Harmonics weaken above the first, and have gone by the second, so that none can alias."""
_BREATH_HZ = [0.23, 0.61, 0.43, 0.79, 0.53, 0.97, 0.37, 0.71, 1.09, 0.89]
_BREATH_DEPTH = [0.03, 0.12, 0.16, *[0.22] * 7]
"""Each harmonic swells slowly at its own pace. A vibrato would sound like the player's tremor."""
_BESIDE_A_STRIKE = 0.8
"""A tone that lasts seems louder than one that dies away."""
_FADES_BELOW = 0.1
_RISE_S, _FALL_S, _HUSH_S = 0.005, 0.05, 0.008
"""Time constants: of the start, the release, and the release when the room is silenced."""
_RELEASE_S = 10 * _FALL_S
_SHORTEST_GLIDE_S, _LONGEST_GLIDE_S = 0.02, 0.04


def _amplitudes(hold: Hold, now: float) -> list[float]:
    """Each harmonic's amplitude. A louder note is brighter too."""
    level, hz = min(hold.level, 1), pyo.midiToHz(hold.pitch)
    timbre = PATCHES[hold.sound].stand_in
    brightness = 0.82 + 0.18 * level
    weights = [
        weight * brightness ** (n - 1) / math.hypot(1, n * hz / _MELLOW_HZ)
        for n, weight in zip(_HARMONICS, _TIMBRES[timbre], strict=True)
    ]
    as_struck = LOUDNESS * 10 ** (level - 1)
    wanted = _BESIDE_A_STRIKE * as_struck * math.tanh(level / _FADES_BELOW)
    as_heard = shelves(hz * np.arange(1.0, len(weights) + 1)) * weights
    gain = wanted * math.sqrt(2) / math.hypot(*as_heard)
    return [
        gain
        * weight
        * max(1 - (n * hz / _TOP_HZ) ** 4, 0)
        * (1 + depth * math.sin(math.tau * breath_hz * now))
        for n, weight, breath_hz, depth in zip(
            _HARMONICS, weights, _BREATH_HZ, _BREATH_DEPTH, strict=True
        )
    ]


class _Voice:
    """One tone. All its parts are stopped while it is silent."""

    def __init__(self) -> None:
        self.running = False
        self.glide_s = 0.0
        self._pitch = pyo.SigTo(60, 0, 60)
        self._amplitudes = pyo.SigTo([0.0] * len(_HARMONICS), 0)
        self._gate = pyo.Sig(0)
        self._envelope = pyo.Port(self._gate, _RISE_S, _FALL_S)
        hz = pyo.MToF(self._pitch)
        harmonics = pyo.Sig(hz, mul=list(_HARMONICS))
        self._sines = pyo.Sine(harmonics, mul=self._amplitudes)
        self.out = pyo.Mix(self._sines, mul=self._envelope)
        controls = (self._pitch, self._amplitudes, self._gate, self._envelope)
        self._wrappers = (*controls, hz, hz._in_fader, harmonics, self._sines, self.out)
        # pyo's Python wrappers are too slow for five players' renewals.
        self._parts = [base for part in self._wrappers for base in part.getBaseObjects()]
        self._ramps = self._parts[: 1 + len(_HARMONICS)]
        """Those of the pitch and of each amplitude."""
        self.stop()

    def start(self, hold: Hold, now: float) -> None:
        self.glide_s = _RISE_S if self.running else 0
        self.steer(hold, now)
        self._gate.setValue(1)
        if not self.running:
            self.running = True
            self._sines.reset()
            for part in self._parts:
                part.play(0, 0)

    def steer(self, hold: Hold, now: float) -> None:
        for ramp, value in zip(self._ramps, (hold.pitch, *_amplitudes(hold, now)), strict=True):
            ramp.setTime(self.glide_s)
            ramp.setValue(value)

    def release(self, fall_s: float) -> None:
        self._envelope.setFallTime(fall_s)
        self._gate.setValue(0)

    def stop(self) -> None:
        self.running = False
        for part in self._parts:
            part.stop(0)


class HeldNote:
    """A channel's one held note. Times are the seconds that the mixer has played.

    Two voices take turns, so that a note dies away at its own pitch under the next.
    """

    def __init__(self) -> None:
        self._voice, self._other = _Voice(), _Voice()
        self.outs = [self._voice.out, self._other.out]
        self._renewed: float | None = None
        self._stops: dict[_Voice, float] = {}

    def obey(self, hold: Hold, now: float) -> None:
        """Start, steer or end the note."""
        if hold.level <= 0 or hold.sound not in PATCHES:
            self._end(now)
            return
        if self._renewed is None:
            self._voice, self._other = self._other, self._voice
            self._stops.pop(self._voice, None)
            self._voice.start(hold, now)
        else:
            # A glide that lasts until the next renewal joins them all in one line, with no steps.
            if gap_s := now - self._renewed:
                self._voice.glide_s = min(max(gap_s, _SHORTEST_GLIDE_S), _LONGEST_GLIDE_S)
            self._voice.steer(hold, now)
        self._renewed = now

    def silence(self, now: float) -> None:
        """End the note, and any release, as fast as can be done without a click."""
        self._end(now)
        for voice in self._stops:
            voice.release(_HUSH_S)

    def before_block(self, now: float) -> None:
        """End a note that has not been renewed, and stop the voices that have died away."""
        if self._renewed is not None and now - self._renewed > HOLD_LASTS_S:
            self._end(now)
        if self._stops:
            for voice in [voice for voice, at in self._stops.items() if at <= now]:
                del self._stops[voice]
                voice.stop()

    def _end(self, now: float) -> None:
        if self._renewed is not None:
            self._renewed = None
            self._voice.release(_FALL_S)
            self._stops[self._voice] = now + _RELEASE_S
