"""Devices, simulated at their wire protocols, all the way to notes in a live room."""

import asyncio
import contextlib
import json
import os
import pty
import socket
import struct
import subprocess
import time
import tty
from pathlib import Path

import numpy as np
import pytest
from bleak.exc import BleakDBusError, BleakError, BleakGATTProtocolError
from paho.mqtt.client import MQTTv5
from pythonosc.udp_client import SimpleUDPClient

from ensemble.links.bridge import Bridge
from ensemble.links.devices import bangle, polar, strap, wit
from ensemble.links.devices.microbit import MicroBit
from ensemble.links.mqtt import Address
from ensemble.links.wire import Topics
from ensemble.motion.recording import G
from tests.support.live import (
    ENSEMBLE,
    LiveRoom,
    ensemble,
    flicks,
    free_port,
    mosquitto,
    result,
    until,
)
from tests.support.needs import needs
from tests.support.radio import Gadget, radio

FLICK = flicks("flick_left")


async def eventually(condition, seconds=30):
    await asyncio.to_thread(until, condition, seconds)


@contextlib.asynccontextmanager
async def bridged(room, *gadgets):
    task = asyncio.create_task(
        Bridge(Address(port=room.port), Topics(), radio(*gadgets), print).run()
    )
    try:
        yield
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


def paced(samples, hz):
    start = time.monotonic()
    for n, sample in enumerate(samples):
        time.sleep(max(start + n / hz - time.monotonic(), 0))
        yield n, sample


def wit_frame(acc):
    return b"Ua" + struct.pack("<9h", *np.round(acc / G * 2048).astype(int), *[0] * 6)


def warning(room):
    return "".join(player["link"]["warning"] for player in room.state["players"])


@needs("node")
@pytest.mark.slow
def test_the_watch_app_plays_buzzes_on_the_beat_outlives_its_button_and_is_restored(tmp_path):
    on_left_wrist = FLICK.acc[:, [1, 0, 2]] * [1, 1, -1] / G
    (tmp_path / "samples.json").write_text(json.dumps(on_left_wrist.tolist()))

    async def main(room):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        node = await asyncio.create_subprocess_exec(
            "node",
            Path(__file__).parents[2] / "support/bangle.js",
            tmp_path / "samples.json",
            **pipes,
        )
        watch = Gadget("Bangle.js 1a2b", "AA:1A:2B", {bangle.TO_WATCH: b"", bangle.FROM_WATCH: b""})
        watch.on_write, watch.on_drop = (
            lambda _, data: node.stdin.write(data),
            lambda: node.stdin.write(b"\0"),
        )

        async def relay():
            while data := await node.stdout.read(999):
                watch.notify(bangle.FROM_WATCH, data, 20)

        relaying = asyncio.create_task(relay())
        async with bridged(room, watch):
            await eventually(lambda: len(room.notes()) >= 2)
            link = room.state["players"][0]["link"]
            room.post("/api/buzz", device="bangle.js-1a2b")
            await eventually(lambda: len(room.notes()) >= 3)
            watch.drop()
            await eventually(lambda: watch.connections == 2 and len(room.notes()) >= 4)
            node.stdin.write(b"\1")
            await eventually(lambda: "button is held" in warning(room))
            await eventually(lambda: not warning(room))
            played = len(room.notes())
            await eventually(lambda: len(room.notes()) > played)
            assert watch.connections == 2
        node.stdin.close()
        await relaying
        return link, [json.loads(line) for line in (await node.stderr.read()).splitlines()]

    with LiveRoom() as room:
        link, events = asyncio.run(main(room))
        beats = (
            np.array([at for at, kind, *_ in events if kind == "buzz"]) - room.state["origin"]
        ) / 0.6
        assert {(n["device"], n["gesture"]) for n in room.notes()} == {
            ("bangle.js-1a2b", "flick_left")
        }
    assert (link["kind"], link["battery"], link["hz"]) == (
        "Bangle.js 2",
        77,
        pytest.approx(100, abs=25),
    )
    assert len(beats) >= 5
    assert [event[1:] for event in events].count(["buzz", 400]) == 1
    assert np.median(abs(beats - beats.round())) < 0.05
    told = [event[1:] for event in events if event[1] != "buzz"]
    # A ping or a cue finds no app between the press of the button and the new upload.
    assert [e for e in told if e != ["error", "ens is not defined"]] == [["load", 0xEC, 0, 80]] * 3


