"""Sound files that libsndfile cannot read whole: AAC, ALAC, WMA and some MP3s, through FFmpeg."""

import re
import uuid
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import av
import numpy as np
from av.container import InputContainer

from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.audio import damaged, unreadable

_ONLY_SOUND_FILES = {
    "format_whitelist": "mp3,aac,mov,asf,wav,aiff,caf,flac,ogg,matroska",
    "protocol_whitelist": "file",
}
"""FFmpeg would also follow a playlist, to other files and to the network."""
_ANY_TAGS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
)
"""Without this, av 18 refuses a tag that is not UTF-8. av 19 reads it, and has no such option."""
_GUESSED_LENGTH = ("mp3", "aac")
_MOST_LOST = 0.1
"""A song with a few bad frames still plays. One that lacks this share is damaged."""
_HEAD_BYTES = 200_000
_LOCKED_MP4 = re.compile(rb"stsd.{12}(drms|enca|aavd)", re.DOTALL)
_ASF = uuid.UUID("75b22630-668e-11cf-a6d9-00aa0062ce6c").bytes_le
_LOCKED_ASF = (
    uuid.UUID("2211b3fb-bd23-11d2-b4b7-00a0c955fc6e").bytes_le,
    uuid.UUID("298ae614-2622-4c17-b935-dae07ee9289c").bytes_le,
)


def open_packed(path: Path) -> tuple[int, float, Iterator[Singles]]:
    """The rate, the length in seconds if the file states one, and the blocks."""
    with path.open("rb") as file:
        if _is_locked(file):
            raise EnsembleError(
                f"{path}: it is copy-protected (DRM), so only its shop's player can play it.",
                cure="Use a copy without protection.",
                code=Code.WRONG_KIND,
            )
    try:
        container = av.open(f"file:{path}", "r", container_options=_ONLY_SOUND_FILES, **_ANY_TAGS)
    except (av.FFmpegError, UnicodeError) as error:
        raise unreadable(path) from error
    stated_s = 0.0
    if container.duration and container.format.name not in _GUESSED_LENGTH:
        stated_s = container.duration / av.time_base
    frames = _frames(container, path, stated_s)
    # Only a decoded frame has the true rate: HE-AAC states half of it.
    if (first := next(frames, None)) is None:
        raise unreadable(path)
    return first.rate, stated_s, _blocks(chain([first], frames), first)


def _frames(container: InputContainer, path: Path, stated_s: float) -> Iterator[av.AudioFrame]:
    packets = lost = 0
    seconds = 0.0
    with container:
        if not container.streams.audio:
            return
        try:
            for packet in container.demux(container.streams.audio[0]):
                packets += 1
                try:
                    decoded = packet.decode()
                except av.FFmpegError:
                    lost += 1
                    continue
                for frame in decoded:
                    seconds += frame.samples / frame.rate
                    yield frame
        except (av.FFmpegError, IndexError) as error:
            raise damaged(path) from error
    if lost > _MOST_LOST * packets + 2 or seconds < (1 - _MOST_LOST) * stated_s - 0.5:
        raise damaged(path)


def _blocks(frames: Iterator[av.AudioFrame], first: av.AudioFrame) -> Iterator[Singles]:
    """The frames in the form of the first. Files that were joined can change theirs on the way."""
    layout = "mono" if first.layout.nb_channels == 1 else "stereo"
    form, converter = None, None
    for frame in frames:
        own_form = (frame.format.name, frame.layout.name, frame.rate)
        if converter is None or own_form != form:
            form, converter = own_form, av.AudioResampler("fltp", layout, first.rate)
        for converted in converter.resample(frame):
            yield np.asarray(converted.to_ndarray().T, np.float32)


def _is_locked(file: BinaryIO) -> bool:
    """Whether an MP4 or a WMA says that its sound is encrypted. FFmpeg would decode it to noise."""
    head = file.read(_HEAD_BYTES)
    if head.startswith(_ASF):
        header = head + file.read(min(int.from_bytes(head[16:24], "little"), 50 * _HEAD_BYTES))
        return any(mark in header for mark in _LOCKED_ASF)
    if head[4:8] != b"ftyp":
        return False
    file.seek(0)
    for _ in range(20):
        box = file.read(8)
        size = int.from_bytes(box[:4])
        if box[4:] == b"moov":
            return bool(_LOCKED_MP4.search(file.read(_HEAD_BYTES)))
        if size < 8:
            break
        file.seek(size - 8, 1)
    return False
