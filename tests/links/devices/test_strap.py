"""The standard heart-rate measurement."""

import pytest

from ensemble.links.devices.strap import Measurement, decode_measurement


@pytest.mark.parametrize(
    ("data", "value"),
    [
        ("00 FF", (255, None, None, ())),
        ("01 80 80", (32896, None, None, ())),
        ("06 00", (0, True, None, ())),
        ("04 00", (0, False, None, ())),
        ("08 00 7F 80", (0, None, 32895, ())),
        ("11 00 00 FF FF 7F 80", (0, None, None, (65535 / 1024, 32895 / 1024))),
        ("10 58 19 03 0F 03", (88, None, None, (793 / 1024, 783 / 1024))),
    ],
)
def test_heart_rate_measurements(data, value):
    assert decode_measurement(bytes.fromhex(data)) == Measurement(*value)
