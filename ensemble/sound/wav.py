"""Sound files: the user's own coming in, and recordings going out."""

import contextlib
import struct
from pathlib import Path

import numpy as np
import soxr

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.audio import open_audio

LONGEST_S = 60
_HIGHEST_RATE = 768_000
_PEAK = 0.4
_FADE_IN, _FADE_OUT, _SILENCE_AFTER = 16, 32, 64
"""In samples."""
_LARGEST_FRAMES = (2**32 - 2**20) // 4
"""A WAV holds under 4 GiB, and a frame takes four bytes."""
_HEADER = struct.Struct("<4sI8sIHHIIHH4sI")


def read_sound(path: Path, rate: int) -> Singles:
    """A sound file in mono at this rate: levelled, and cut so that it starts at once."""
    if not path.is_file():
        raise EnsembleError(f"{path}: there is no such sound file. Check its name and folder.")
    audio = open_audio(path, LONGEST_S)
    if audio.rate > _HIGHEST_RATE:
        raise EnsembleError(f"{path}: its rate is over {_HIGHEST_RATE} Hz. Save it at 48000.")
    parts = [np.nan_to_num(block).mean(axis=1) for block in audio.blocks]
    mono = soxr.resample(np.concatenate([np.zeros(0, np.float32), *parts]), audio.rate, rate)
    peak = np.abs(mono).max(initial=0)
    if not 1e-4 < peak < 1e6:
        raise EnsembleError(f"{path}: it is silent. Choose another sound.")
    onset = int(np.argmax(np.abs(mono) > peak / 100))
    mono = np.pad(mono[max(onset - _FADE_IN, 0) :], (0, _SILENCE_AFTER))
    from_start = np.arange(len(mono))
    to_end = from_start[::-1] - _SILENCE_AFTER
    fades = np.minimum(from_start / _FADE_IN, to_end / _FADE_OUT).clip(0, 1)
    return np.asarray(mono * fades * _PEAK / peak, np.float32)


class Recorder:
    """A 16-bit stereo WAV that is whole after every write, so that a crash loses nothing.

    With `resume` it adds to a recording that another began, and keeps that one's rate.
    """

    def __init__(self, path: Path, rate: int, *, resume: bool = False) -> None:
        self.path, self._rate, self._frames = path, rate, 0
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if resume and path.is_file() and path.stat().st_size > _HEADER.size:
                self._file = path.open("r+b", buffering=0)
                self._rate = _HEADER.unpack(self._file.read(_HEADER.size))[6]
                self._frames = (path.stat().st_size - _HEADER.size) // 4
            else:
                self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise EnsembleError(
                f"{path}: it cannot be written: {error.strerror}. Record to another place."
            ) from error
        self._resampler = soxr.ResampleStream(rate, self._rate, 2) if rate != self._rate else None

    def write(self, frames: Singles) -> None:
        """Add (frames, 2) samples."""
        if self._resampler:
            frames = self._resampler.resample_chunk(frames.astype(np.float32)).clip(-1, 1)
        if self._frames + len(frames) > _LARGEST_FRAMES:
            raise EnsembleError(f"{self.path} is as long as a WAV can be. Start a new recording.")
        try:
            self._file.seek(_HEADER.size + 4 * self._frames)
            self._frames += self._file.write(np.round(frames * 32767).astype("<i2").tobytes()) // 4
            self._write_header()
        except OSError as error:
            raise EnsembleError(
                f"The recording {self.path} has stopped: {error.strerror}. Free some space."
            ) from error

    def close(self) -> None:
        """Finish the file."""
        with contextlib.suppress(OSError), self._file:
            self._write_header()

    def _write_header(self) -> None:
        size = 4 * self._frames
        riff = (b"RIFF", _HEADER.size - 8 + size, b"WAVEfmt ", 16)
        stereo_16_bit = (1, 2, self._rate, 4 * self._rate, 4, 16)
        self._file.seek(0)
        self._file.write(_HEADER.pack(*riff, *stereo_16_bit, b"data", size))
