"""Polar's test vectors."""

import struct

import numpy as np
import pytest

from ensemble.links.devices import polar


@pytest.mark.parametrize(
    ("data", "factor", "last_ns", "values"),
    [
        ("00 00 94 35 77 00 00 00 00 00 02 80 FF 02 80 00", 1, 2_000_000_000, [[-32766], [32770]]),
        (
            "02 00 94 35 77 00 00 00 00 01 F7 FF FF FF E7 03 F8 FF FE FF E5 03",
            1,
            2_000_000_000,
            [[-9, -1, 999], [-8, -2, 997]],
        ),
        (
            "02 65 00 00 00 00 00 00 00 81 F1 FF 14 00 F0 03 06 01 7B 0F 08",
            1,
            101,
            [[-15, 20, 1008], [-20, 17, 1008]],
        ),
        (
            "02 65 00 00 00 00 00 00 00 80 71 07 F0 6A 9E 8D 0A 02 BE 5C BE BA 2F 96 B3 EE",
            0.000244,
            101,
            np.array([[1905, 27376, -29282], [2095, 27271, -29367], [2285, 27165, -29451]]) * 0.244,
        ),
    ],
)
def test_polar_frames(data, factor, last_ns, values):
    frame = polar.decode_frame(bytes.fromhex(data), factor)
    assert (frame.last_ns, frame.values) == (last_ns, pytest.approx(np.array(values)))
    assert polar.scale_factor(
        b"\xf0\x02\x02\x00\x00\x05\x01" + struct.pack("<f", factor)
    ) == pytest.approx(factor)
