"""Plays the user's songs faster or slower, at their own pitch."""

import contextlib
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.audio import open_audio
from ensemble.sound.commands import Song

_HOP, _SEARCH = 1024, 512
"""In frames: the length of a piece, and how far each way its best start is looked for."""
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
            at += self._best_shift(at)
        out = self._tail * (1 - self._rise) + self._held[at : at + _HOP] * self._rise
        self._tail = self._held[at + _HOP : at + 2 * _HOP]
        self._at += _HOP * self.speed
        used = int(self._at) - _SEARCH
        self._held = self._held[used:]
        self._at -= used
        return np.asarray(out, np.float32)

    def _best_shift(self, at: int) -> int:
        """How far from `at` the song is most like the tail of the last piece."""
        around = self._held[at - _SEARCH : at + _SEARCH + _HOP].sum(axis=1)
        match = np.correlate(around, self._tail.sum(axis=1))
        energy = np.cumsum(np.concatenate([[0], around**2]), dtype=np.float64)
        loudness = np.sqrt(energy[_HOP:] - energy[:-_HOP] + 1e-6)
        return int(np.argmax(match / loudness)) - _SEARCH


class Jukebox:
    """Keeps the mixer's queue of blocks filled, and fades each song out under the next."""

    def __init__(self, blocks: deque[Singles], rate: int, block: int) -> None:
        self._blocks, self._rate, self._block = blocks, rate, block
        self._path: str | None = None
        self._playing: Stretcher | None = None
        self._fading: Stretcher | None = None
        self._fade = 0.0
        self._paused = False
        self._left = np.zeros((0, 2), np.float32)

    def play(self, song: Song) -> None:
        """Start, steer, pause or stop."""
        was_paused, self._paused = self._paused, song.paused
        changes = song.path != self._path
        if (was_paused or song.paused) and (changes or not song.path):
            self._forget()
        if changes:
            self._fading = self._playing
            self._fade = 1.0
            self._playing = None
            self._path = song.path
            if song.path:
                self._playing = Stretcher(_read(song.path, self._rate))
        if self._playing:
            self._playing.speed = float(np.clip(song.speed, 0.5, 1.4))

    def silence(self) -> None:
        """Pause, until the next song. Only the same song goes on from where it was."""
        self._paused = True

    def top_up(self) -> None:
        """Stay a little ahead of the mixer."""
        ahead = 0 if self._paused else _AHEAD_S * self._rate
        while (self._playing or self._fading) and len(self._blocks) * self._block < ahead:
            self._left = np.concatenate([self._left, self._next_frames() * _LEVEL])
            while len(self._left) >= self._block:
                self._blocks.append(self._left[: self._block])
                self._left = self._left[self._block :]

    def _forget(self) -> None:
        self._playing = self._fading = None
        self._left = self._left[:0]
        self._blocks.clear()

    def _next_frames(self) -> Singles:
        """The next piece of the song, over that of the one that is fading. One that ends is let go."""
        frames = np.zeros((_HOP, 2), np.float32)
        new = self._playing.next() if self._playing else None
        if new is None:
            self._playing = None
        else:
            frames += new
        old = self._fading.next() if self._fading and self._fade > 0 else None
        if old is None:
            self._fading = None
        else:
            faded = max(self._fade - _HOP / self._rate / _FADE_S, 0)
            frames += old * np.linspace(self._fade, faded, _HOP)[:, None]
            self._fade = faded
        return frames


def _read(path: str, rate: int) -> Iterator[Singles]:
    try:
        audio = open_audio(Path(path))
    except EnsembleError as error:
        raise EnsembleError(
            f"{path} cannot be played.", cure="Skip it, and scan the library again."
        ) from error

    def pieces() -> Iterator[Singles]:
        with contextlib.suppress(EnsembleError):
            yield from audio.stereo(rate)

    return pieces()
