"""Whole rooms: real brokers, real pyo output, and plain MQTT clients."""

import contextlib
import json
import resource
import socket
import subprocess
import sys
import threading
import time
import uuid
from itertools import islice
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from benchmarks.corpus import join, takes_of, taught
from ensemble import Recording, recognize, save_model, train
from ensemble.clock import Clock
from ensemble.gestures.scoring import Tally, tally
from ensemble.links.link import GONE_S
from ensemble.motion.resample import resample
from ensemble.store import sessions
from ensemble.store.database import opened
from tests.support.live import (
    LiveRoom,
    ensemble,
    flicks,
    free_port,
    jack,
    listening,
    mosquitto,
    refusal,
    result,
    until,
)
from tests.support.needs import needs, shared

PEOPLE = ("s26", "s27", "s28", "s29", "s30")


def onsets(path):
    """Where the sound rises out of near silence."""
    wave, rate = soundfile.read(path)
    loud = np.flatnonzero(np.abs(wave).max(axis=1) > 0.004)
    return loud[np.diff(loud, prepend=-rate) > 0.15 * rate] / rate


@shared
@needs("mosquitto")
@pytest.mark.slow
def test_five_real_people_play_through_both_brokers_in_both_modes(tmp_path):
    splits = {person: taught(takes_of("gestures/gyronics", person), 3) for person in PEOPLE}
    model = train([take for first, _ in splits.values() for take in first])
    save_model(model, tmp_path / "five")
    streams = {}
    for person, (_, others) in splits.items():
        next_three, _ = taught(others, 3)
        stream, events = join(next_three)
        streams[person] = Recording.at_rate(resample(stream, 100), 100), events
    expected = {person: recognize(stream, model) for person, (stream, _) in streams.items()}
    port = free_port()
    with mosquitto(tmp_path, port):
        for mode, broker in (("sync", []), ("free", ["--broker", f"mqtt://127.0.0.1:{port}"])):
            with LiveRoom("--model", tmp_path / "five", "--mode", mode, *broker) as room:
                # Faster than real time, a watch's clock keeps running ahead, and only the order counts.
                playing = [
                    room.connect().stream(p, s, batch_s=0.4, speed=20)
                    for p, (s, _) in streams.items()
                ]
                for thread in playing:
                    thread.join()
                until(lambda room=room: len(room.notes()) >= sum(map(len, expected.values())), 300)
                for person in PEOPLE:
                    assert [n["gesture"] for n in room.notes(person)] == [
                        g.label for g in expected[person]
                    ]
                assert all(("beat" in note) == (mode == "sync") for note in room.notes())
    assert sum((tally(expected[p], streams[p][1]) for p in PEOPLE), Tally()).f1 >= 0.8


def test_sync_onsets_lie_on_the_grid_and_ctrl_c_leaves_a_whole_wav_and_no_process(tmp_path):
    wav, setup = tmp_path / "mix.wav", tmp_path / "setup.toml"
    wav.write_bytes(b"an earlier recording")
    setup.write_text(
        "tempo = 97\npulse = false\n[[players]]\nfollow = false\n"
        'sounds = {flick_up = "claves", forward = "rim"}'
    )
    with LiveRoom(setup, "--record", wav) as room:
        children = psutil.Process(room.process.pid).children()
        room.client.stream("a", flicks(*["flick_up", "forward"] * 3, gap=1.37)).join()
        time.sleep(1)
        due = np.array([note["sounds_at"] for note in room.notes()]) - room.state["origin"]
        assert room.stop() == 0
    steps = onsets(wav) / (30 / 97)
    assert len(steps) == 6
    assert np.abs(steps - steps.round()).max() * 30 / 97 < 0.001
    assert onsets(wav) == pytest.approx(due, abs=0.001)
    assert soundfile.info(wav).frames * 4 + 44 == wav.stat().st_size
    assert (tmp_path / "mix-earlier.wav").read_bytes() == b"an earlier recording"
    assert len(children) == 2
    assert not [child for child in children if child.is_running()]
    assert "Traceback" not in room.said