def test_sensors_connect_one_at_a_time_reconnect_alone_and_are_left_as_found():
    sensor = Gadget("WT901BLE68", "00:00:01", {wit.NOTIFY: b"", wit.WRITE: b""}, refusals=2)
    microbit = Gadget(
        "BBC micro:bit [zat]",
        "00:00:02",
        {MicroBit.characteristic: b"", MicroBit.period: b"\x50\0"},
    )
    belt = Gadget("HRM", "00:00:03", {strap.MEASUREMENT: b""}, (strap.Strap.service,))
    h10 = Gadget(
        "Polar H10 X",
        "00:00:04",
        dict.fromkeys((strap.MEASUREMENT, polar.CONTROL, polar.DATA), b""),
    )
    h10.on_write = lambda _, data: h10.notify(polar.CONTROL, b"\xf0" + data[:2] + b"\0\0")
    gadgets = (sensor, microbit, belt, h10, Gadget("Kettle", "00:00:05", {}))

    async def main(room):
        async with bridged(room, *gadgets):
            await eventually(lambda: all(gadget.listeners for gadget in gadgets[:4]))
            sensor.drop()
            await eventually(lambda: sensor.listeners)
            belt.notify(strap.MEASUREMENT, b"\x06\x48")
            h10.notify(polar.DATA, bytes.fromhex("00 00 94 35 77 00 00 00 00 00 E8 03 00"))
            h10.notify(polar.DATA, bytes.fromhex("02 00 94 35 77 00 00 00 00 01 00 00 00 00 E8 03"))
            start = time.monotonic()
            for n, acc in enumerate(FLICK.acc):
                await asyncio.sleep(start + n / 100 - time.monotonic())
                sensor.notify(wit.NOTIFY, wit_frame(acc), 13)
                if n % 2:
                    microbit.notify(
                        MicroBit.characteristic,
                        struct.pack("<3h", *np.round(acc / G * [-1024, 1024, -1024]).astype(int)),
                    )

    with LiveRoom() as room:
        heard = room.connect(
            "ensemble/main/devices/+/heart", "ensemble/main/devices/polar-h10-x-0004/motion"
        )
        asyncio.run(main(room))
        assert [note["gesture"] for note in room.notes()] == ["flick_left"] * 2
        assert [(m.get("bpm"), m.get("ecg")) for m in sorted(heard.on("heart"), key=len)] == [
            (72, None),
            (None, [1.0]),
        ]
        assert heard.on("motion")[0]["acc"] == [[0, 0, pytest.approx(G)]]
    assert [gadget.connections for gadget in gadgets] == [2, 1, 1, 1, 0]
    assert sensor.written[:2] == [wit.UNLOCK, wit.RATE_100_HZ]
    assert (microbit.written, h10.written[2:]) == (
        [b"\x14\0", b"\x50\0"],
        [b"\x03\x00", b"\x03\x02"],
    )


def test_a_usb_sensor_plays_over_a_pseudo_terminal():
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    with LiveRoom() as room:
        command = [
            *ENSEMBLE,
            "bridge",
            "--serial",
            os.ttyname(theirs),
            "--broker",
            f"127.0.0.1:{room.port}",
        ]
        with subprocess.Popen(command) as bridge:
            room.callback(bridge.kill)
            asked = b""
            while len(asked) < 10:
                asked += os.read(ours, 10)
            for _, acc in paced(FLICK.acc, 100):
                os.write(ours, wit_frame(acc))
            bridge.terminate()
        assert (asked, bridge.returncode) == (wit.UNLOCK + wit.RATE_100_HZ, 0)
        assert [note["gesture"] for note in room.notes()] == ["flick_left"]


