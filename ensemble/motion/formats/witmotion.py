"""WitMotion's binary SD-card files. The text that its apps write is a plain table."""

from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.witmotion import Decoder


def _open_card(content: Content, _: ReadOptions) -> Source | None:
    if not _holds_frames(content.head):
        return None
    rows: list[list[str]] = []
    time = ""
    for frame in Decoder().feed(content.whole(), last=True):
        if frame.time:
            time = frame.time.replace(tzinfo=None).isoformat()
        if frame.acc:
            rows.append([time, *map(str, frame.acc)])
        if frame.gyro and rows:
            rows[-1][4:] = map(str, frame.gyro)
    if not rows:
        return None
    header = ["time" if time else "", "ax (m/s2)", "ay", "az", "gx", "gy", "gz"]
    return Source(Table(content.name, header, rows, [1] * len(rows)))


def _holds_frames(head: bytes) -> bool:
    if b"\x00" not in head and head.isascii():
        return False
    return len(Decoder().feed(head, last=True)) >= max(len(head) / 80, 1)


FORMAT = Format(open=_open_card)
