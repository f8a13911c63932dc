"""The watch's lines, however their bytes are split."""

import base64
import struct

from hypothesis import given

from ensemble.links import wire
from ensemble.links.devices import bangle
from ensemble.motion.recording import G
from tests.links.devices.pieces import CUTS, in_pieces


@given(CUTS)
def test_the_watchs_lines_come_through_console_text_and_flow_control(cuts):
    batch = (
        b"@M" + base64.b64encode(struct.pack("<BI6h", 7, 5010, 0, 0, -2048, 2048, 0, 0)) + b"\r\n"
    )
    stream = (
        b">Uncaught @Mxx\r\n"
        + batch[:9]
        + b"\x13"
        + batch[9:]
        + batch
        + b">@P4,6000\r\n\x11@B77\r\n"
    )
    lines = bangle.Lines()
    motion = wire.Motion(5.0, 100, [(0, 0, G), (0, G, 0)])
    assert in_pieces(lines.feed, stream, cuts) == [
        motion,
        wire.Pong(4, 6.0),
        wire.Status(battery=77),
    ]
    assert not lines.paused
