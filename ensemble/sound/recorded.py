"""Takes the room's instruments from a bank: quick to answer, and all equally loud."""

import contextlib
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import soxr

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.sounds import DRUM_KEYS, PATCHES
from ensemble.sound.mastering import shelves
from ensemble.sound.soundfont import KIT_BANK, Gen, Region, Sample, SoundFont
from ensemble.sound.zones import Sounding, Tilt, Zone

SOUNDS = (*PATCHES, *DRUM_KEYS)
LOUDNESS = 0.07
VELOCITY = 96
"""The velocity layer that every instrument has. Strength sets the level by one law for all sounds."""
_OTHER_VELOCITIES = (56, 122)
"""A softer and a harder layer, which are loaded where the bank has them and memory allows."""
_FRAMES_FOR_LAYERS = 30_000_000
_LOWEST_RATE = 40_000
"""A slower recording is oversampled, since interpolating it would leave audible images."""
_BELOW_TONIC, _ABOVE_TONIC = 24, 40
"""The keys whose recordings are loaded. Others are transposed from the nearest."""
_MOST_OVERSAMPLING, _RESAMPLER_REACH = 4, 256
_USUAL_STRENGTH, _OPENS_CENTS = 0.6, 2000
"""The bank's cut-off holds at the usual strength, and moves this far over the whole range."""
_OPEN_HZ, _CLOSES_OCTAVES = 24_000, 5.0
_HARMONICS_KEPT, _DRUMS_LOWEST_HZ = 3, 7000
_DRUM_HELD_S = 4.0
_LONGEST_S = 6
_MOST_FRAMES = 60_000_000
_MOST_LAYERS = 6
_FADE, _PADDING = 0.1, 8
"""The share of a shortened recording that is faded out, and the frames added for interpolation."""
_HIGHEST_PEAK = 0.9
_JUDGED, _JUDGING_RATE = 8192, 16_000
"""A note's loudness is the weighted root mean square of this many frames: half a second."""
_TRIM_DB = {
    **dict.fromkeys(DRUM_KEYS, 1),
    **dict.fromkeys(("hat", "shaker", "triangle"), -5),
    **dict.fromkeys(("open_hat", "rim", "tambourine", "claves", "cymbal", "woodblock"), -2),
    "pad": -4.5,
    "strings": -1,
    "choir": -1,
}
"""Some pieces would be shrill if they were as loud as drums, and long notes add up in a tune."""
_HZ = np.fft.rfftfreq(_JUDGED, 1 / _JUDGING_RATE).astype(np.float64)
_EAR = _HZ**2 / (_HZ**2 + 38**2) * np.sqrt(1 + 1.51 * _HZ**4 / (_HZ**4 + 1682**4))
"""Close to the K-weighting of loudness meters."""
_AS_HEARD = _EAR * shelves(_HZ)


Keep = Callable[[Singles], Singles]
"""Moves a wave to where it will be played from, so that a bank is never in memory twice."""
_Cut = tuple[tuple[Sample, ...], int, int, int]
"""The samples that are added, their loop's start and end, and the change to their own end."""
_sounding = lru_cache(maxsize=1024)(Sounding)
"""A player's notes recur, and working out an envelope again would make each a little later."""


@dataclass(frozen=True)
class Instrument:
    """A pitched instrument, or a piece of a kit."""

    keys: dict[int, tuple[Zone, ...]]
    """The layers that each key sounds."""
    held_s: float
    other_velocities: dict[int, dict[int, tuple[Zone, ...]]] = field(default_factory=dict)
    """The same keys, for each other velocity at which the bank plays them differently."""

    def play(self, pitch: int | None, seconds: float | None, strength: float = 1) -> list[Sounding]:
        """The layers of one note. A drum has one key, and rings on whatever its length."""
        key = next(iter(self.keys)) if pitch is None else pitch
        by_velocity = {VELOCITY: self.keys} | self.other_velocities
        keys = by_velocity[min(by_velocity, key=lambda velocity: abs(velocity - 127 * strength))]
        layers = keys.get(key) or keys[min(keys, key=lambda k: abs(k - key))]
        held_s = self.held_s if pitch is None or seconds is None else seconds
        return [_sounding(zone, key, held_s, _tilt(pitch, round(strength, 1))) for zone in layers]


def _tilt(pitch: int | None, strength: float) -> Tilt:
    """A harder note opens the bank's filter, and a soft one closes even a filter that is open."""
    lowest_hz = (
        _DRUMS_LOWEST_HZ if pitch is None else _HARMONICS_KEPT * 440 * 2 ** ((pitch - 69) / 12)
    )
    highest_hz = _OPEN_HZ * 2 ** (_CLOSES_OCTAVES * (min(strength, 1) - 1))
    return Tilt(_OPENS_CENTS * (strength - _USUAL_STRENGTH), max(highest_hz, lowest_hz))


