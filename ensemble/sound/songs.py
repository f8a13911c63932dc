"""Plays the user's songs faster or slower, at their own pitch."""

import contextlib
from collections import deque
from collections.abc import Iterator

import numpy as np
import soundfile

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.audio import Stream
from ensemble.sound.commands import Song

_HOP, _SEARCH = 1024, 512
_AHEAD_S, _FADE_S = 0.25, 0.6
_LEVEL = 0.55


class Stretcher:
    """Waveform-similarity overlap-add, after Verhelst and Roelands.

    Each piece is taken from near where the speed puts it, at the spot that best continues the last.
    """

    def __init__(self, source: Iterator[Singles]) -> None:
        self.speed = 1.0
        self._source = source
        self._held = np.zeros((_SEARCH, 2), np.float32)
        self._at = float(_SEARCH)
        self._tail = np.zeros((_HOP, 2), np.float32)
        self._rise = (0.5 - 0.5 * np.cos(np.pi * np.arange(_HOP) / _HOP))[:, None]

    def next(self) -> Singles | None:
        """The next frames, or none at the song's end."""
        at = round(self._at)
        while len(self._held) < at + _SEARCH + 2 * _HOP:
            if (more := next(self._source, None)) is None:
                return None
            self._held = np.concatenate([self._held, more])
        if self._tail.any():
            around = self._held[at - _SEARCH : at + _SEARCH + _HOP].sum(axis=1)
            match = np.correlate(around, self._tail.sum(axis=1))
            energy = np.cumsum(np.concatenate([[0], around**2]), dtype=np.float64)
            at += int(np.argmax(match / np.sqrt(energy[_HOP:] - energy[:-_HOP] + 1e-6))) - _SEARCH
        out = self._tail * (1 - self._rise) + self._held[at : at + _HOP] * self._rise
        self._tail = self._held[at + _HOP : at + 2 * _HOP]
        self._at += _HOP * self.speed
        used = int(self._at) - _SEARCH
        self._held, self._at = self._held[used:], self._at - used
        return np.asarray(out, np.float32)


class Jukebox:
    """Keeps the mixer's queue of blocks filled, and fades each song out under the next."""

    def __init__(self, blocks: deque[Singles], rate: int, block: int) -> None:
        self._blocks, self._rate, self._block = blocks, rate, block
        self._path: str | None = None
        self._playing: Stretcher | None = None
        self._fading: Stretcher | None = None
        self._fade = 0.0
        self._left = np.zeros((0, 2), np.float32)

    def play(self, song: Song) -> None:
        """Start, steer or stop."""
        if song.path != self._path:
            self._fading, self._fade, self._playing = self._playing, 1.0, None
            self._path = song.path
            self._playing = Stretcher(_read(song.path, self._rate)) if song.path else None
        if self._playing:
            self._playing.speed = float(np.clip(song.speed, 0.5, 1.4))

    def top_up(self) -> None:
        """Stay a little ahead of the mixer."""
        while (self._playing or self._fading) and len(
            self._blocks
        ) * self._block < _AHEAD_S * self._rate:
            frames = np.zeros((_HOP, 2), np.float32)
            if self._playing and (new := self._playing.next()) is not None:
                frames += new
            else:
                self._playing = None
            if self._fading and self._fade > 0 and (old := self._fading.next()) is not None:
                before, self._fade = self._fade, max(self._fade - _HOP / self._rate / _FADE_S, 0)
                frames += old * np.linspace(before, self._fade, _HOP)[:, None]
            else:
                self._fading = None
            self._left = np.concatenate([self._left, frames * _LEVEL])
            while len(self._left) >= self._block:
                self._blocks.append(self._left[: self._block])
                self._left = self._left[self._block :]


def _read(path: str, rate: int) -> Iterator[Singles]:
    try:
        file = Stream(path)
    except soundfile.SoundFileError as error:
        raise EnsembleError(
            f"{path} cannot be played. Skip it, and scan the library again."
        ) from error

    def pieces() -> Iterator[Singles]:
        with file, contextlib.suppress(soundfile.SoundFileError):
            yield from file.stereo(rate, 8192)

    return pieces()
