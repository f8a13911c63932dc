"""The bare samples of the micro:bit and the PineTime."""

import struct

import pytest

from ensemble.links.devices.microbit import MicroBit, PineTime
from ensemble.motion.recording import G


def test_bare_samples():
    assert PineTime.decode(bytes.fromhex("00 00 00 02 00 FC")) == [(0, G / 2, -G)]
    assert MicroBit.decode(struct.pack("<3h", -1000, 0, 500)) == [pytest.approx((-G, 0, G / 2))]
