"""The store, the measures, reports and the self-check."""

import csv
import gzip

import mido
import numpy as np
import pytest
import soundfile

from benchmarks.corpus import takes_of
from ensemble import EnsembleError
from ensemble.activities.progress import measures
from ensemble.activities.progress.measuring import measured_visits
from ensemble.activities.progress.summary import to_csv, to_html
from ensemble.motion.simulated.arm import ROLL
from ensemble.motion.simulated.wrist import Wrist
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from ensemble.store.people import everybody
from tests.support.clinic import Clinic, last_visits
from tests.support.events import note_event
from tests.support.live import flicks, result
from tests.support.movements import swinging
from tests.support.needs import shared
from tests.support.virtual import Watch

ANN = "=<b>Annelise</b>"


def play_session(names=(ANN, "Bob")):
    """Ann is 40 ms late, has a 5 Hz tremor and makes one movement that is nothing. Bob is on time."""
    room, rng = Clinic(tempo=60), np.random.default_rng(0)
    gestures = ["flick_left", "flick_right", "forward"] * 4
    for device, late_s, tremor in (("anns-watch", 0.04, 0.5), ("w2", 0, 0)):
        wrist = Wrist(0.5, 0.6, looseness=0, tremor_rms=tremor, tremor_hz=5)
        recording = wrist.perform(
            [(2 + 2 * n + late_s, g, 1) for n, g in enumerate(gestures)], 50, rng
        )
        recording.acc[2800:2900] = (
            swinging(ROLL, 1.2, 1, 100, 1).acc if not tremor else recording.acc[2800:2900]
        )
        room.stream(Watch(device), recording)
    room.run(5)
    people = [
        room.do("confirm", d, name) for d, name in zip(("anns-watch", "w2"), names, strict=False)
    ]
    room.run(46).room.close()
    return people


def test_the_measures_recover_what_was_planted():
    play_session()
    ann, bob = (visit.measures for visit in last_visits())
    assert (
        ann["repetitions"]
        == bob["repetitions"]
        == {"flick_left": 4, "flick_right": 4, "forward": 4}
    )
    assert (ann["timing"]["mean_ms"], bob["timing"]["mean_ms"]) == pytest.approx((40, 0), abs=5)
    assert (ann["timing"]["n"], ann["timing"]["vector_length"]) == (12, pytest.approx(1, abs=0.02))
    assert (ann["tremor"]["hz"], ann["tremor"]["rms"]) == (
        pytest.approx(5, abs=0.3),
        pytest.approx(0.5, rel=0.2),
    )
    assert (bob["tremor"]["hz"], bob["unrecognised"], bob["worn_s"]) == (None, 1, 49)
    assert bob["together"] == {"n": 12, "apart_ms": pytest.approx(40, abs=5)}
    assert 12 <= bob["active_s"] <= 26


def test_tilt_and_smoothness_recover_what_was_planted():
    assert measures.tilt_range(swinging(ROLL, np.radians(80)).acc) == {
        "lift_deg": 0,
        "turn_deg": pytest.approx(77, abs=4),
    }
    speed = np.sin(np.linspace(0, np.pi, 60)) ** 2
    assert (
        -1.6
        < measures.spectral_arc_length(speed)
        > measures.spectral_arc_length(np.tile(speed[::3], 3)) + 0.5
    )


@shared
def test_the_tremor_measure_rises_with_real_severity():
    sizes = {}
    for take in takes_of("still/tremor", "odd_takes"):
        if found := measures.tremor([take.recording.acc]):
            sizes.setdefault(take.label, []).append(found["rms"])
    medians = [np.median(sizes[f"severity_{n}"]) for n in range(4)]
    print(np.round(medians, 2), [len(sizes[f"severity_{n}"]) for n in range(4)])
    assert medians == sorted(medians)


def test_names_stay_text_in_reports_and_export_then_import_gives_an_equal_one(
    tmp_path, monkeypatch
):
    def report():
        with opened() as db:
            visits = measured_visits(db, person=ann.id)
            motion = [
                run.acc.tolist()
                for visit in visits
                for run in sessions.motion(db, visit.wearers[0])
            ]
            return to_html(db, visits, ann), to_csv(visits), motion

    ann, _ = play_session()
    play_session()
    html, table, _ = before = report()
    assert "<b>Annelise" not in html
    assert "&lt;b&gt;Annelise" in html
    assert "<svg" in html
    assert "src=" not in html
    assert next(csv.DictReader(table.decode("utf-8-sig").splitlines()))["name"] == f"'{ANN}"
    with opened() as db:
        export_person(db, ann, tmp_path / "ann")
    packed = gzip.decompress((tmp_path / "ann").read_bytes())
    assert b'"Bob"' not in packed
    assert b'"w2"' not in packed
    monkeypatch.setenv("ENSEMBLE_HOME", str(tmp_path / "elsewhere"))
    (tmp_path / "cut").write_bytes(gzip.compress(packed[: packed.rindex(b"\n", 0, -1) + 1]))
    with pytest.raises(EnsembleError, match="end is missing"), opened() as db:
        import_person(db, tmp_path / "cut")
    for people_before in (0, 1):
        with opened() as db:
            assert len(everybody(db)) == people_before
            import_person(db, tmp_path / "ann")
        assert report() == before


