"""How one recording plays a key: its speed, loop, envelopes and filter, by SoundFont's rules."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ensemble.motion.recording import Singles
from ensemble.sound.soundfont import Gen

_QUICKEST_ATTACK_S, _SLOWEST_ATTACK_S = 0.0003, 0.02
"""A bank's slower attacks are cut to this, since a note must answer its movement."""
_QUICKEST_RELEASE_S = 0.03
_RANGE_DB, _HEARD_DB = 96, 60
"""An envelope's whole fall, and the part of it that is played."""
_STEP_DB = 4
_MOVERS = (
    *(Gen.MOD_ENV_TO_PITCH, Gen.MOD_LFO_TO_PITCH, Gen.VIBRATO_TO_PITCH),
    *(Gen.MOD_ENV_TO_CUTOFF, Gen.MOD_LFO_TO_CUTOFF),
)

Points = list[tuple[float, float]]
"""Seconds and amplitudes, joined by straight lines."""


@dataclass(frozen=True, eq=False)
class Zone:
    """A recording that is ready to play. Places are in its frames."""

    wave: Singles
    rate: int
    start: int
    loop: range | None
    root: float
    """The key at which it plays at its own speed."""
    values: dict[int, float]
    gain: float
    hurried: bool
    """Whether a slow attack is cut short. A layer that swells behind a blow keeps its own."""


class Tilt(NamedTuple):
    """What a note's strength does to its low-pass filter."""

    cents: float = 0.0
    highest_hz: float = math.inf


_AS_IT_IS = Tilt()


class _Envelope(NamedTuple):
    """It runs from 0 to 1. The decay and the release are the times of a whole fall."""

    attack_s: float
    decays_at: float
    decay_s: float
    sustain: float
    release_s: float

    @classmethod
    def of(cls, zone: Zone, first: Gen, key: int) -> "_Envelope":
        values, slowest_s = zone.values, _SLOWEST_ATTACK_S if zone.hurried else math.inf
        attack, hold, decay, sustain, release, hold_per_key, decay_per_key = (
            values[first + n] for n in range(7)
        )
        return cls(
            min(max(_seconds(attack), _QUICKEST_ATTACK_S), slowest_s),
            _seconds(attack) + _seconds(hold + hold_per_key * (60 - key)),
            _seconds(decay + decay_per_key * (60 - key)),
            _within(1 - sustain / 1000, 0, 1),
            max(_seconds(release), _QUICKEST_RELEASE_S),
        )

    def at(self, t: float, key_up: float) -> float:
        if t > key_up:
            return max(self.at(key_up, key_up) - (t - key_up) / self.release_s, 0)
        if t < self.attack_s:
            return t / self.attack_s
        return max(1 - max(t - self.decays_at, 0) / self.decay_s, self.sustain)


