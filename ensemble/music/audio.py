"""Reads sound files of any kind, a block at a time."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.sounds import SOUND_KINDS

_BLOCK = 8192
_ID3_HEADER = 10
_MP3_FRAME = re.compile(rb"\0*\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_MP3_LENGTH = re.compile(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", re.DOTALL)


@dataclass(frozen=True)
class Audio:
    """An open sound file. It closes when its blocks end or are let go."""

    rate: int
    blocks: Iterator[Singles]
    """Each is (frames, channels). Damage raises `EnsembleError` when it is reached."""

    def stereo(self, rate: int) -> Iterator[Singles]:
        """Blocks of two channels at this rate."""
        converter = soxr.ResampleStream(self.rate, rate, 2)
        for block in self.blocks:
            sides = np.nan_to_num(block[:, [0, min(1, block.shape[1] - 1)]]).clip(-1, 1)
            yield converter.resample_chunk(np.ascontiguousarray(sides))


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read where it can, and in an MP3 each seek leaves a glitch."""

    def seekable(self) -> bool:
        return False


def open_audio(path: Path, longest_s: float = math.inf) -> Audio:
    """A sound file, which is refused as soon as it shows that it lasts over `longest_s`."""
    try:
        rate, stated_s, blocks = _open_plain(path) or _open_packed(path)
    except OSError as error:
        raise EnsembleError(f"{path}: {error.strerror}. Name a file that you can read.") from error
    if stated_s > longest_s:
        raise _too_long(path, longest_s)

    def limited() -> Iterator[Singles]:
        frames = 0
        for block in blocks:
            frames += len(block)
            if frames > longest_s * rate:
                raise _too_long(path, longest_s)
            yield block

    return Audio(rate, limited())


def hides_its_length(path: Path) -> bool:
    """Whether a file is an MP3 with no true length header. libsndfile stops at its own guess."""
    with path.open("rb") as file:
        while (tag := file.read(_ID3_HEADER)).startswith(b"ID3"):
            file.seek(sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1])), 1)
        start = file.seek(-len(tag), 1)
        head = file.read(200)
    if not (start or _MP3_FRAME.match(head) or path.suffix.lower() == ".mp3"):
        return False
    stated = _MP3_LENGTH.search(head)
    held = path.stat().st_size - start
    return not stated or abs(int.from_bytes(stated[1]) - held) > 1000


def unreadable(path: Path) -> EnsembleError:
    """The refusal of a file in which no sound is found."""
    return EnsembleError(f"{path}: it is no sound file, or is damaged. Use {SOUND_KINDS}.")


def damaged(path: Path) -> EnsembleError:
    """The refusal of a sound file that breaks off."""
    return EnsembleError(f"{path}: it is damaged or cut short. Copy it again.")


def _open_plain(path: Path) -> tuple[int, float, Iterator[Singles]] | None:
    if hides_its_length(path):
        return None
    try:
        file = _Forward(path)
    except (soundfile.SoundFileError, UnicodeError, TypeError):
        return None

    def blocks() -> Iterator[Singles]:
        with file:
            try:
                while len(block := file.read(_BLOCK, dtype="float32", always_2d=True)):
                    yield block
            except soundfile.SoundFileError as error:
                raise damaged(path) from error

    return file.samplerate, file.frames / file.samplerate, blocks()


def _open_packed(path: Path) -> tuple[int, float, Iterator[Singles]]:
    # FFmpeg is large, so it is loaded only for a file that needs it.
    from ensemble.music.packed import open_packed

    return open_packed(path)


def _too_long(path: Path, longest_s: float) -> EnsembleError:
    limit = f"{longest_s / 60:g} minutes" if longest_s > 120 else f"{longest_s:g} s"
    return EnsembleError(f"{path}: it lasts over {limit}. Use a shorter one.")
