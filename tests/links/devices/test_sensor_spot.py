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
