"""The messages of the apps that send OSC."""

import pytest
from pythonosc.osc_message_builder import build_msg

from ensemble.links.devices.osc import OscPhone, read_osc
from ensemble.motion.recording import G


@pytest.mark.parametrize(
    "messages",
    [
        {
            "/accelerometer": (0.0, 2.0, G),
            "/linearacceleration": (0.0, 2.0, 0.0),
            "/gravity": (0.0, 0.0, G),
        },
        {"/ZIGSIM/u/accel": (0.0, -2 / G, 0.0), "/ZIGSIM/u/gravity": (0.0, 0.0, -1.0)},
        {
            "/gyrosc/accel": (0.0, -2 / G, 0.0),
            "/gyrosc/grav": (0.0, 0.0, -1.0),
            "/gyrosc/gyro": (1.0, 1.0, 1.0),
        },
        {"/accxyz": (0.0, -2 / G, -1.0)},
    ],
)
def test_osc_apps(messages):
    read = [
        m
        for address, values in messages.items()
        for m in read_osc(build_msg(address, values).dgram)
    ]
    (motion,) = OscPhone().feed(read, 5.0)
    assert (motion.acc, motion.gyro) == ([pytest.approx([0, 2, G], abs=1e-5)], None)
