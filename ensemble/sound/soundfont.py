"""Reads a SoundFont 2 file, or an `.sf3`, whose samples are in Ogg Vorbis.

A preset has zones, each of which names an instrument, whose zones each name a sample. Every zone
has generators, which are settings, and modulators, which vary them.
"""

import io
import math
import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import soundfile

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles

KIT_BANK = 128
_LARGEST_LIST = 8_000_000
_LONGEST_OGG = 20_000_000
"""Both in bytes."""
_OGG, _IN_ROM = 0x10, 0x8000
_RECORDS = {
    b"phdr": "<20xHHH12x",
    b"pbag": "<HH",
    b"pmod": "<HHhHH",
    b"pgen": "<Hh",
    b"inst": "<20xH",
    b"ibag": "<HH",
    b"imod": "<HHhHH",
    b"igen": "<Hh",
    b"shdr": "<20xIIIIIBb2xH",
}


class Gen(IntEnum):
    """The generators that are used. An envelope's stages follow its attack in order."""

    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    MOD_LFO_TO_PITCH = 5
    VIBRATO_TO_PITCH = 6
    MOD_ENV_TO_PITCH = 7
    CUTOFF = 8
    RESONANCE = 9
    MOD_LFO_TO_CUTOFF = 10
    MOD_ENV_TO_CUTOFF = 11
    END_COARSE = 12
    PAN = 17
    MOD_LFO_DELAY = 21
    MOD_LFO_RATE = 22
    VIBRATO_DELAY = 23
    VIBRATO_RATE = 24
    MOD_ENV_ATTACK = 26
    VOLUME_ATTACK = 34
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    FIXED_KEY = 46
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    SEMITONES = 51
    CENTS = 52
    SAMPLE = 53
    LOOP_MODE = 54
    CENTS_PER_KEY = 56
    EXCLUSIVE_CLASS = 57
    ROOT_KEY = 58


_TIMES = (21, 23, 25, 26, 27, 28, 30, 33, 34, 35, 36, 38)
_DEFAULTS: dict[int, float] = dict.fromkeys(range(61), 0) | dict.fromkeys(_TIMES, -12_000)
_DEFAULTS |= {Gen.CUTOFF: 13_500, Gen.CENTS_PER_KEY: 100, Gen.FIXED_KEY: -1, Gen.ROOT_KEY: -1}
_NOT_IN_PRESETS = {0, 1, 2, 3, 4, 12, 41, 43, 44, 45, 46, 47, 50, 53, 54, 57, 58}
_ATTENUATION_SHARE = 0.4
"""Banks are voiced for E-mu's hardware, which applied only this much of a zone's attenuation."""
_VELOCITY, _KEY, _CONTROLLER = 2, 3, 0x80
_AT_REST = {14: 64, _CONTROLLER | 7: 100, _CONTROLLER | 10: 64, _CONTROLLER | 11: 127}
"""The pitch wheel, volume, pan and expression. All other controllers rest at 0."""


class Sample(NamedTuple):
    """A sample's header. Places are in frames, but an Ogg sample's start and end are in bytes."""

    start: int
    end: int
    loop_start: int
    loop_end: int
    rate: int
    root_key: int
    correction_cents: int
    kind: int

    @property
    def loop(self) -> tuple[int, int]:
        """Where the loop starts and ends, from the sample's own start."""
        origin = 0 if self.kind & _OGG else self.start
        return self.loop_start - origin, self.loop_end - origin


class Region(NamedTuple):
    """A sample, the keys that play it, and the value of every generator."""

    keys: range
    sample: Sample
    values: dict[int, float]


class _Zone(NamedTuple):
    generators: dict[int, int]
    modulators: dict[tuple[int, int, int], int]
    """Amounts, by source, generator and second source."""

    def span(self, generator: Gen) -> range:
        high, low = divmod(self.generators.get(generator, 127 << 8) & 0xFFFF, 256)
        return range(low, high + 1)


