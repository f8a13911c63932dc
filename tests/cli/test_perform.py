"""`ensemble perform`, and the same music live."""

import threading
import time

import numpy as np
import pytest
import soundfile

from benchmarks.arms import FIVE, arm
from benchmarks.music import carried, tune_of
from ensemble.activities.song.library import BOOK
from ensemble.links import wire
from ensemble.links.replay import batches
from ensemble.music.songs.reading import read_song
from tests.activities.song.arms import lifts
from tests.support.live import LiveRoom, refusal, result, until
from tests.support.needs import shared

SONG = "title: Ours\ntempo: 120\nnotes: C D E F | G A B C | C B A G | F E C -"


def saved(path, recording):
    rows = np.column_stack([recording.t + 1000, recording.acc, recording.gyro])
    np.savetxt(path, rows, "%.4f", ",", header="t,ax,ay,az,gx,gy,gz", comments="")
    return path


@pytest.mark.torch
def test_it_gives_every_note_and_a_wav_and_enters_no_history(tmp_path):
    (song := tmp_path / "ours.txt").write_text(SONG)
    arms = [saved(tmp_path / f"{n}.csv", lifts(np.arange(1, 24, 1.5 + n))) for n in range(2)]
    found = result("perform", *arms, "--song", song, "--how", "lead", "--out", tmp_path / "o.wav")
    tune = [note for note in found["notes"] if note["role"] == "tune"]
    written = result("song", "inspect", song)["melody"]
    assert [(n["beat"], n["pitch"], n["verse"]) for n in tune] == [
        (tone["beat"], tone["pitch"], 1) for tone in written[: len(tune)]
    ]
    assert len(tune) > 8
    assert {note["seat"] for note in found["notes"]} == {0, 1, None}
    assert not any(note["moved"] for note in found["notes"] if note["seat"] is None)
    assert 1 < min(note["t"] for note in found["notes"] if note["moved"]) < 1.3
    assert 0.1 < np.abs(soundfile.read(tmp_path / "o.wav")[0]).max() < 0.98
    assert result("sessions") == {"sessions": []}


@pytest.mark.torch
def test_bad_input_gets_one_line(tmp_path):
    one = saved(tmp_path / "a.csv", lifts([1]))
    assert "5 seats" in refusal("perform", *[one] * 6)
    assert "not both" in refusal("perform", one, "--song", one, "--improvise")
    assert "missing.csv" in refusal("perform", tmp_path / "missing.csv")


@shared
@pytest.mark.slow
@pytest.mark.torch
def test_five_real_arms_over_mqtt_play_what_perform_does():
    path = BOOK / "ode-to-joy.txt"
    arms = [arm(name).looped(45) for name in FIVE]
    expected = tune_of(carried(read_song(path), arms))
    with LiveRoom() as room:
        for seat, each in enumerate(arms):
            still = wire.Motion(-1, 50, [tuple(each.recording.acc[0])] * 5)
            room.client.mqtt.publish(f"ensemble/main/devices/{seat}/motion", wire.encode(still))
        until(lambda: len(room.state["players"]) == 5)
        room.post("/api/songs/play", song="ode-to-joy", how="carry")
        start = time.monotonic()

        def send(seat, recording):
            for batch in batches(recording, 0.1):
                time.sleep(max(start + batch.t[-1] - time.monotonic(), 0))
                message = wire.encode(wire.Motion.of(batch, recording.hz))
                room.client.mqtt.publish(f"ensemble/main/devices/{seat}/motion", message)

        watches = [threading.Thread(target=send, args=(n, a.recording)) for n, a in enumerate(arms)]
        for action in (threading.Thread.start, threading.Thread.join):
            for watch in watches:
                action(watch)
        live = [n for n in room.notes() if n.get("mark", {}).get("role") == "tune"][:62]
    assert [(n["pitch"], n["mark"]["beat"]) for n in live] == [
        (note.pitch, note.mark.beat) for note in expected[:62]
    ]
    assert [n["sounds_at"] - live[0]["sounds_at"] for n in live] == pytest.approx(
        [note.t - expected[0].t for note in expected[:62]], abs=0.01
    )
    assert [n["seat"] for n in live] == [note.seat for note in expected[:62]]
