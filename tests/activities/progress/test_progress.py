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
from ensemble.activities.progress.summary import to_csv, to_html
from ensemble.files import named, write_whole
from ensemble.motion.simulated.arm import ROLL
from ensemble.motion.simulated.wrist import Wrist
from ensemble.room.keeper import Keeper
from ensemble.room.setup import Setup, read_setup, write_setup
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.people import everybody, find_person, remember
from ensemble.store.transfer import export_person, import_person
from tests.support.live import result
from tests.support.movements import swinging
from tests.support.needs import shared
from tests.support.virtual import VirtualRoom, Watch

ANN = "=<b>Annelise</b>"


def play_session(recordings=(), names=(ANN, "Bob")):
    """Ann is 40 ms late, has a 5 Hz tremor and makes one movement that is nothing. Bob is on time."""
    room, rng = VirtualRoom(tempo=60), np.random.default_rng(0)
    room.room.add("store", keeper := Keeper(room.room, list(recordings)))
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
    with opened() as db:
        people = [find_person(db, name, create=True) for name in names]
    for device, person in zip(("anns-watch", "w2"), people, strict=False):
        keeper.confirm(device, person)
    room.run(46).room.close()
    return people


def test_the_measures_recover_what_was_planted():
    play_session()
    with opened() as db:
        ann, bob = (
            visit.measures for visit in sessions.visits(db, session=sessions.find_session(db, None))
        )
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
            visits = sessions.visits(db, person=ann.id)
            motion = [
                run.acc.tolist()
                for w in sessions.wearers(db, person=ann.id)
                for run in sessions.motion(db, w["id"])
            ]
        return to_html(visits, ann), to_csv(visits), motion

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


def test_after_erasing_the_name_is_in_no_file(home):
    write_whole(home / "recordings/mix.wav", b"sound")
    ann, other = play_session([home / "recordings/mix.wav"], ("Anns", "Anns Mother"))
    for name in ("Anns left arm", "Morning", "Anns Mother"):
        write_whole(named("sets", name) / "take.csv", b"motion")
    write_setup(
        Setup.checked({"tempo": 77, "players": [{"name": "Anns"}, {"name": "Cy"}]}, ""),
        named("setups", "Group of anns", ".toml"),
    )
    with opened() as db:
        remember(db, ann.id, {"sets": ["Morning"]})
    with opened() as open_elsewhere, opened() as db:
        assert erase(db, ann) == []
        files = {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}
        (visit,) = sessions.visits(open_elsewhere, person=other.id)
    for path, data in files.items():
        assert b"anns" not in (str(path.relative_to(home)).encode() + data).lower().replace(
            b"anns mother", b""
        )
    assert [path.parent.name for path in files if path.suffix in (".csv", ".wav")] == [
        "Anns Mother"
    ]
    assert sum(visit.measures["repetitions"].values()) == 12
    kept = read_setup(next((home / "setups").iterdir()))
    assert (kept.tempo, [player.name for player in kept.players[:2]]) == (77, ["Player 1", "Cy"])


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
    wave, rate = soundfile.read(tmp_path / "s.wav")
    assert (len(wave) / rate, np.argmax(np.abs(wave[:, 0]) > 0.003) / rate) == pytest.approx(
        (25.5, 0.5), abs=0.002
    )
    assert all(
        player["found"] == player["played"] for player in result("rescore", "last")["players"]
    )
