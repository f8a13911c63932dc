"""The messages of the apps that send OSC."""

import json

import numpy as np
import pytest
from pythonosc.osc_message_builder import build_msg

from ensemble.links.devices.osc import OscPhone, read_osc, read_zig_sim
from ensemble.links.wire import Motion, Status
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


def streamed(phone, packets, start=0.0, seconds=1.0):
    """What the room is told when these packets come 50 times a second."""
    times = start + np.arange(round(50 * seconds)) / 50
    return [said for now in times for packet in packets for said in phone.feed(packet, now)]


def last_acc(said):
    return [message for message in said if isinstance(message, Motion)][-1].acc[-1]


def by_axis(sensor, values):
    return [[(f"{sensor}/{axis}", [value])] for axis, value in zip("XYZ", values, strict=False)]


@pytest.mark.parametrize(
    "packets",
    [
        by_axis("/accelerometer", (0, 2, G)),
        by_axis("/accelerometer", (0, 2, G))[::-1],
        [*by_axis("/linearacceleration", (0, 2, 0)), *by_axis("/gravity", (0, 0, G))],
        [[("/wek/inputs", [0, 2, G])]],
        [[("/wek/inputs", [0, -2 / G, -1, 5, 5, 5])]],
        [[("/accel", [0, 2, G])]],
        [[("/ZIGSIM/u/accel", [0, -2 / G, 0])], [("/ZIGSIM/u/gravity", [0, 0, -1])]],
        [[("/light", [3])], [("/accelerometer", [0, 2, G])]],
    ],
)
def test_other_layouts_play_every_sample_with_nothing_to_say(packets):
    said = streamed(phone := OscPhone(), packets)
    assert (last_acc(said), phone.advice) == (pytest.approx([0, 2, G]), None)
    assert sum(len(motion.acc) for motion in said) in (49, 50)


def test_an_axis_that_is_left_out_keeps_its_value():
    streamed(phone := OscPhone(), by_axis("/accelerometer", (0, 2, G)))
    said = streamed(phone, by_axis("/accelerometer", (1,)), 1)
    assert last_acc(said) == pytest.approx([1, 2, G])


def test_zig_sim_as_json():
    sensors = {"accel": (0, -2 / G, 0), "gravity": (0, 0, -1), "gyro": (0, 0, np.pi)}
    data = {name: dict(zip("zyx", v[::-1], strict=True)) for name, v in sensors.items()}
    packet = {"timestamp": "2026_01_01_10:00:00.000", "sensordata": data | {"touch": []}}
    (motion,) = OscPhone().feed(read_zig_sim(json.dumps(packet).encode()), 5.0)
    assert [*motion.acc[0], *motion.gyro[0]] == pytest.approx([0, 2, G, 0, 0, 180])


@pytest.mark.parametrize(
    ("address", "scale"),
    [("/ZIGSIM/u/accel", -G), ("/gyrosc/accel", -G), ("/linearacceleration", 1)],
)
def test_with_no_gravity_it_plays_as_if_face_up_and_warns_until_that_is_on(address, scale):
    phone, moving = OscPhone(), [(address, [0, 2 / scale, 0])]
    said = streamed(phone, [moving])
    assert last_acc(said) == pytest.approx([0, 2, G])
    assert ["Gravity" in m.warning for m in said if isinstance(m, Status)] == [True]
    said = streamed(phone, [[*moving, ("/gravity", [G / scale, 0, 0])]], 1)
    assert (last_acc(said), phone.advice) == (pytest.approx([G, 2, 0]), None)
    assert [m.warning for m in said if isinstance(m, Status)] == [None]


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (("/1/fader\x1b2", [0.5]), "/1/fader2, which Ensemble cannot play"),
        (("/wek/inputs", [320, 200]), "/wek/inputs, which"),
        (("/wek/inputs", [320, 200, 40]), "/wek/inputs, but no gravity"),
        (("/u/accel", [0, 0.01, 0]), "Switch on Gravity"),
        (("/gyroscope", [0, 0, 1]), "Switch on the app's accelerometer"),
    ],
)
def test_what_cannot_play_is_named(message, words):
    assert streamed(phone := OscPhone(), [[message]]) == []
    assert words in phone.advice.text


def test_shaking_with_no_gravity_is_not_taken_for_gravity_in_g():
    phone = OscPhone()
    streamed(phone, [[("/wek/inputs", [0, 0, 0.02])]])
    for n in range(400):
        assert not phone.feed([("/wek/inputs", [1.5 * np.sin(n / 3), 0, 0])], 1 + n / 50)


@pytest.mark.parametrize("start", [1.0, 10.0])
def test_nothing_of_one_app_is_kept_for_the_next(start):
    phone = OscPhone()
    streamed(phone, [[("/accxyz", [0, 0, -1]), ("/gyro", [1, 1, 1])]])
    said = streamed(phone, [[("/accxyz", [0, 0, G])]], start, 2)
    assert (last_acc(said), said[-1].gyro) == (pytest.approx([0, 0, G]), None)
    said = streamed(phone, [[("/u/accel", [0, 0, 0]), ("/u/gravity", [0, -1, 0])]], start + 2)
    assert last_acc(said) == pytest.approx([0, G, 0])


@pytest.mark.parametrize("gap_s", [0.3, 0.45, 0.6, 1.5, 5])
def test_a_dropout_is_not_taken_for_gravity_being_off(gap_s):
    phone, packets = OscPhone(), [[("/linearacceleration", [0, 0, 0])], [("/gravity", [0, G, 0])]]
    said = streamed(phone, packets) + streamed(phone, packets, 1 + gap_s)
    assert {tuple(acc) for motion in said for acc in motion.acc} == {(0, G, 0)}
