"""Plays recorded instruments on fixed pools of pyo voices. Times are the seconds played so far."""

from collections import deque
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyo

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.sound.banks import chosen_banks
from ensemble.sound.commands import BACKING, Strike
from ensemble.sound.recorded import SOUNDS, Instrument, read_instruments
from ensemble.sound.soundfont import Gen
from ensemble.sound.tables import table_of
from ensemble.sound.zones import Sounding, Zone

_VOICES, _BAND_VOICES = 18, 72
_SOUNDING_SHARE = 2 / 3
"""The rest of a pool is kept free, so that a new note need not wait while an old one fades."""
_HUSH_S = 0.012
_STEER_S = 0.01
_LONGEST_S = 60
_RAMP = 2**30
"""In frames: further than any note gets."""


class _Voice:
    """Plays one layer. It starts with a block, and a delay moves it to its exact sample.

    The place in the recording is the lesser of a ramp and a sawtooth over the loop. They are in
    step, so the ramp leads into the loop with no join.
    """

    def __init__(self, table: pyo.DataTable, rate: int) -> None:
        self.ends = 0.0
        self.hushed = False
        self.layer: Sounding
        self._rate = rate
        self._began = self._gain = self._delay_s = 0.0
        self._ramp, self._saw = pyo.Phasor(0), pyo.Phasor(0)
        place = pyo.Min(self._ramp, self._saw)
        self._envelope = pyo.Linseg([(0, 0), (1, 0)])
        self._reader = pyo.Pointer2(table, place, interp=4, autosmooth=False, mul=self._envelope)
        self._filter = pyo.Biquad(self._reader)
        self.out = pyo.SDelay(self._filter, 0, maxdelay=0.1)
        sources = (self._ramp, self._saw, place, self._envelope, self._reader)
        self._parts = (*sources, self._filter, self.out)
        self.stop()

    def start(
        self, layer: Sounding, table: pyo.DataTable, gain: float, now: float, delay_s: float
    ) -> None:
        zone, outline = layer.zone, layer.outline()
        self.layer, self.hushed = layer, False
        self._began, self._gain, self._delay_s = now, gain * zone.gain, delay_s
        self.ends = now + delay_s + outline[-1][0] + _HUSH_S
        size = len(zone.wave)
        loop = zone.loop or range(size - 4, size - 3)  # in the silence at the end
        self._ramp.setMul(_RAMP / size)
        self._ramp.setAdd(zone.start / size)
        self._saw.setMul(len(loop) / size if zone.loop else 0)
        self._saw.setAdd(loop.start / size)
        self._saw.setPhase((zone.start - loop.start) / len(loop) % 1)
        self._reader.setTable(table)
        self._envelope.setList([(t, level * self._gain) for t, level in outline])
        self._filter.setQ(layer.q)
        self.out.setDelay(delay_s)
        self.steer(now)
        for part in (self._ramp, self._saw, self.out):
            part.reset()
        for part in self._parts:
            part.play()

    def steer(self, now: float) -> None:
        speed, cutoff = self.layer.speed_and_cutoff(now - self._began + _STEER_S / 2)
        loop = self.layer.zone.loop
        self._ramp.setFreq(speed / _RAMP)
        self._saw.setFreq(min(speed / len(loop), self._rate / 2) if loop else 0)
        self._filter.setFreq(min(cutoff, 0.45 * self._rate))

    def weight(self, now: float) -> float:
        """How much it would be missed. A note that has only just begun counts as at its loudest."""
        age = now - self._began
        return self.layer.level(max(age, 0.03)) * self._gain / self.layer.zone.gain / (1 + age)

    def hush(self, now: float) -> None:
        """Fade out as fast as can be done without a click."""
        if not self.hushed and self.ends > now + self._delay_s + 2 * _HUSH_S:
            level = self._envelope.get() if now > self._began else 0
            self._envelope.setList([(0, level), (_HUSH_S, 0)])
            self._envelope.play()
            self.ends = now + self._delay_s + 2 * _HUSH_S
        self.hushed = True

    def stop(self) -> None:
        for part in self._parts:
            part.stop()


