"""WitMotion's binary SD-card files. The text that its apps write is a plain table."""

from collections.abc import Iterator

import numpy as np

from ensemble.motion.arrays import array_source
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.options import ReadOptions
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.witmotion import Decoder


def _open_card(content: Content, _: ReadOptions) -> Source | None:
    if not _holds_frames(content.head):
        return None
    return array_source(content.name, "WitMotion", "m/s2", lambda: _rows(content))


def _rows(content: Content) -> Iterator[Floats]:
    """A row for each acceleration. The last one waits, as its rotation may be in the next frame."""
    decoder, time = Decoder(), np.nan
    rows: list[list[float]] = []
    for chunk, last in content.chunks(lines=False):
        for frame in decoder.feed(chunk, last=last):
            if frame.time:
                time = frame.time.timestamp()
            if frame.acc:
                rows.append([time, *frame.acc, np.nan, np.nan, np.nan])
            if frame.gyro and rows:
                rows[-1][4:] = frame.gyro
        done = len(rows) if last else len(rows) - 1
        yield np.array(rows[:done])
        del rows[:done]


def _holds_frames(head: bytes) -> bool:
    if b"\x00" not in head and head.isascii():
        return False
    return len(Decoder().feed(head, last=True)) >= max(len(head) / 80, 1)


FORMAT = Format(open=_open_card)
