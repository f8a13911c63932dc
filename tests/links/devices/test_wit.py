"""WitMotion's test vectors, however their bytes are split."""

from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.motion.recording import G
from ensemble.motion.witmotion import Decoder
from tests.links.devices.pieces import CUTS, in_pieces

WIT = bytes.fromhex("55 61 D8 FD 39 05 DE 05 BB 01 FF 00 FB FF AB 0F B1 ED 80 8A")
WIT_TAIL = bytes.fromhex("1A 06 16 0E 29 01 19 03")
WIT_SERIAL = bytes.fromhex(
    "55 51 03 00 0B 00 4D 08 DE 09 F0 55 52 F5 FF EA FF 15 00 DE 09 80 55 53 3A 00 DF FF 1C 00 58 2D 61"
)


@given(CUTS, st.sampled_from([b"", WIT_TAIL]), st.sampled_from([b"", b"Ua\x01", WIT[7:]]))
def test_witmotion_ble_frames(cuts, tail, junk):
    frames = in_pieces(Decoder().feed, junk + (WIT + tail) * 3, cuts)
    assert len(frames) == 3
    for frame in frames:
        assert np.divide(frame.acc, G) == pytest.approx([-0.2695, 0.6528, 0.7334], abs=1e-4)
        assert (*frame.gyro, *frame.angles) == pytest.approx(
            [27.039, 15.564, -0.305, 22.033, -25.746, -165.234], abs=1e-3
        )
        assert frame.time == (datetime(2026, 6, 22, 14, 41, 1, 793_000, UTC) if tail else None)


@given(CUTS)
def test_witmotion_serial_frames(cuts):
    acc, gyro, angles = in_pieces(Decoder().feed, WIT_SERIAL[:10] + b"\x00" + WIT_SERIAL, cuts)
    assert (*np.divide(acc.acc, G), acc.temperature) == pytest.approx(
        [0.0015, 0.0054, 1.0376, 25.26], abs=1e-4
    )
    assert (*gyro.gyro, *angles.angles) == pytest.approx(
        [-0.671, -1.343, 1.282, 0.319, -0.181, 0.154], abs=1e-3
    )
