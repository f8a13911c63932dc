"""Sensor Logger's messages, from each platform."""

import json

import numpy as np
import pytest

from ensemble.links import wire
from ensemble.links.devices.sensor_logger import Push, SensorLogger
from ensemble.motion.recording import G


def push(sensors, session=None, after_s=0.0):
    readings = [
        {
            "name": name.replace("_", " "),
            "time": 1_700_000_000_000_000_000 + round(after_s * 1e9) + n * 10_000_000,
            "values": values if isinstance(values, dict) else dict(zip("xyz", values, strict=True)),
        }
        for n in range(5)
        for name, values in sensors.items()
    ]
    return wire.decode(json.dumps({"sessionId": session, "payload": readings[::-1]}).encode(), Push)


def pushed(**sensors):
    return SensorLogger().feed(push(sensors), 1_700_000_000.1)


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


def z_after(*messages):
    """The last sample's z, when one phone sends these (recording, sensors) a tenth of a second apart."""
    phone = SensorLogger()
    for n, (session, sensors) in enumerate(messages):
        said = phone.feed(push(sensors, session, n / 10), 1_700_000_000.1 + n / 10)
    return said[-1].acc[-1][2]


def phone_with(gravity):
    return {"accelerometer": (0, 0, 0), "gravity": gravity}


APPLE_WATCH = {"wrist_motion": wrist((0, 0, 0), (0, 0, -1))}
STANDARD_WATCH = {"wrist_motion": wrist((0, 0, 0), (0, 0, G))}
FLAT_IPHONE, FLAT_ANDROID = phone_with((0, 0, -G)), phone_with((0, 0, G))


@pytest.mark.parametrize(
    "messages",
    [
        [("a", FLAT_IPHONE), ("a", APPLE_WATCH)],
        [("a", APPLE_WATCH), ("b", STANDARD_WATCH)],
        [(None, APPLE_WATCH), (None, STANDARD_WATCH)],
        [("a", FLAT_IPHONE), ("b", FLAT_ANDROID)],
        [("a", APPLE_WATCH), ("b", FLAT_IPHONE)],
        [("a", phone_with((0, -G, 0))), ("a", FLAT_IPHONE)],
        [("a", phone_with((0, G, 0))), ("a", FLAT_ANDROID)],
        [("a", phone_with((G, 0, 0))), ("a", FLAT_IPHONE)],
        [("a", {"accelerometer": (0, 0, 0)}), ("a", FLAT_IPHONE)],
        [("a", {"accelerometeruncalibrated": (0, 0, -1)}), ("a", FLAT_IPHONE)],
        [("a", FLAT_ANDROID), ("a", FLAT_IPHONE | {"accelerometeruncalibrated": (0, 0, -1)})],
        [
            ("a", {"accelerometeruncalibrated": (0, 0, -1)}),
            ("b", {"accelerometeruncalibrated": (0, 0, G)}),
        ],
    ],
)
def test_each_recording_sensor_and_source_of_gravity_has_its_own_scale(messages):
    assert z_after(*messages) == pytest.approx(G)


def test_a_phone_that_is_turned_over_reads_as_turned_over_even_past_a_test_message():
    assert z_after(("a", FLAT_IPHONE), (None, {}), ("a", FLAT_ANDROID)) == pytest.approx(-G)


def test_sensor_logger_with_no_acceleration_is_told_what_to_switch_on():
    phone = SensorLogger()
    assert phone.feed(push({"gyroscope": (0, 0, 1)}), 0) == []
    assert "gyroscope, but no acceleration. Switch on Accelerometer" in phone.advice.text
    phone.feed(push(FLAT_ANDROID), 0.1)
    assert phone.advice is None
