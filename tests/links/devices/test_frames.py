"""The vendors' test vectors and the apps' messages, however their bytes are split."""

import base64
import json
import struct
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_message_builder import build_msg

from ensemble.links import bangle, polar, wire
from ensemble.links.devices.microbit import MicroBit, PineTime
from ensemble.links.devices.osc import OscPhone, read_osc
from ensemble.links.devices.sensor_logger import Push, SensorLogger
from ensemble.links.devices.sensor_spot import Event, SensorSpot
from ensemble.links.devices.strap import Measurement, decode_measurement
from ensemble.motion.recording import G
from ensemble.motion.witmotion import Decoder

WIT = bytes.fromhex("55 61 D8 FD 39 05 DE 05 BB 01 FF 00 FB FF AB 0F B1 ED 80 8A")
WIT_TAIL = bytes.fromhex("1A 06 16 0E 29 01 19 03")
WIT_SERIAL = bytes.fromhex(
    "55 51 03 00 0B 00 4D 08 DE 09 F0 55 52 F5 FF EA FF 15 00 DE 09 80 55 53 3A 00 DF FF 1C 00 58 2D 61"
)
CUTS = st.lists(st.integers(0, 120), max_size=30)


def in_pieces(feed, data, cuts):
    edges = sorted({0, *cuts, len(data)})
    return [found for a, b in zip(edges, edges[1:], strict=False) for found in feed(data[a:b])]  # noqa: RUF007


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


@given(CUTS)
def test_the_watchs_lines_come_through_console_text_and_flow_control(cuts):
    batch = (
        b"@M" + base64.b64encode(struct.pack("<BI6h", 7, 5010, 0, 0, -2048, 2048, 0, 0)) + b"\r\n"
    )
    stream = (
        b">Uncaught @Mxx\r\n"
        + batch[:9]
        + b"\x13"
        + batch[9:]
        + batch
        + b">@P4,6000\r\n\x11@B77\r\n"
    )
    lines = bangle.Lines()
    motion = wire.Motion(5.0, 100, [(0, 0, G), (0, G, 0)])
    assert in_pieces(lines.feed, stream, cuts) == [
        motion,
        wire.Pong(4, 6.0),
        wire.Status(battery=77),
    ]
    assert not lines.paused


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


def test_bare_samples():
    assert PineTime.decode(bytes.fromhex("00 00 00 02 00 FC")) == [(0, G / 2, -G)]
    assert MicroBit.decode(struct.pack("<3h", -1000, 0, 500)) == [pytest.approx((-G, 0, G / 2))]


@given(
    st.binary(max_size=80),
    st.sampled_from([b"", b"Ua", b"@M", b"\x02" + bytes(8) + b"\x80", b"#bundle\0", b"/a\0\0,f"]),
)
def test_no_bytes_upset_a_decoder(data, start):
    data = start + data
    assert len(Decoder().feed(data, last=True)) <= len(data) / 11
    assert len(bangle.Lines().feed(data + b"\n")) <= 1 + data.count(b"\n")
    assert (frame := polar.decode_frame(data)) is None or np.isfinite(frame.values).all()
    assert (found := decode_measurement(data)) is None or found.bpm >= 0
    try:
        assert all(np.isfinite(values).all() for _, values in read_osc(data))
    except wire.BrokenMessageError as error:
        assert "OSC" in str(error)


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


def test_sensorspot():
    message = {
        "type": "android.sensor.accelerometer",
        "timestamp": 3925657519043709,
        "values": [0.31892395, -0.97802734, 10.049896],
    }
    (motion,) = SensorSpot().feed(wire.decode(json.dumps(message).encode(), Event))
    assert (motion.t, motion.acc) == (pytest.approx(3925657.519043709), [message["values"]])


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
