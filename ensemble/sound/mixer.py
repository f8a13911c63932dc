"""The pyo graph: a fixed pool of voices, a channel for each player, reverb and a limiter.

Nothing is created or freed while it plays, because pyo can crash when objects are collected.
"""

import heapq
import itertools
import math
from collections import deque

import numpy as np
import pyo

from ensemble.motion.recording import Singles
from ensemble.music.sounds import PATCHES
from ensemble.sound.bus import Bus
from ensemble.sound.commands import (
    CHANNELS,
    PULSE,
    RATE,
    SYNTHETIC,
    Ceiling,
    Hold,
    Level,
    Mixing,
    Silence,
    Strike,
    Tone,
    Wind,
)
from ensemble.sound.held import HeldNote
from ensemble.sound.mastering import (
    HIGH_SHELF_DB,
    HIGH_SHELF_HZ,
    LOW_SHELF_DB,
    LOW_SHELF_HZ,
    MAKE_UP,
)
from ensemble.sound.sampler import Prepared, Sampler
from ensemble.sound.song_feed import SongFeed
from ensemble.sound.synthetic import Waves
from ensemble.sound.tables import samples_of

_VOICES = 14
_GLIDE_S = 0.03
_KNEE, _HIGHEST = 0.7, 0.97
_STALE_S = 0.25
"""A note that is later than this is dropped, so that a stall ends in no burst of old notes."""


class _Voice:
    """Plays one table. A trigger sent through a delay starts it on an exact sample."""

    def __init__(self, table: pyo.DataTable) -> None:
        self.ends = 0
        self._trigger = pyo.Trig().stop()
        self._delay = pyo.SDelay(self._trigger, 0, maxdelay=0.1).stop()
        self.out = pyo.TrigEnv(self._delay, table, dur=0.01, interp=4).stop()

    def start(self, table: pyo.DataTable, seconds: float, gain: float, delay_s: float) -> None:
        self._delay.reset()
        self._delay.setDelay(delay_s)
        self.out.setTable(table)
        self.out.setDur(seconds)
        self.out.setMul(gain)
        for part in (self._trigger, self._delay, self.out):
            part.play()

    def stop(self) -> None:
        self.ends = 0
        self._delay.stop()
        self.out.stop()


