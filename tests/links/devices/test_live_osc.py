"""Apps that send by UDP, against a live room."""

import json
import socket

import pytest
from pythonosc.osc_message_builder import build_msg

from benchmarks.corpus import DATA
from ensemble.motion.recording import G
from tests.links.devices.test_live import paced
from tests.support.live import LiveRoom, flicks, free_port
from tests.support.needs import shared


def zig_sim_json(acc):
    sensors = {"accel": (acc - [0, 0, G]) / -G, "gravity": (0, 0, -1)}
    data = {name: dict(zip("xyz", values, strict=True)) for name, values in sensors.items()}
    return [json.dumps({"device": {}, "timestamp": "", "sensordata": data}).encode()]


def osc(*messages):
    return [build_msg(address, [*map(float, values)]).dgram for address, values in messages]


@pytest.mark.parametrize(
    ("packets", "gesture", "news"),
    [
        (
            lambda acc: osc(*((f"/accelerometer/{a}", [acc[n]]) for n, a in enumerate("XYZ"))),
            "flick_left",
            [],
        ),
        (lambda acc: osc(("/ZIGSIM/u/accel", (acc - [0, 0, G]) / -G)), "forward", ["on Gravity"]),
        (lambda acc: osc(("/wek/inputs", acc)), "flick_up", []),
        (zig_sim_json, "flick_left", []),
        (lambda acc: osc(("/my/sensor", acc)), None, ["sends /my/sensor, which"]),
        (lambda _: [b"1,2,3", b'{"x": 1}'], None, ["send OSC"]),
    ],
    ids=["per axis", "no gravity", "wekinator", "json", "unknown", "not osc"],
)
def test_an_osc_app_plays_or_the_room_says_once_what_is_wrong(packets, gesture, news):
    port = free_port()
    with LiveRoom("--osc-port", port) as room, socket.socket(type=socket.SOCK_DGRAM) as phone:
        for _, acc in paced(flicks(gesture or "forward", gap=2, hz=50).acc, 50):
            for packet in packets(acc):
                phone.sendto(packet, ("127.0.0.1", port))
        said = [line["text"] for line in room.state["news"] if "osc-127.0.0.1" in line["text"]]
        assert [note["gesture"] for note in room.notes()] == [gesture] * bool(gesture)
    said = [text for text in said if "has joined" not in text]
    assert len(said) == len(news)
    assert all(words in text for words, text in zip(news, said, strict=True))


@shared
@pytest.mark.parametrize(
    ("case", "warning"), [("osc_sensors2osc_per_axis", ""), ("osc_zigsim_accel_only", "Gravity")]
)
def test_the_reported_osc_apps_take_a_seat(case, warning):
    messages = json.loads((DATA.parent / "cases" / case / "messages.json").read_text())
    port = free_port()
    with LiveRoom("--osc-port", port) as room, socket.socket(type=socket.SOCK_DGRAM) as phone:
        for _, packets in paced([osc(*messages["send_50_times_a_second"])] * 100, 50):
            for packet in packets:
                phone.sendto(packet, ("127.0.0.1", port))
        (link,) = [player["link"] for player in room.state["players"]]
        assert (link["hz"], link["dropped"]) == (pytest.approx(50, abs=10), 0)
        assert ("Gravity" in link["warning"], "Gravity" in room.said) == (bool(warning),) * 2