class SoundFont:
    """An open bank. Samples are read only when they are asked for."""

    def __init__(self, file: IO[bytes], path: Path) -> None:
        self._file, self._path = file, path
        head = file.read(12)
        if head[:4] != b"RIFF" or head[8:] != b"sfbk":
            raise EnsembleError(f"{path}: it is no SoundFont. Use an .sf2 or .sf3 file.")
        chunks = dict(self._chunks(12, file.seek(0, io.SEEK_END)))
        if not chunks.keys() >= {b"smpl", *_RECORDS}:
            raise self._damaged("a part of it is missing")
        self._samples = chunks[b"smpl"]
        self._lists = {name: self._records(name, chunks[name]) for name in _RECORDS}

    def regions(self, bank: int, program: int, velocity: int) -> list[Region]:
        """What a preset plays at this velocity: nothing, if the bank lacks it."""
        presets = [header[:2] for header in self._lists[b"phdr"][:-1]]
        if (program, bank) not in presets:
            return []
        regions = []
        try:
            for outer in self._zones(presets.index((program, bank)), Gen.INSTRUMENT, velocity):
                for inner in self._zones(outer.generators[Gen.INSTRUMENT], Gen.SAMPLE, velocity):
                    a, b = outer.span(Gen.KEYS), inner.span(Gen.KEYS)
                    keys = range(max(a.start, b.start), min(a.stop, b.stop))
                    sample = Sample(*self._lists[b"shdr"][inner.generators[Gen.SAMPLE] & 0xFFFF])
                    if keys and not sample.kind & _IN_ROM:
                        values = _values(outer, inner, keys[len(keys) // 2], velocity)
                        regions.append(Region(keys, sample, values))
        except IndexError:
            raise self._damaged("a zone names something that is not there") from None
        return regions

    def wave(self, sample: Sample, most_frames: int) -> Singles:
        """The start of a sample, or all of it."""
        width = 1 if sample.kind & _OGG else 2
        place = self._samples[sample.start * width : sample.end * width]
        if not place or not 400 <= sample.rate <= 400_000:
            raise self._damaged("a sample is empty")
        self._file.seek(place.start)
        if not sample.kind & _OGG:
            data = self._file.read(min(len(place) // 2, most_frames) * 2)
            return np.frombuffer(data, "<i2").astype(np.float32) / np.float32(32_768)
        try:
            ogg = io.BytesIO(self._file.read(min(len(place) + 1, _LONGEST_OGG)))
            frames, _ = soundfile.read(ogg, most_frames, dtype="float32", always_2d=True)
        except soundfile.SoundFileError:
            raise self._damaged("a sample cannot be decoded") from None
        return np.asarray(np.nan_to_num(frames[:, 0]), np.float32)

    def _chunks(self, start: int, end: int, *, top: bool = True) -> Iterator[tuple[bytes, range]]:
        """The name and place of each chunk in the file's lists. A real bank has about twenty."""
        for _ in range(50):
            self._file.seek(start)
            head = self._file.read(8)
            if start + 8 > end:
                return
            name, size = struct.unpack("<4sI", head)
            place = range(start + 8, start + 8 + size)
            if place.stop > end:
                if top and name != b"LIST":
                    return
                raise self._damaged("it is cut short")
            if top and name == b"LIST":
                yield from self._chunks(place.start + 4, place.stop, top=False)
            yield name, place
            # A chunk of odd length should be padded, but `.sf3` files leave the padding out.
            self._file.seek(place.stop)
            start = place.stop + (size % 2 and self._file.read(1) == b"\0")

    def _records(self, name: bytes, place: range) -> list[Any]:
        if len(place) % struct.calcsize(_RECORDS[name]) or len(place) > _LARGEST_LIST:
            raise self._damaged(f"its {name.decode()} list has a wrong length")
        self._file.seek(place.start)
        return list(struct.iter_unpack(_RECORDS[name], self._file.read(len(place))))

    def _zones(self, owner: int, target: Gen, velocity: int) -> Iterator[_Zone]:
        """A preset's or an instrument's zones. A first one with no target is shared by the rest."""
        names = b"phdr pbag pgen pmod" if target == Gen.INSTRUMENT else b"inst ibag igen imod"
        headers, bags, generators, modulators = (self._lists[name] for name in names.split())
        shared, first = _Zone({}, {}), headers[owner][-1]
        for bag in range(first, headers[owner + 1][-1]):
            (gen_from, mod_from), (gen_to, mod_to) = bags[bag], bags[bag + 1]
            own = {(m[0], m[1], m[3]): m[2] for m in modulators[mod_from:mod_to]}
            zone = _Zone(
                shared.generators | dict(generators[gen_from:gen_to]), shared.modulators | own
            )
            if target not in zone.generators:
                shared = zone if bag == first else shared
            elif velocity in zone.span(Gen.VELOCITIES):
                yield zone

    def _damaged(self, how: str) -> EnsembleError:
        return EnsembleError(f"{self._path}: the SoundFont is damaged: {how}. Copy it again.")


def _values(preset: _Zone, instrument: _Zone, key: int, velocity: int) -> dict[int, float]:
    """An instrument's generators, with the preset's and all modulators added."""
    values = _DEFAULTS | instrument.generators
    for generator, amount in preset.generators.items():
        if generator in _DEFAULTS and generator not in _NOT_IN_PRESETS:
            values[generator] += amount
    values[Gen.ATTENUATION] *= _ATTENUATION_SHARE
    inputs = _AT_REST | {_KEY: key, _VELOCITY: velocity}
    for zone in (preset, instrument):
        for (source, generator, second), amount in zone.modulators.items():
            if source and generator in _DEFAULTS and generator not in _NOT_IN_PRESETS:
                values[generator] += amount * _source(source, inputs) * _source(second, inputs)
    return values


def _source(source: int, inputs: dict[int, int]) -> float:
    """A modulator's input after its curve: from 0 to 1, or from -1 if it is bipolar."""
    index, falling, bipolar, curve = source & 0xFF, source & 0x100, source & 0x200, source >> 10
    if not index:
        return 1
    x = inputs.get(index, 0) / 128
    x = 1 - x if falling else x
    if curve == 3:
        return 1 if x >= 0.5 else -bool(bipolar)
    x = 2 * x - 1 if bipolar else x
    curves = {1: _concave(abs(x)), 2: 1 - _concave(1 - abs(x))}
    return math.copysign(curves.get(curve, abs(x)), x)


def _concave(x: float) -> float:
    return min(-40 / 96 * math.log10(max(1 - x, 1e-6)), 1)
