"""Sensor Logger's messages, from each platform."""

import json

import numpy as np
import pytest

from ensemble.links import wire
from ensemble.links.devices.sensor_logger import Push, SensorLogger
from ensemble.motion.recording import G


def pushed(**sensors):
    readings = [
        {
            "name": name.replace("_", " "),
            "time": 1_700_000_000_000_000_000 + n * 10_000_000,
            "values": values if isinstance(values, dict) else dict(zip("xyz", values, strict=True)),
        }
        for n in range(5)
        for name, values in sensors.items()
    ]
    return SensorLogger().feed(
        wire.decode(json.dumps({"payload": readings[::-1]}).encode(), Push), 1_700_000_000.1
    )


def wrist(acc, gravity):
    parts = {"acceleration": acc, "gravity": gravity, "rotationRate": (0, 0, 1)}
    return {
        part + axis: value
        for part, values in parts.items()
        for axis, value in zip("XYZ", values, strict=True)
    }


@pytest.mark.parametrize(
    "sensors",
    [
        {"totalacceleration": (0, 2, G), "accelerometer": (0, 2, 0)},
        {"accelerometer": (0, 2, 0), "gravity": (0, 0, G)},
        {"accelerometer": (0, -2, 0), "gravity": (0, 0, -G)},
        {"accelerometeruncalibrated": (0, -2 / G, -1)},
        {"wrist_motion": wrist((-2 / G, 0, 0), (0, 0, -1)), "accelerometer": (5, 5, 5)},
        {"wrist_motion": wrist((2, 0, 0), (0, 0, G))},
    ],
)
def test_sensor_logger_is_put_right_on_every_platform(sensors):
    status, motion = pushed(**sensors)
    assert (status.warning, motion.t, motion.hz) == (None, 1_700_000_000, 100)
    assert np.array(motion.acc) == pytest.approx(np.tile([0, 2, G], (5, 1)))


def test_sensor_logger_warns_of_no_gravity_and_passes_on_the_heart():
    heart, *_, status, _ = pushed(accelerometer=(0, 0, 0), heart_rate={"bpm": 71})
    assert (heart.bpm, "Gravity" in status.warning) == (71, True)
