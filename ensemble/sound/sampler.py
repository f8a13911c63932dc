"""Plays recorded instruments on fixed pools of pyo voices. Times are the seconds played so far."""

from collections import deque
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyo

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.sound.banks import chosen_banks
from ensemble.sound.bus import Bus
from ensemble.sound.commands import BACKING, Strike
from ensemble.sound.recorded import SOUNDS, Instrument, read_instruments
from ensemble.sound.soundfont import Gen
from ensemble.sound.tables import table_of
from ensemble.sound.zones import Sounding

_VOICES, _BAND_VOICES = 24, 96
_SOUNDING_SHARE = 2 / 3
"""The rest of a pool is kept free, so that a new note need not wait while an old one fades."""
_HUSH_S = 0.012
_STEER_S = 0.01
_LONGEST_S = 60
_RAMP = 2**30
"""In frames: further than any note gets."""


class Prepared(NamedTuple):
    """A note whose layers have been worked out, so that little is left for the audio thread."""

    channel: int
    gain: float
    layers: list[Sounding]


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
        ramp, saw = pyo.Phasor(0), pyo.Phasor(0)
        place = pyo.Min(ramp, saw)
        envelope = pyo.Linseg([(0, 0), (1, 0)])
        self._reader = pyo.Pointer2(table, place, interp=4, autosmooth=False, mul=envelope)
        low_pass = pyo.Biquad(self._reader)
        self.out = pyo.SDelay(low_pass, 0, maxdelay=0.1)
        self._wrappers = (ramp, saw, envelope, low_pass, self.out, place, self._reader)
        inputs = [part._in_fader for part in (place, low_pass, self.out)]
        # pyo's Python wrappers are too slow for a chord of sixty layers in one block.
        self._parts = [part.getBaseObjects()[0] for part in (*self._wrappers, *inputs)]
        self._ramp, self._saw, self._envelope, self._filter, self._delay = self._parts[:5]
        self.stop()

    def start(
        self, layer: Sounding, table: pyo.DataTable, gain: float, now: float, delay_s: float
    ) -> None:
        zone, outline = layer.zone, layer.outline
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
        self._delay.setDelay(delay_s)
        self.steer(now)
        for part in (self._ramp, self._saw, self._delay):
            part.reset()
        for part in self._parts:
            part.play(0, 0)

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
            level = self._envelope._getStream().getValue() if now > self._began else 0
            self._envelope.setList([(0, level), (_HUSH_S, 0)])
            self._envelope.play(0, 0)
            self.ends = now + self._delay_s + 2 * _HUSH_S
        self.hushed = True

    def stop(self) -> None:
        for part in self._parts:
            part.stop(0)


class _Pool:
    """One channel's voices."""

    def __init__(self, voices: list[_Voice]) -> None:
        self.bus = Bus([voice.out for voice in voices])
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

    def move_on(self, now: float) -> None:
        for voice in self.busy[:]:
            if voice.ends <= now:
                voice.stop()
                self.bus.leave(voice.out)
                self.busy.remove(voice)
                self.free.append(voice)
            elif voice.layer.moves:
                voice.steer(now)


class Sampler:
    """The recorded instruments, and a pool for each channel."""

    def __init__(self, rate: int, channels: int) -> None:
        self.instruments: dict[str, Instrument] = {}
        self._tables: dict[int, pyo.DataTable] = {}
        """By the id of their memory, which is a loaded zone's wave."""
        idle, _ = table_of(np.zeros(16, np.float32))
        sizes = [_BAND_VOICES if channel == BACKING else _VOICES for channel in range(channels)]
        self._pools = [_Pool([_Voice(idle, rate) for _ in range(size)]) for size in sizes]
        self._waiting: deque[Prepared] = deque(maxlen=_VOICES)
        self._steer_at = 0.0

    def out(self, channel: int) -> pyo.PyoObject:
        """What a channel's voices play."""
        return self._pools[channel].bus.out

    def load(
        self, names: Collection[str] = SOUNDS, banks: list[Path] | None = None
    ) -> dict[Path, EnsembleError]:
        """Take each sound from the best bank that has it, and give each bank's problem, if any.

        This is slow, and may run in a thread beside the sound. Notes that sound are not touched.
        """
        found: dict[str, Instrument] = {}
        problems = {}
        for bank in chosen_banks() if banks is None else banks:
            if missing := [name for name in names if name not in found]:
                try:
                    found |= read_instruments(bank, missing, self._keep)
                except EnsembleError as error:
                    instead = "Other sounds are played in its place."
                    problems[bank] = EnsembleError(error.for_a_page, cure=instead, code=error.code)
        self.instruments = self.instruments | found
        return problems

    def prepare(self, strike: Strike) -> Prepared | None:
        """The note, if its sound is a recorded one. Any thread may ask."""
        if not (instrument := self.instruments.get(strike.sound)):
            return None
        seconds = strike.seconds and min(strike.seconds, _LONGEST_S)
        layers = instrument.play(strike.pitch, seconds, strike.strength)
        return Prepared(strike.channel, 10 ** (strike.strength - 1), layers)

    def start(self, note: Prepared, now: float, delay_s: float = 0) -> None:
        """Start a note this long into the coming block."""
        pool = self._pools[note.channel]
        pool.make_room(note.layers, now)
        if len(pool.free) < len(note.layers):
            self._waiting.append(note)  # a moment late is better than a click
            return
        for layer in note.layers:
            pool.busy.append(voice := pool.free.pop())
            pool.bus.join(voice.out)
            voice.start(layer, self._tables[id(layer.zone.wave)], note.gain, now, delay_s)

    def silence(self, now: float) -> None:
        """Fade every note out."""
        self._waiting.clear()
        for pool in self._pools:
            for voice in pool.busy:
                voice.hush(now)

    def before_block(self, now: float) -> None:
        """Free the voices that have ended, and move the others' vibratos and filters on."""
        if now < self._steer_at:
            return
        self._steer_at = now + _STEER_S
        for pool in self._pools:
            pool.move_on(now)
        for _ in range(len(self._waiting)):
            self.start(self._waiting.popleft(), now)

    def _keep(self, wave: Singles) -> Singles:
        table, memory = table_of(wave)
        self._tables[id(memory)] = table
        return memory
