"""The T-Watch's program in real MicroPython, against a real room and its broker."""

import json
import time

import numpy as np
import pytest

from ensemble.motion.recording import G
from tests.support.esp32.twatch import TWatch, flash, micropython
from tests.support.live import flicks, free_port, lan_room, until

pytestmark = micropython
TILTED = [2.0, -5.0, 30.0]


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ENSEMBLE_BANK", "basic")
        patch.setenv("ENSEMBLE_HOME", str(tmp_path_factory.mktemp("home")))
        with lan_room() as room:
            room.client.mqtt.subscribe("ensemble/main/devices/#")
            yield room


def joining(room):
    port = room.url.rpartition(":")[2]
    return {"room": f"127.0.0.1:{port}", "code": room.http.get("/api/join").json()["code"]}


def player(room, name):
    """The player on the watch of this name, once its clock is known."""

    def found():
        known = (p for p in room.state["players"] if p["link"]["clock_ms"] is not None)
        return next((p for p in known if p["device"].startswith(name) and p["link"]["kind"]), None)

    return until(found)


def heard(room, device, leaf, count):
    """The next few messages on one of a device's topics."""
    before = len(room.client.on(f"{device}/{leaf}"))
    until(lambda: len(room.client.on(f"{device}/{leaf}")) >= before + count, step=0.1)
    return room.client.on(f"{device}/{leaf}")[before:]


def buzz(room, watch, device):
    """Point at the watch, and wait for a pulse that is longer than a beat's. It may prolong one."""
    asked = time.time()
    room.post("/api/buzz", device=device)
    until(lambda: any(pulse[1:] > (0.3,) and sum(pulse) > asked for pulse in watch.pulses))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_version_joins_streams_on_the_rooms_axes_and_buzzes(room, tmp_path, version):
    name = f"v{version}"
    with TWatch(flash(tmp_path, watch=name, name=name, **joining(room)), version) as watch:
        watch.sensor.feel = lambda t: TILTED
        seated = player(room, name)
        watch.says(seated["name"], seated["device"])
        batches = heard(room, seated["device"], "motion", 50)
        buzz(room, watch, seated["device"])
    t = np.concatenate([batch["t"] + np.array(batch["offsets"]) for batch in batches])
    assert np.median(np.diff(t)) == pytest.approx(0.01, abs=0.0011)
    assert abs(np.array([batch["acc"] for batch in batches]) - TILTED).max() < G / 256
    link = seated["link"]
    assert (link["kind"], link["battery"], link["dropped"]) == (f"T-Watch 2020 V{version}", 77, 0)
    assert not watch.radio.saves_power
    assert watch.longest_painting < 240 * 240 * 2 / 3
    assert not watch.printed


def test_it_plays_on_a_shared_clock_and_taps_each_beat_once(room, tmp_path):
    flick = flicks("flick_left").acc
    with TWatch(flash(tmp_path, name="blue", **joining(room))) as watch:
        watch.sensor.feel = lambda t: flick[int(100 * t) % len(flick)]
        device = player(room, "blue")["device"]
        until(lambda: len(room.notes(device)) >= 2 and len(watch.pulses) > 10)
        assert player(room, "blue")["link"]["clock_ms"] < 20
        assert heard(room, device, "pong", 1)[0]["t"] > 5 * 86_400
        pulses = np.array(watch.pulses[:10])

        room.post("/api/silence", on=True)
        heard(room, device, "seat", 1)
        heard(room, device, "motion", 25)
        count = len(watch.pulses)
        heard(room, device, "motion", 75)
        room.post("/api/silence", on=False)
        assert (len(watch.pulses), watch.buzzing) == (count, False)
    assert "flick_left" in [note["gesture"] for note in room.notes(device)]
    beats = (pulses[:, 0] - room.state["origin"]) / 0.6
    assert np.median(abs(beats - beats.round())) * 0.6 < 0.02
    assert np.diff(beats.round()).min() == np.median(np.diff(beats.round())) == 1
    first = beats.round() % 4 == 0
    assert np.median(pulses[first, 1]) > np.median(pulses[~first, 1])


def test_it_shows_its_wearers_name_with_its_accents(room, tmp_path):
    with TWatch(flash(tmp_path, name="red", **joining(room))) as watch:
        device = player(room, "red")["device"]
        room.post("/api/people/confirm", device=device, name="Élodie Strauß")
        watch.says("Elodie", "Strauss", device)
        top, scale = watch.find("Elodie")
        left = 120 - 3 * 8 * scale
        (above,) = watch.screen()[top - 3 * scale : top].any(axis=0).nonzero()
        assert left <= above.min() < above.max() < left + 8 * scale
        room.post("/api/people/confirm", device=device, name="Мария")
        watch.says("Playing")