def test_a_session_can_be_reassigned_rendered_and_recognised_again(tmp_path):
    play_session(names=("Ann",))
    assert [player["name"] for player in result("sessions")["sessions"][0]["players"]] == [
        "Ann",
        "Guest (w2)",
    ]
    result("assign", "last", "w2", "Zoë")
    assert (
        result("report", "--person", "zoë", "--out", tmp_path / "r.html")["rows"][0]["repetitions"]
        == 12
    )
    result("render", "last", "--out", tmp_path / "s.mid")
    result("render", "last", "--out", tmp_path / "s.wav")
    tracks = mido.MidiFile(tmp_path / "s.mid", charset="utf-8").tracks[1:]
    assert [(track.name, sum(m.type == "note_on" for m in track)) for track in tracks] == [
        ("Ann", 12),
        ("Zoë", 12),
    ]
    messages = list(mido.MidiFile(tmp_path / "s.mid", charset="utf-8"))
    struck = np.cumsum([m.time for m in messages])[[m.type == "note_on" for m in messages]]
    assert np.ptp(struck) == pytest.approx(22, abs=0.51)
    wave, rate = soundfile.read(tmp_path / "s.wav")
    assert (len(wave) / rate, np.argmax(np.abs(wave[:, 0]) > 0.003) / rate) == pytest.approx(
        (np.ptp(struck) + 3.5, 0.5), abs=0.002
    )
    assert all(
        player["found"] == player["played"] for player in result("rescore", "last")["players"]
    )


@pytest.mark.parametrize("late_s", [0.2, 0.29])
def test_timing_is_against_the_beat_whatever_the_grid(clinic, late_s):
    rng, found = np.random.default_rng(0), []
    off_s = rng.normal(late_s, 0.04, 12)
    score = [(1.2 * (n + 1) + off, "flick_left", 1) for n, off in enumerate(off_s)]
    recording = Wrist(0.5, 0.6, looseness=0).perform(score, 16, rng)
    for grid in ("eighths", "sixteenths"):
        room = clinic(grid=grid)
        room.asleep_s = 100 * len(found)
        room.stream(Watch("a"), recording)
        room.run(17).do("settle")
        found.append(last_visits()[0].measures["timing"])
    assert found[0] == found[1]
    planted = (1000 * off_s.mean(), 1000 * off_s.std(ddof=1))
    assert (found[0]["mean_ms"], found[0]["sd_ms"]) == pytest.approx(planted, abs=5)


def test_notes_that_version_1_timed_against_a_step_are_put_right():
    """Each was 200 ms after a beat of 0.6 s, and so 100 ms before an eighth."""
    notes = [
        note_event(
            period_s=0.3,
            off_s=-0.1,
            beat=beat + 1.5,
            moved_at=0.6 * beat + 0.2,
            sounds_at=0.6 * (beat + 1.5),
        )
        for beat in range(4)
    ]
    assert measures.timing(notes)["mean_ms"] == 200


def test_a_person_who_changes_watch_has_one_visit(clinic):
    room = clinic(mode="free")
    room.stream(Watch("w1"), flicks("forward", "flick_up"))
    room.stream(Watch("w2"), flicks("flick_left", "flick_left", "flick_left", gap=4), after=3)
    room.run(0.5).do("confirm", "w1", "Ann")
    room.run(2.9).do("confirm", "w2", "Anne")
    room.run(2).do("confirm", "w2", "Ann")
    room.run(10).do("settle")
    result("merge-people", "Anne", "--into", "Ann")
    (ann,) = [visit for visit in last_visits() if visit.person]
    assert ann.measures["repetitions"] == {"flick_left": 3, "flick_up": 1, "forward": 1}
    assert ann.measures["together"] is None
    players = result("sessions")["sessions"][0]["players"]
    assert [(player["name"], player["notes"]) for player in players] == [("Ann", 5)]