@needs("jackd")
def test_the_live_audio_path_plays_through_jack_and_outlives_its_loss(tmp_path):
    name, wav = f"test{uuid.uuid4().hex[:8]}", tmp_path / "jack.wav"
    with contextlib.ExitStack() as stack:
        with jack(name, 1024) as env:
            room = stack.enter_context(
                LiveRoom("--audio", "jack", "--mode", "free", "--record", wav, env=env)
            )
            assert room.state["sound"]["output"] == "JACK"
            assert room.play("a", "flick_up") == ["flick_up"]
            until(lambda: len(onsets(wav)))
        until(lambda: "sound stopped" in room.said)
        with jack(name, 1024):
            until(lambda: "sound is back" in room.said, 60)
            assert room.play("b", "forward") == ["forward"]
            until(lambda: len(onsets(tmp_path / "jack-2.wav")))
            assert room.stop() == 0


def test_the_demo_plays_every_step_and_enters_no_history(tmp_path, home):
    done = ensemble(
        "demo",
        "--seconds",
        8,
        "--no-browser",
        "--http-port",
        0,
        "--audio",
        "none",
        "--record",
        tmp_path / "d.wav",
    )
    assert done.returncode == 0, done.stderr
    wave, rate = soundfile.read(tmp_path / "d.wav")
    assert done.stdout.count("has joined") == 5
    assert 0.2 < np.abs(wave).max() < 0.98
    assert (
        np.abs(wave[: len(wave) // rate * rate]).reshape(-1, 2 * rate).max(axis=1) > 0.1
    ).sum() >= 7
    assert result("sessions") == {"sessions": []}


def test_replay_and_the_example_client_are_players(tmp_path):
    recording = flicks("flick_right", "backward")
    rows = np.column_stack([recording.t, recording.acc])
    np.savetxt(
        tmp_path / "take.csv",
        np.delete(rows, slice(3, None, 7), axis=0),
        delimiter=",",
        header="t,ax,ay,az",
    )
    example = Path(__file__).parents[2] / "devices/python/watch.py"
    with LiveRoom() as room:
        command = [sys.executable, example, "mine", "127.0.0.1", str(room.port)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
            room.callback(watch.kill)
            assert (
                ensemble(
                    "replay", tmp_path / "take.csv", "--broker", f"127.0.0.1:{room.port}"
                ).returncode
                == 0
            )
            until(
                lambda: (
                    room.notes("mine") and room.state["players"][0]["link"]["clock_ms"] is not None
                )
            )
            assert watch.stdout.readline().startswith("beat")
            room.post("/api/buzz", device="mine")
            assert "buzz\n" in islice(watch.stdout, 50)
            watch.kill()
        assert [note["gesture"] for note in room.notes("take")] == ["flick_right", "backward"]
        assert room.notes("mine")[-1]["gesture"] == "flick_left"
        until(lambda: not room.state["players"], 4)


def test_each_wrong_start_gives_one_line_with_cause_and_cure(tmp_path):
    (tmp_path / "s.toml").write_text("[[players]]\ninstrumnet = 'bass'")
    quiet = ("--audio", "none", "--http-port", 0, "--mqtt-port", 0)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for flag in ("--mqtt-port", "--http-port"):
            assert flag in refusal("serve", *quiet, flag, taken.getsockname()[1])
    assert "cannot be reached" in refusal(
        "serve", *quiet, "--broker", f"mqtt://127.0.0.1:{free_port()}"
    )
    assert "Did you mean 'instrument'" in refusal("serve", tmp_path / "s.toml")
    assert "no gesture model" in refusal("serve", *quiet, "--model", tmp_path / "s.toml")
    assert "tempo" in refusal("serve", "--tempo", 5)


def test_a_killed_broker_and_sound_process_come_back(tmp_path):
    with LiveRoom("--mode", "free", "--record", tmp_path / "r.wav") as room:
        room.child("broker").kill()
        room.child("sound").kill()
        until(lambda: "broker is back" in room.said and "sound is back" in room.said, 60)
        until(room.client.mqtt.is_connected)
        assert room.play("a", "flick_up") == ["flick_up"]
        assert until(lambda: len(onsets(tmp_path / "r-2.wav"))) == 1


@pytest.mark.slow
def test_nobody_is_unseated_while_the_rooms_own_broker_is_away():
    with LiveRoom() as room:

        def state():
            return room.http.get("/api/state").json()

        room.post("/api/simulate", kind="player")
        until(lambda: state()["players"])
        room.child("broker").kill()
        until(lambda: not listening(room.port))
        with socket.socket() as in_the_way:
            in_the_way.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            in_the_way.bind(("127.0.0.1", room.port))
            in_the_way.listen()
            long_gone = state()["now"] + GONE_S + 1
            until(lambda: state()["now"] > long_gone, step=0.2)
        until(lambda: [p["link"]["state"] for p in state()["players"]] == ["live"], 60, 0.2)
        assert "has left" not in room.said


@needs("mosquitto")
def test_a_room_is_claimed_once_and_outlives_a_restart_of_mosquitto(tmp_path):
    port = free_port()
    with contextlib.ExitStack() as stack:
        with mosquitto(tmp_path, port):
            room = stack.enter_context(LiveRoom("--broker", f"127.0.0.1:{port}"))
            assert "Another server" in refusal(
                "serve", "--broker", f"127.0.0.1:{port}", "--http-port", 0
            )
        until(lambda: "broker was lost" in room.said)
        with mosquitto(tmp_path, port):
            until(lambda: "broker is back" in room.said and room.client.mqtt.is_connected())
            assert room.play("a", "forward") == ["forward"]


@pytest.mark.alone
def test_four_play_on_while_one_floods():
    with LiveRoom() as room:
        flooder, stop = room.connect(), threading.Event()

        def flood():
            junk = [b"[" * 50_000, b'{"t": NaN}', b"x" * 900_000]
            for n in range(4000):
                long = json.dumps(
                    {
                        "t": 10 * n,
                        "hz": 10,
                        "acc": np.random.default_rng(n).normal(0, 5, (100, 3)).round().tolist(),
                    }
                )
                flooder.mqtt.publish(
                    "ensemble/main/devices/bad/motion", long if n % 20 else junk[n % 3 * (n < 100)]
                )
                if n % 20 == 0 and stop.wait(0.01):
                    return

        threading.Thread(target=flood, daemon=True).start()
        room.connect().mqtt.publish("ensemble/main/devices/huge/motion", b"x" * 5_000_000)
        for thread in [
            room.connect().stream(f"w{n}", flicks("flick_up", "forward", "flick_left"))
            for n in range(4)
        ]:
            thread.join()
        stop.set()
        until(lambda: all(len(room.notes(f"w{n}")) == 3 for n in range(4)), 10)
        assert room.state["dropped"] > 0


def test_a_killed_room_leaves_no_process_and_its_session_is_found(home):
    with LiveRoom() as room:
        children = psutil.Process(room.process.pid).children()
        recording = flicks(*["flick_up"] * 6, gap=0.9)
        began = time.time()
        room.client.stream("a", recording)
        until(lambda: len(room.notes()) == 5)
        room.process.kill()
        killed = time.time()
        until(lambda: not [c for c in children if c.is_running() and c.status() != "zombie"])
    (session,) = result("sessions")["sessions"]
    assert session["notes"] >= sum(note["moved_at"] < killed - 1 for note in room.notes()) >= 3
    with opened() as db:
        (kept,) = sessions.motion(db, session["players"][0]["id"])
    assert len(kept) >= (killed - 1 - began) * 100
    assert kept.acc == pytest.approx(recording.acc[: len(kept)], abs=1e-5)
    assert (home / "ensemble.sqlite").stat().st_mode & 0o077 == 0


def test_on_a_full_disk_the_music_goes_on_and_nothing_is_lost_once_there_is_room():
    with LiveRoom() as room:
        room.play("a", "flick_up")
        # With no file allowed to grow, every write fails as it does on a full disk.
        resource.prlimit(room.process.pid, resource.RLIMIT_FSIZE, (0, -1))
        assert room.play("b", "forward", "flick_left") == ["forward", "flick_left"]
        until(lambda: "not being saved" in room.said)
        resource.prlimit(room.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        until(lambda: "being saved again" in room.said)
    assert result("sessions")["sessions"][0]["notes"] == 3


def test_a_step_of_the_system_clock_does_not_move_the_rooms(monkeypatch):
    clock = Clock()
    before, real = clock(), time.time
    monkeypatch.setattr(time, "time", lambda: real() - 3600)
    assert 0 <= clock() - before < 600
    assert 0 <= Clock(clock.offset)() - before < 600