class _Pool:
    """One channel's voices."""

    def __init__(self, voices: list[_Voice]) -> None:
        self.outs = [voice.out for voice in voices]
        self.free = voices
        self.busy: list[_Voice] = []
        self._most_sounding = round(_SOUNDING_SHARE * len(voices))

    def make_room(self, layers: list[Sounding], now: float) -> None:
        """Fade what these layers cut off, as a hi-hat that closes does, and the least missed."""
        classes = {layer.zone.values[Gen.EXCLUSIVE_CLASS] for layer in layers} - {0}
        for voice in self.busy if classes else ():
            if voice.layer.zone.values[Gen.EXCLUSIVE_CLASS] in classes:
                voice.hush(now)
        sounding = [voice for voice in self.busy if not voice.hushed]
        if (too_many := len(sounding) + len(layers) - self._most_sounding) > 0:
            for voice in sorted(sounding, key=lambda voice: voice.weight(now))[:too_many]:
                voice.hush(now)


class Sampler:
    """The recorded instruments, and a pool for each channel."""

    def __init__(self, rate: int, channels: int) -> None:
        self.instruments: dict[str, Instrument] = {}
        self._tables: dict[int, pyo.DataTable] = {}
        """By the id of their memory, which is a loaded zone's wave."""
        idle, _ = table_of(np.zeros(16, np.float32))
        sizes = [_BAND_VOICES if channel == BACKING else _VOICES for channel in range(channels)]
        self._pools = [_Pool([_Voice(idle, rate) for _ in range(size)]) for size in sizes]
        self._waiting: deque[tuple[Strike, list[Sounding]]] = deque(maxlen=_VOICES)
        self._steer_at = 0.0

    def outs(self, channel: int) -> list[pyo.PyoObject]:
        """What a channel's voices play."""
        return self._pools[channel].outs

    def load(self, names: Collection[str] = SOUNDS, banks: list[Path] | None = None) -> list[str]:
        """Take each sound from the best bank that has it, and give any problems.

        This is slow, and may run in a thread beside the sound. Notes that sound are not touched.
        """
        found: dict[str, Instrument] = {}
        problems = []
        for bank in chosen_banks() if banks is None else banks:
            if missing := [name for name in names if name not in found]:
                try:
                    found |= self._in_tables(read_instruments(bank, missing))
                except EnsembleError as error:
                    problems.append(f"{error} Other sounds are played in its place.")
        self.instruments = self.instruments | found
        return problems

    def strike(self, strike: Strike, now: float, delay_s: float) -> None:
        """Start a note of one of the instruments, this long into the coming block."""
        seconds = strike.seconds and min(strike.seconds, _LONGEST_S)
        layers = self.instruments[strike.sound].play(strike.pitch, seconds)
        self._pools[strike.channel].make_room(layers, now)
        self._start(strike, layers, now, delay_s)

    def silence(self, now: float) -> None:
        """Fade every note out."""
        self._waiting.clear()
        for pool in self._pools:
            for voice in pool.busy:
                voice.hush(now)

    def before_block(self, now: float) -> None:
        """Free the voices that have ended, and move the others' vibratos and filters on."""
        if steering := now >= self._steer_at:
            self._steer_at = now + _STEER_S
        for pool in self._pools if steering else ():
            for voice in pool.busy[:]:
                if voice.ends <= now:
                    voice.stop()
                    pool.busy.remove(voice)
                    pool.free.append(voice)
                elif voice.layer.moves:
                    voice.steer(now)
        for _ in range(len(self._waiting)):
            strike, layers = self._waiting.popleft()
            self._pools[strike.channel].make_room(layers, now)
            self._start(strike, layers, now, 0)

    def _start(self, strike: Strike, layers: list[Sounding], now: float, delay_s: float) -> None:
        pool = self._pools[strike.channel]
        if len(pool.free) < len(layers):
            self._waiting.append((strike, layers))  # a moment late is better than a click
            return
        for layer in layers:
            pool.busy.append(voice := pool.free.pop())
            table = self._tables[id(layer.zone.wave)]
            voice.start(layer, table, 10 ** (strike.strength - 1), now, delay_s)

    def _in_tables(self, instruments: dict[str, Instrument]) -> dict[str, Instrument]:
        """The same instruments, with each wave moved into a table."""
        memories: dict[int, Singles] = {}

        def moved(zone: Zone) -> Zone:
            if id(zone.wave) not in memories:
                table, memory = table_of(zone.wave)
                memories[id(zone.wave)], self._tables[id(memory)] = memory, table
            return replace(zone, wave=memories[id(zone.wave)])

        return {
            name: replace(one, keys={key: tuple(map(moved, z)) for key, z in one.keys.items()})
            for name, one in instruments.items()
        }