class Sounding:
    """A zone as one key plays it. Times are from the note's start."""

    def __init__(self, zone: Zone, key: int, held_s: float, tilt: Tilt = _AS_IT_IS) -> None:
        self.zone, self._tilt = zone, tilt
        values = zone.values
        key = int(values[Gen.FIXED_KEY]) if 0 <= values[Gen.FIXED_KEY] < 128 else key
        self._key_up = max(held_s, _SLOWEST_ATTACK_S)
        self._volume = _Envelope.of(zone, Gen.VOLUME_ATTACK, key)
        self._modulation = _Envelope.of(zone, Gen.MOD_ENV_ATTACK, key)
        tuning = 100 * values[Gen.SEMITONES] + values[Gen.CENTS]
        self._cents = (key - zone.root) * values[Gen.CENTS_PER_KEY] + tuning
        self.moves = any(values[generator] for generator in _MOVERS)
        """Whether its speed or its cut-off changes as it sounds."""
        self.q = 10 ** ((_within(values[Gen.RESONANCE], 0, 300) / 10 - 3.01) / 20)
        self.outline = self._outline()
        """The volume envelope, until it or the recording has ended."""

    def speed_and_cutoff(self, t: float) -> tuple[float, float]:
        """The recording's frames a second, and the low-pass filter's frequency."""
        values, envelope = self.zone.values, self._modulation.at(t, self._key_up)
        cents = self._cents + envelope * values[Gen.MOD_ENV_TO_PITCH]
        cutoff = values[Gen.CUTOFF] + envelope * values[Gen.MOD_ENV_TO_CUTOFF]
        if depth := values[Gen.VIBRATO_TO_PITCH]:
            cents += depth * _triangle(t, values[Gen.VIBRATO_DELAY], values[Gen.VIBRATO_RATE])
        if values[Gen.MOD_LFO_TO_PITCH] or values[Gen.MOD_LFO_TO_CUTOFF]:
            lfo = _triangle(t, values[Gen.MOD_LFO_DELAY], values[Gen.MOD_LFO_RATE])
            cents += lfo * values[Gen.MOD_LFO_TO_PITCH]
            cutoff += lfo * values[Gen.MOD_LFO_TO_CUTOFF]
        speed = self.zone.rate * 2 ** (_within(cents, -9600, 7200) / 1200)
        hz = _hz(_within(cutoff + self._tilt.cents, 1500, 13_500))
        return speed, min(hz, self._tilt.highest_hz)

    def level(self, t: float) -> float:
        """The volume envelope's amplitude."""
        if t > self._key_up:
            return self.level(self._key_up) * _amplitude(
                (t - self._key_up) / self._volume.release_s
            )
        value = self._volume.at(t, self._key_up)
        return value if t < self._volume.attack_s else _amplitude(1 - value)

    def _outline(self) -> Points:
        volume, key_up = self._volume, self._key_up
        floor, step = 1 - _HEARD_DB / _RANGE_DB, _STEP_DB / _RANGE_DB
        at_key_up = 1 + 20 * math.log10(self.level(key_up)) / _RANGE_DB
        end = key_up + max(at_key_up - floor, step) * volume.release_s
        if volume.sustain < floor:
            end = min(end, volume.decays_at + (1 - floor) * volume.decay_s)
        if not self.zone.loop:
            slowest = min(self.speed_and_cutoff(t)[0] for t in (0, _SLOWEST_ATTACK_S, end))
            end = min(end, (len(self.zone.wave) - self.zone.start) / slowest)
        falls = [n * step for n in range(_HEARD_DB // _STEP_DB)]
        times = {volume.attack_s}
        times.update(volume.decays_at + fall * volume.decay_s for fall in falls)
        times.update(key_up + fall * volume.release_s for fall in falls)
        between = [(t, self.level(t)) for t in sorted(times) if t < end]
        return [(0.0, 0.0), *between, (end, self.level(end)), (end + 0.002, 0.0)]

    def sketch(self, count: int, rate: int) -> Singles:
        """Roughly the note's first frames, before the filter, for judging its loudness."""
        zone, frames = self.zone, np.arange(count)
        places = (zone.start + frames * (self.speed_and_cutoff(0.1)[0] / rate)).astype(int)
        if zone.loop:
            places = np.minimum(
                places, zone.loop.start + (places - zone.loop.start) % len(zone.loop)
            )
        times, levels = zip(*self.outline, strict=True)
        wave = zone.wave.take(places, mode="clip") * np.interp(frames / rate, times, levels)
        return np.asarray(wave * zone.gain, np.float32)


def _within(value: float, low: float, high: float) -> float:
    return low if value < low else min(value, high)


def _amplitude(fall: float) -> float:
    return math.pow(10, -_RANGE_DB * fall / 20)


def _seconds(timecents: float) -> float:
    return math.exp2(_within(timecents, -12_000, 8000) / 1200)


def _hz(cents: float) -> float:
    return 8.176 * math.exp2(cents / 1200)


def _triangle(t: float, delay: float, rate: float) -> float:
    turns = max(t - _seconds(delay), 0) * _hz(_within(rate, -16_000, 4500))
    return abs((4 * turns - 1) % 4 - 2) - 1