class Mixer:
    """Turns commands into sound. `before_block` must run ahead of every audio block."""

    def __init__(
        self,
        synthetic: Waves,
        rate: int,
        block: int,
        channels: int = CHANNELS,
        *,
        tone: bool = False,
        mono: bool = False,
        mastered: bool = True,
    ) -> None:
        self.frame = 0
        self.song = SongFeed(block)
        self._rate, self._block = rate, block
        self._tables: dict[str, dict[int | None, pyo.DataTable]] = {}
        for name, waves in synthetic.items():
            self.load(name, waves)
            self._tables[SYNTHETIC + name] = self._tables[name]
        for name, patch in PATCHES.items():
            self._tables.setdefault(name, self._tables[patch.stand_in])
        self._orders: deque[tuple[int, Mixing | Prepared]] = deque()
        self._due: list[tuple[int, int, Strike | Prepared | Hold]] = []
        self._count = itertools.count()
        self._playing: dict[_Voice, Bus] = {}
        self._silent_until = 0
        idle = self._tables["pulse"][None]
        self._voices = [[_Voice(idle) for _ in range(_VOICES)] for _ in range(channels)]
        self._held = {channel: HeldNote() for channel in range(PULSE)}
        self.sampler = Sampler(rate, channels)
        """It plays the sounds that it has loaded. Any other has a synthetic stand-in."""
        self._buses = [Bus([voice.out for voice in voices]) for voices in self._voices]
        sources = [[bus.out, self.sampler.out(n)] for n, bus in enumerate(self._buses)]
        for channel, held in self._held.items():
            sources[channel] += held.outs
        self._gains = [pyo.SigTo([0.6, 0.6], _GLIDE_S, 0.6) for _ in range(channels)]
        self._open = pyo.SigTo(1, _GLIDE_S, 1)
        sides = [pyo.Mix(outs) * gains for outs, gains in zip(sources, self._gains, strict=True)]
        self._wind = pyo.SigTo([500, 0, 1], [_GLIDE_S] * 3, [500, 0, 1])
        self._wind_until = 0
        hz, level, resonance = (self._wind[n] for n in range(3))
        self._noise = pyo.Noise([0.5, 0.5]).stop()
        wind = pyo.ButBP(self._noise, hz, resonance, mul=level)
        summed = pyo.Mix([*sides, wind], voices=2)
        dry = _mastered(summed) if mastered else summed
        songs = [pyo.DataTable(block), pyo.DataTable(block)]
        self._song_sides = [samples_of(table) for table in songs]
        self._singing = False
        self._tone = pyo.SigTo(18_000, 0.3, 18_000)
        self.reverb = pyo.Freeverb(pyo.ButHP(dry, 200), size=[0.7, 0.72], damp=0.7, bal=1, mul=0.2)
        whole = (dry + self.reverb + pyo.TableScan(songs)) * self._open
        self._ceiling = pyo.SigTo(1, _GLIDE_S, 1)
        limited = _limit(pyo.ButLP(whole, self._tone) if tone else whole)
        self._out = limited * self._ceiling
        # For a mono card pyo would add the sides up, to twice what the limiter allows.
        self._heard = (pyo.Mix(self._out, voices=1, mul=0.5) if mono else self._out).out()
        self._taps = [pyo.DataTable(block), pyo.DataTable(block)]
        self._fills = [pyo.TableFill(self._out[side], self._taps[side]) for side in range(2)]
        self._sides = [samples_of(tap) for tap in self._taps]

    def load(self, name: str, waves: dict[int | None, Singles]) -> None:
        """Make a sound playable. A name keeps its first sound, which a voice may be reading."""
        if name in self._tables:
            return
        tables = {}
        for pitch, wave in waves.items():
            tables[pitch] = pyo.DataTable(len(wave))
            samples_of(tables[pitch])[:] = wave
        self._tables[name] = tables

    def order(self, command: Mixing, frame: int = 0) -> None:
        """Hand over a command from any thread. A strike sounds on `frame`, a hold in its block."""
        recorded = self.sampler.prepare(command) if isinstance(command, Strike) else None
        self._orders.append((frame, recorded or command))

    def last_block(self) -> Singles:
        """The block that was computed last, as (frames, 2)."""
        return np.column_stack(self._sides)

    def before_block(self) -> None:
        """Carry out the orders, and start the notes that fall in the coming block."""
        while self._orders:
            self._obey(*self._orders.popleft())
        for voice in [voice for voice in self._playing if voice.ends <= self.frame]:
            self._playing.pop(voice).leave(voice.out)
            voice.stop()
        if 0 < self._silent_until <= self.frame:
            self._silent_until = 0
            # A stopped voice would carry on from where it was, so each runs out unheard.
            for voice in self._playing:
                voice.out.setMul(0)
            self.reverb.reset()
            self._open.setValue(1)
        self.sampler.before_block(self.frame / self._rate)
        while self._due and self._due[0][0] < self.frame + self._block:
            frame, _, note = heapq.heappop(self._due)
            self._play(note, frame)
        for held in self._held.values():
            held.before_block(self.frame / self._rate)
        if 0 < self._wind_until <= self.frame:
            self._wind_until = 0
            self._wind.setValue([500, 0, 1])
        song = self.song.take(muted=bool(self._silent_until))
        if song is not None or self._singing:
            self._singing = song is not None
            self._song_sides[0][:], self._song_sides[1][:] = (0, 0) if song is None else song.T
        self.frame += self._block

    def _obey(self, frame: int, command: Mixing | Prepared) -> None:
        match command:
            case Strike() | Prepared() | Hold():
                heapq.heappush(self._due, (frame, next(self._count), command))
            case Level(channel, volume, pan):
                angle = (pan + 1) * math.pi / 4
                gain = 1.3 * volume**2
                self._gains[channel].setValue([gain * math.cos(angle), gain * math.sin(angle)])
            case Wind(hz, level, resonance):
                self._noise.play()
                self._wind.setValue([hz, level, resonance])
                self._wind_until = self.frame + self._rate // 2
            case Ceiling(level):
                self._ceiling.setValue(level)
            case Tone(hz):
                self._tone.setValue(hz)
            case Silence():
                self._wind_until = self.frame + 1
                self._due.clear()
                self.song.silences += 1
                for held in self._held.values():
                    held.silence(self.frame / self._rate)
                self.sampler.silence(self.frame / self._rate)
                self._open.setValue(0)
                self._silent_until = self.frame + round(2 * _GLIDE_S * self._rate)

    def _play(self, note: Strike | Prepared | Hold, frame: int) -> None:
        wanted = frame > self.frame - _STALE_S * self._rate and not self._silent_until
        now, offset = self.frame / self._rate, max(frame - self.frame, 0)
        if isinstance(note, Hold):
            if note.channel in self._held and (wanted or note.level <= 0):
                self._held[note.channel].obey(note, now)
        elif wanted and isinstance(note, Prepared):
            self.sampler.start(note, now, self._delay_s(offset))
        elif wanted and isinstance(note, Strike):
            self._start(note, offset)

    def _delay_s(self, offset: int) -> float:
        """A little more than the frames, since pyo rounds a delay down."""
        return (offset + 0.25) / self._rate

    def _start(self, strike: Strike, offset: int) -> None:
        tables = self._tables.get(strike.sound)
        if not tables:
            return
        wanted = strike.pitch or 0
        root = min(tables, key=lambda pitch: abs((pitch or 0) - wanted))
        speed = RATE / self._rate * (2 ** ((wanted - root) / 12) if root else 1)
        frames = tables[root].getSize() / speed
        voice = min(self._voices[strike.channel], key=lambda voice: voice.ends)
        gain = 10 ** (strike.strength - 1)
        voice.start(tables[root], frames / self._rate, gain, self._delay_s(offset))
        voice.ends = self.frame + offset + math.ceil(frames) + self._block
        self._playing[voice] = self._buses[strike.channel]
        self._buses[strike.channel].join(voice.out)


def _mastered(signal: pyo.PyoObject) -> pyo.PyoObject:
    less_mud = pyo.EQ(signal, LOW_SHELF_HZ, q=0.7, boost=LOW_SHELF_DB, type=1)
    return pyo.EQ(less_mud, HIGH_SHELF_HZ, q=0.7, boost=HIGH_SHELF_DB, type=2, mul=MAKE_UP)


def _limit(signal: pyo.PyoObject) -> pyo.PyoObject:
    """Turn loud passages down, and round off what peaks remain. It adds no delay."""
    level = pyo.Follower2(pyo.Max(pyo.Abs(signal[0]), pyo.Abs(signal[1])), 0.0005, 0.25)
    steady = signal * (_KNEE / pyo.Max(level, _KNEE))
    plain = pyo.Clip(steady, -_KNEE, _KNEE)
    room = _HIGHEST - _KNEE
    return plain + pyo.Tanh((steady - plain) / room, mul=room)
