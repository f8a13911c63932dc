"""SensorSpot's message."""

import json

import pytest

from ensemble.links import wire
from ensemble.links.devices.sensor_spot import SensorSample, SensorSpot


def test_sensorspot():
    message = {
        "type": "android.sensor.accelerometer",
        "timestamp": 3925657519043709,
        "values": [0.31892395, -0.97802734, 10.049896],
    }
    (motion,) = SensorSpot().feed(wire.decode(json.dumps(message).encode(), SensorSample))
    assert (motion.t, motion.acc) == (pytest.approx(3925657.519043709), [message["values"]])


def test_a_gyroscope_alone_is_named_and_its_last_value_is_not_kept():
    phone = SensorSpot()
    phone.feed(SensorSample("android.sensor.gyroscope", 1e9, [1, 1, 1]))
    assert "android.sensor.gyroscope, but no acceleration" in phone.advice.text
    turning = [
        phone.feed(SensorSample("android.sensor.accelerometer", ns, [0, 0, 9.8]))[0].gyro
        for ns in (1.01e9, 60e9)
    ]
    assert ([bool(gyro) for gyro in turning], phone.advice) == ([True, False], None)