def read_instruments(
    path: Path, names: Collection[str] = SOUNDS, keep: Keep = np.asarray
) -> dict[str, Instrument]:
    """Those of the sounds that the bank can play. One that it lacks or has damaged is left out."""
    instruments = {}
    try:
        with path.open("rb") as file:
            reader = _Reader(SoundFont(file, path), keep)
            for name in names:
                with contextlib.suppress(EnsembleError):
                    if (instrument := reader.instrument(name)).keys:
                        instruments[name] = instrument
            for name, instrument in instruments.items():
                with contextlib.suppress(EnsembleError):
                    reader.add_velocities(name, instrument)
    except OSError as error:
        raise EnsembleError(f"{path}: {error.strerror}. Choose another bank.") from error
    if names and not instruments:
        raise EnsembleError(
            f"{path}: it has none of the room's instruments. Use a General MIDI SoundFont."
        )
    return instruments


class _Reader:
    """Reads each recording once, however many zones share it."""

    def __init__(self, font: SoundFont, keep: Keep) -> None:
        self._font, self._keep = font, keep
        self._waves: dict[_Cut, tuple[Singles, range | None]] = {}
        self._frames = 0
        self._preset = cache(font.regions)

    def add_velocities(self, name: str, instrument: Instrument) -> None:
        """Add the layers that differ from the usual one by more than their level."""

        def timbre(velocity: int) -> object:
            regions, _ = self._regions(name, velocity)
            return [(r.keys, r.sample, r.values | {Gen.ATTENUATION: 0}) for r in regions]

        for velocity in _OTHER_VELOCITIES:
            wanted = self._frames < _FRAMES_FOR_LAYERS and timbre(velocity) != timbre(VELOCITY)
            if wanted and (keys := self.instrument(name, velocity).keys):
                instrument.other_velocities[velocity] = keys

    def _regions(self, name: str, velocity: int) -> tuple[list[Region], range]:
        """A sound's regions at a velocity, and the keys of it that are loaded."""
        if patch := PATCHES.get(name):
            regions = self._preset(0, patch.program, velocity)
            return regions, range(patch.tonic - _BELOW_TONIC, patch.tonic + _ABOVE_TONIC)
        key = DRUM_KEYS[name]
        return [r for r in self._preset(KIT_BANK, 0, velocity) if key in r.keys], range(
            key, key + 1
        )

    def instrument(self, name: str, velocity: int = VELOCITY) -> Instrument:
        patch, (regions, wanted) = PATCHES.get(name), self._regions(name, velocity)
        held_s = patch.seconds if patch else _DRUM_HELD_S
        loudness = LOUDNESS * 10 ** (_TRIM_DB.get(name, 0) / 20)
        sharing: dict[tuple[int, ...], list[int]] = {}
        for key in wanted:
            if numbers := tuple(n for n, region in enumerate(regions) if key in region.keys):
                sharing.setdefault(numbers[: 2 * _MOST_LAYERS], []).append(key)
        keys: dict[int, tuple[Zone, ...]] = {}
        for numbers, group in sharing.items():
            zones = self._zones(
                [regions[n] for n in numbers], swells=bool(patch and patch.sustains)
            )
            for first in range(0, len(group), 6):
                near = group[first : first + 6]
                layers = [Sounding(zone, near[len(near) // 2], held_s) for zone in zones]
                if gain := _gain(layers, loudness):
                    levelled = tuple(replace(zone, gain=zone.gain * gain) for zone in zones)
                    keys |= dict.fromkeys(near, levelled)
        return Instrument(keys, held_s)

    def _zones(self, regions: list[Region], *, swells: bool) -> list[Zone]:
        """A key's layers. A player has one place in the mix, so a stereo pair becomes one zone."""
        pairs: dict[object, list[Region]] = {}
        for region in regions:
            sample = region.sample
            settings = region.values | {Gen.SAMPLE: 0, Gen.PAN: abs(region.values[Gen.PAN])}
            tuning = (sample.rate, sample.root_key, sample.correction_cents)
            pairs.setdefault((sample.loop, tuning, *settings.values()), []).append(region)
        quickest = min(region.values[Gen.VOLUME_ATTACK] for region in regions)
        zones = [
            self._zone(pair, swells, swells or pair[0].values[Gen.VOLUME_ATTACK] == quickest)
            for pair in pairs.values()
        ]
        return _from_onset(zones[:_MOST_LAYERS], swells)

    def _zone(self, pair: list[Region], swells: bool, hurried: bool) -> Zone:
        sample, values = pair[0].sample, pair[0].values

        def offset(fine: Gen, coarse: Gen) -> int:
            return int(values[fine] + 32_768 * values[coarse])

        loop = (0, 0)
        if int(values[Gen.LOOP_MODE]) & 1:
            loop = (
                sample.loop[0] + offset(Gen.LOOP_START, Gen.LOOP_START_COARSE),
                sample.loop[1] + offset(Gen.LOOP_END, Gen.LOOP_END_COARSE),
            )
        cut = (tuple(region.sample for region in pair), *loop, offset(Gen.END, Gen.END_COARSE))
        if cut not in self._waves:
            self._waves[cut] = self._read(cut, swells)
        wave, looped = self._waves[cut]
        times = _oversampling(sample)
        start = min(max(times * offset(Gen.START, Gen.START_COARSE), 0), len(wave) - _PADDING)
        root = values[Gen.ROOT_KEY] if values[Gen.ROOT_KEY] >= 0 else sample.root_key
        values = values | {Gen.CENTS: values[Gen.CENTS] + sample.correction_cents}
        in_mono = math.cos(min(abs(values[Gen.PAN]), 500) / 500 * math.pi / 4)
        gain = in_mono * 10 ** (-min(max(values[Gen.ATTENUATION], 0), 1440) / 200)
        root = root if root < 128 else 60
        return Zone(wave, times * sample.rate, start, looped, root, values, gain, hurried)

    def _read(self, cut: _Cut, swells: bool) -> tuple[Singles, range | None]:
        """A recording up to the end of its loop. With no loop, it ends in silence."""
        samples, loop_start, loop_end, end = cut
        most = _LONGEST_S * samples[0].rate * (3 if swells else 1)
        sides = [self._font.wave(sample, most) for sample in samples]
        wave = np.sum([side[: min(map(len, sides))] for side in sides], axis=0)
        self._frames += len(wave) * _oversampling(samples[0])
        if self._frames > _MOST_FRAMES or not len(wave):
            raise EnsembleError("The instrument is empty, or there is no room for it.")
        times = _oversampling(samples[0])
        if 0 <= loop_start <= loop_end - _PADDING and loop_end <= len(wave):
            # The resampler reaches over the loop's join, so the loop is moved on to be clear of it.
            moved = _RESAMPLER_REACH * (times > 1)
            again = np.resize(wave[loop_start:loop_end], 2 * moved + _PADDING)
            whole = _oversampled(np.concatenate([wave[:loop_end], again]), times)
            loop = range(times * (loop_start + moved), times * (loop_end + moved))
            return self._keep(whole[: loop.stop + _PADDING]), loop
        fade = round(_FADE * most) if len(wave) == most else 32
        wave = wave[: max(len(wave) + end, 1)]
        wave[-fade:] *= np.linspace(1, 0, len(wave[-fade:]))
        return self._keep(np.pad(_oversampled(wave, times), (0, _PADDING))), None


def _oversampling(sample: Sample) -> int:
    return min(math.ceil(_LOWEST_RATE / sample.rate), _MOST_OVERSAMPLING)


def _oversampled(wave: Singles, times: int) -> Singles:
    return np.asarray(soxr.resample(wave, 1, times), np.float32) if times > 1 else wave


def _from_onset(zones: list[Zone], swells: bool) -> list[Zone]:
    """The layers, all moved on by the same time, to where the loudest is first heard."""

    def head(zone: Zone) -> Singles:
        return zone.wave[zone.start :][: zone.rate]

    def speed(zone: Zone) -> float:
        return zone.rate * math.exp2(
            min(max(zone.values[Gen.SEMITONES] - zone.root, -200), 99) / 12
        )

    lead = max(zones, key=lambda zone: zone.hurried * zone.gain * float(head(zone).std()))
    skipped = _onset(head(lead), lead.rate, swells) / speed(lead)
    starts = [zone.start + round(skipped * speed(zone)) for zone in zones]
    return [
        replace(zone, start=min(start, len(zone.wave) - _PADDING))
        for zone, start in zip(zones, starts, strict=True)
    ]


def _onset(wave: Singles, rate: int, swells: bool) -> int:
    """How many frames to skip: the silence before a blow, or the faint start of a swell."""
    step = rate // 100
    if swells and len(wave) >= step:
        sizes = wave[: len(wave) // step * step].reshape(-1, step).std(axis=1)
        return max(int(np.argmax(sizes > 0.5 * sizes.max())) - 1, 0) * step
    sizes = np.abs(wave)
    return max(int(np.argmax(sizes > 0.03 * sizes.max())) - 8, 0)


def _gain(layers: Sequence[Sounding], loudness: float) -> float:
    """What brings a note to this loudness, or 0 if it is silent."""
    spectrum = np.zeros(len(_HZ), complex)
    for layer in layers:
        ratio = _HZ / layer.speed_and_cutoff(0.1)[1]
        low_pass = 1 / (1 - ratio**2 + 1j * ratio / layer.q)
        spectrum += np.fft.rfft(layer.sketch(_JUDGED, _JUDGING_RATE)) * low_pass
    found = math.sqrt(2 * np.sum((np.abs(spectrum) * _AS_HEARD) ** 2)) / _JUDGED
    if found < 1e-5:
        return 0
    return float(min(loudness / found, _HIGHEST_PEAK / np.abs(np.fft.irfft(spectrum)).max()))