def test_with_no_seat_it_shows_the_whole_reason(room, tmp_path):
    room.http.patch("/api/setup", json={"players": [{"device": f"d{n}"} for n in range(5)]})
    try:
        with TWatch(flash(tmp_path, **joining(room))) as watch:
            watch.says("Waiting", "The free seats", "give you one.")
    finally:
        room.http.patch("/api/setup", json={"players": [{}] * 5})


def test_it_comes_back_from_a_dead_radio_as_the_same_player(room, tmp_path):
    with TWatch(flash(tmp_path, name="green", **joining(room))) as watch:
        device = player(room, "green")["device"]
        room.post("/api/people/confirm", device=device, name="Ann")
        watch.says("Ann")
        until(lambda: watch.pulses)
        watch.radio.lose()
        lost = time.time()
        watch.says("Wi-Fi", "Looking for")
        assert not watch.find("Ann")
        assert watch.pulses[-1][0] < lost + 2.5
        assert not watch.buzzing
        watch.radio.in_reach = True
        watch.says("Ann", device)
        buzz(room, watch, device)
        assert player(room, "green")["link"]["dropped"] == 0


def test_broken_orders_and_a_dead_sensor_do_not_stop_it(room, tmp_path):
    cue = {"beat": 0, "t": 1.8e9, "period": 0.6, "until": 1.9e9}
    junk = [b"", b"\xff", b"[]", b"{}", b'{"id":null,"playing":1,"role":[]}', b"x" * 9000]
    junk += [json.dumps(cue | change) for change in ({}, {"period": 0}, {"t": "now"}, {"bar": 0})]
    with TWatch(flash(tmp_path, name="grey", **joining(room))) as watch:
        device = player(room, "grey")["device"]
        for leaf in ("ping", "cue", "seat"):
            for payload in junk:
                room.client.mqtt.publish(f"ensemble/main/devices/{device}/{leaf}", payload)
        buzz(room, watch, device)
        watch.sensor_answers = False
        watch.says("No motion")
        until(lambda: "sensor" in room.client.on(f"{device}/status")[-1].get("warning", ""))
        watch.sensor_answers = True
        heard(room, device, "motion", 5)
    assert not watch.printed


@pytest.mark.parametrize(("version", "error"), [(3, "KeyboardInterrupt"), (2, "MemoryError")])
def test_the_motor_stops_with_the_program(room, tmp_path, version, error):
    with TWatch(flash(tmp_path, watch=version, **joining(room)), version) as watch:
        until(lambda: watch.pulses)
        assert watch.watchdog_ms <= 3000
        watch.raise_while_buzzing = error
        watch.process.wait(40)
    assert error in watch.printed
    assert not watch.buzzing
    assert watch.watchdog_ms > 600_000
    assert watch.was_reset == bool(watch.find("Fault")) == (error == "MemoryError")


def test_a_wrong_code_is_said_on_the_screen(room, tmp_path):
    with TWatch(flash(tmp_path, **joining(room) | {"code": "WRONG234"})) as watch:
        watch.says("Wrong code", "Put the room's", "join code in", "settings.txt")
    assert not (tmp_path / "login.json").exists()


@pytest.mark.slow
def test_its_login_outlasts_the_rooms_restart_and_its_own_but_not_the_key(tmp_path, home):
    ports = "--mqtt-port", free_port(), "--http-port", free_port()
    with lan_room(*ports) as room:
        watch = room.enter_context(TWatch(flash(tmp_path / "flash", **joining(room))))
        device = player(room, "watch")["device"]
        room.stop()
        watch.says("No room")
        with lan_room(*ports) as again:
            assert player(again, "watch")["device"] == device
            buzz(again, watch, device)
            room.close()
            with TWatch(watch.folder) as watch:
                watch.says("Player 1", device)
    (home / "devices.key").unlink()
    with lan_room(*ports) as room:
        with TWatch(watch.folder) as watch:
            watch.says("Wrong code")
        with TWatch(flash(watch.folder, **joining(room))):
            assert player(room, "watch")["device"] != device


@pytest.mark.parametrize("version", [1, 2, 3])
def test_any_version_can_say_that_its_settings_are_missing(tmp_path, version):
    (flash(tmp_path) / "settings.txt").unlink()
    with TWatch(tmp_path, version) as watch:
        watch.says("Settings", "settings.txt to")
