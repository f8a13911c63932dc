"""Takes the room's instruments from a bank: quick to answer, and all equally loud."""

import contextlib
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.sounds import DRUM_KEYS, PATCHES
from ensemble.sound.soundfont import KIT_BANK, Gen, Region, Sample, SoundFont
from ensemble.sound.zones import Sounding, Zone

SOUNDS = (*PATCHES, *DRUM_KEYS)
LOUDNESS = 0.07
VELOCITY = 96
"""The one layer that is loaded. A note's strength sets its level, by the same law for every sound."""
_BELOW_TONIC, _ABOVE_TONIC = 24, 40
"""The keys whose recordings are loaded. Others are transposed from the nearest."""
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
    "pad": -3,
    "strings": -1,
    "choir": -1,
}
"""Some pieces would be shrill if they were as loud as drums, and long notes add up in a tune."""
_HZ = np.fft.rfftfreq(_JUDGED, 1 / _JUDGING_RATE)
_EAR = _HZ**2 / (_HZ**2 + 38**2) * np.sqrt(1 + 1.51 * _HZ**4 / (_HZ**4 + 1682**4))
"""Close to the K-weighting of loudness meters."""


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

    def play(self, pitch: int | None, seconds: float | None) -> list[Sounding]:
        """The layers of one note. A drum has one key, and rings on whatever its length."""
        key = next(iter(self.keys)) if pitch is None else pitch
        layers = self.keys.get(key) or self.keys[min(self.keys, key=lambda k: abs(k - key))]
        held_s = self.held_s if pitch is None or seconds is None else seconds
        return [_sounding(zone, key, held_s) for zone in layers]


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
        self._kit: list[Region] = []

    def instrument(self, name: str) -> Instrument:
        if patch := PATCHES.get(name):
            regions = self._font.regions(0, patch.program, VELOCITY)
            wanted = range(patch.tonic - _BELOW_TONIC, patch.tonic + _ABOVE_TONIC)
        else:
            regions = self._kit = self._kit or self._font.regions(KIT_BANK, 0, VELOCITY)
            wanted = range(DRUM_KEYS[name], DRUM_KEYS[name] + 1)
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
        start = min(max(offset(Gen.START, Gen.START_COARSE), 0), len(wave) - _PADDING)
        root = values[Gen.ROOT_KEY] if values[Gen.ROOT_KEY] >= 0 else sample.root_key
        values = values | {Gen.CENTS: values[Gen.CENTS] + sample.correction_cents}
        in_mono = math.cos(min(abs(values[Gen.PAN]), 500) / 500 * math.pi / 4)
        gain = in_mono * 10 ** (-min(max(values[Gen.ATTENUATION], 0), 1440) / 200)
        root = root if root < 128 else 60
        return Zone(wave, sample.rate, start, looped, root, values, gain, hurried)

    def _read(self, cut: _Cut, swells: bool) -> tuple[Singles, range | None]:
        """A recording up to the end of its loop. With no loop, it ends in silence."""
        samples, loop_start, loop_end, end = cut
        most = _LONGEST_S * samples[0].rate * (3 if swells else 1)
        sides = [self._font.wave(sample, most) for sample in samples]
        wave = np.sum([side[: min(map(len, sides))] for side in sides], axis=0)
        self._frames += len(wave)
        if self._frames > _MOST_FRAMES or not len(wave):
            raise EnsembleError("The instrument is empty, or there is no room for it.")
        if 0 <= loop_start <= loop_end - _PADDING and loop_end <= len(wave):
            padded = np.concatenate([wave[:loop_end], wave[loop_start:][:_PADDING]])
            return self._keep(padded), range(loop_start, loop_end)
        fade = round(_FADE * most) if len(wave) == most else 32
        wave = wave[: max(len(wave) + end, 1)]
        wave[-fade:] *= np.linspace(1, 0, len(wave[-fade:]))
        return self._keep(np.pad(wave, (0, _PADDING))), None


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
    found = math.sqrt(2 * np.sum((np.abs(spectrum) * _EAR) ** 2)) / _JUDGED
    if found < 1e-5:
        return 0
    return float(min(loudness / found, _HIGHEST_PEAK / np.abs(np.fft.irfft(spectrum)).max()))