@needs("mosquitto")
def test_apps_play_over_mqtt_5_http_and_osc(tmp_path):
    port, osc_port = free_port(), free_port()
    with (
        mosquitto(tmp_path, port),
        LiveRoom("--broker", f"127.0.0.1:{port}", "--osc-port", osc_port) as room,
    ):
        phone, osc, readings = (
            room.connect(protocol=MQTTv5).mqtt,
            SimpleUDPClient("127.0.0.1", osc_port),
            [],
        )
        assert room.http.post("/device/push", content=b"a test message").status_code == 200
        for n, acc in paced(FLICK.acc.tolist(), 100):
            osc.send_message("/accelerometer", acc)
            phone.publish(
                "android/sensor",
                json.dumps(
                    {"type": "android.sensor.accelerometer", "timestamp": n * 10**7, "values": acc}
                ),
            )
            readings.append(
                {
                    "name": "totalacceleration",
                    "time": 1_700_000_000 * 10**9 + n * 10**7,
                    "values": dict(zip("xyz", acc, strict=True)),
                }
            )
            if len(readings) == 20:
                phone.publish("sensor-logger", json.dumps({"deviceId": "a", "payload": readings}))
                room.http.post("/device/push", json={"deviceId": "b", "payload": readings})
                readings = []
        until(lambda: len(room.notes()) == 4, 5)
        played = {note["device"]: note["gesture"] for note in room.notes()}
    assert played == dict.fromkeys(
        ("sensorspot", "logger-a", "logger-b", "osc-127.0.0.1"), "flick_left"
    )


def test_with_no_bluetooth_the_bridge_and_the_doctor_say_so(monkeypatch):
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nowhere")
    done = ensemble("bridge")
    assert (
        done.returncode,
        done.stderr.count("\n"),
        "Bluetooth is not available" in done.stderr,
    ) == (1, 1, True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        found = result("doctor", "--mqtt-port", taken.getsockname()[1], "--http-port", free_port())
    checks = {check["name"]: check["ok"] for check in found["checks"] if check["name"] != "sound"}
    assert checks == {
        "bluetooth": False,
        "mqtt port": False,
        "http port": True,
        "model": True,
        "store": True,
    }


def polar_h10(number, *, error=None, pairs=True, status=0, hangs_up=False, uuids=None):
    """A strap that answers its start commands with `error` until it is paired."""
    uuids = (polar.CONTROL, polar.DATA) if uuids is None else uuids
    h10 = Gadget("Polar H10", f"00:00:0{number}", dict.fromkeys((strap.MEASUREMENT, *uuids), b""))

    def on_write(_, data):
        if hangs_up:
            h10.drop()
            raise BleakError("disconnected")
        if error and not (pairs and h10.pairings):
            raise error
        h10.notify(polar.CONTROL, b"\xf0" + data[:2] + bytes([status, 0]))

    h10.on_write = on_write
    return h10


def test_a_polar_h10_pairs_when_asked_to_and_is_otherwise_a_plain_strap():
    straps = [
        polar_h10(0, error=BleakGATTProtocolError(5)),
        polar_h10(1, error=BleakGATTProtocolError(15)),
        polar_h10(2, error=BleakDBusError("org.bluez.Error.NotPermitted", ["Not paired"])),
        polar_h10(3, error=BleakGATTProtocolError(5), pairs=False),
        polar_h10(4, error=BleakGATTProtocolError(3)),
        polar_h10(5, status=5),
        polar_h10(6, uuids=()),
        polar_h10(7, hangs_up=True),
    ]

    def beating(room, heard):
        links = {sensor["device"]: sensor["link"] for sensor in room.state["sensors"]}
        rated = {topic for topic, payload in list(heard.heard) if b'"bpm":72' in payload}
        return len(rated) == len(links) == 8 and straps[7].connections == 3 and links

    async def main(room, heard):
        async with bridged(room, *straps), asyncio.timeout(30):
            for _ in range(2):  # the second time, the state is newer than every status
                await asyncio.sleep(1)
                while not (links := beating(room, heard)):
                    for h10 in straps:
                        h10.notify(strap.MEASUREMENT, b"\x06\x48")
                    await asyncio.sleep(0.1)
        return [links[name]["warning"] for name in sorted(links)]

    with LiveRoom() as room:
        warnings = asyncio.run(main(room, room.connect("ensemble/main/devices/+/heart")))
    assert [h10.pairings for h10 in straps] == [1, 1, 1, 1, 0, 0, 0, 0]
    assert [h10.connections for h10 in straps] == [1] * 7 + [3]
    assert ["no ECG or movement" in text for text in warnings[:7]] == [False] * 3 + [True] * 4
    assert [h10.written[-1:] == [b"\x03\x02"] for h10 in straps] == [True] * 3 + [False] * 5
