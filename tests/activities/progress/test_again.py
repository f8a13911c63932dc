"""Held notes, kept and played again."""

import io
import json

import mido
import numpy as np
import pytest
import soundfile

from ensemble.activities.progress.again import session_midi, session_sound
from ensemble.music.notes import HOLD_LASTS_S, Held
from ensemble.sound.commands import RATE, Hold, Level
from ensemble.store.database import opened
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from ensemble.store.sessions import find_session
from tests.sound.test_sound import part, strongest_hz
from tests.support.clinic import person
from tests.support.live import flicks, result
from tests.support.virtual import Watch


def hold(clinic, pitches, level=0.8):
    for pitch in pitches:
        clinic.room.hold(Held("a", 0, clinic.now, "piano", pitch, level))
        clinic.run(0.02)


def again():
    """The last session's sound commands, and its MIDI messages with their times."""
    with opened() as db:
        session = find_session(db, None)
        timeline = sorted(session_sound(db, session), key=lambda item: item[0])
        file = mido.MidiFile(file=io.BytesIO(session_midi(db, session)))
    return timeline, list(zip(np.cumsum([m.time for m in file]), file, strict=True))


def held_keys(messages):
    return [
        (m.type, pytest.approx(at, abs=0.03))
        for at, m in messages
        if m.type in ("note_on", "note_off") and m.channel == 10
    ]


def stored():
    with opened() as db:
        rows = db.execute("SELECT fields FROM events WHERE kind = 'hold'")
        return [json.loads(row["fields"]) for row in rows]


def test_a_glide_is_kept_in_few_rows_and_comes_back_after_export(clinic, tmp_path, monkeypatch):
    room = clinic().join("a")
    room.do("confirm", "a", "Ann")
    glide = np.linspace(57, 69, 100)
    hold(room, [*glide, *[69] * 100])
    hold(room, [69], level=0)
    room.room.close()
    assert len(stored()) == 4
    assert sum(len(stretch["points"]) for stretch in stored()) < 120
    before = again()
    with opened() as db:
        export_person(db, person("Ann"), tmp_path / "ann.gz")
    monkeypatch.setenv("ENSEMBLE_HOME", str(tmp_path / "elsewhere"))
    with opened() as db:
        import_person(db, tmp_path / "ann.gz")
    timeline, messages = again()
    assert (timeline, messages) == before
    pitches = [command.pitch for _, command in timeline if isinstance(command, Hold)]
    assert pitches[:100] == pytest.approx(glide, abs=0.005)
    assert held_keys(messages) == [("note_on", 0), ("note_off", 4)]
    assert [m.pitch for _, m in messages if m.type == "pitchwheel"][-1] == 4096

    result("render", "last", "--out", tmp_path / "s.wav")
    wave = soundfile.read(tmp_path / "s.wav")[0][:, 0]
    assert strongest_hz(part(wave, 1.47, 0.1)) == pytest.approx(311, rel=0.02)
    assert strongest_hz(part(wave, 3, 1)) == pytest.approx(440, abs=0.3)
    steady = part(wave, 2.6, 1.8).reshape(18, -1).std(axis=1)
    assert steady.min() > 0.7 * steady.max()
    assert np.abs(wave[-RATE:]).max() < 1e-4


@pytest.mark.parametrize(
    ("fault", "lasts_s"),
    [
        (lambda room: room.run(2), 0.6 + HOLD_LASTS_S),
        (lambda room: room.room.silence(on=True) or room.run(2), 0.6),
        (lambda room: room.room.close(), 0.6),
    ],
    ids=["renewals stop", "silence", "close"],
)
def test_a_note_is_kept_with_the_end_that_it_had(clinic, fault, lasts_s):
    room = clinic().join("a")
    hold(room, [60] * 30)
    fault(room)
    room.keeper.settle()
    timeline, messages = again()
    at, last = timeline[-1]
    assert (at - 0.5, last.level) == pytest.approx((lasts_s, 0), abs=0.03)
    assert held_keys(messages) == [("note_on", 0), ("note_off", lasts_s)]


def test_a_record_that_ends_in_mid_note_leaves_no_note_on(clinic, tmp_path):
    room = clinic().join("a")
    hold(room, [60] * 75)
    room.keeper.settle()
    assert [stretch["points"][-1][2] for stretch in stored()] == [800]
    assert held_keys(again()[1]) == [("note_on", 0), ("note_off", 1 + HOLD_LASTS_S)]
    result("render", "last", "--out", tmp_path / "s.wav")
    wave = soundfile.read(tmp_path / "s.wav")[0]
    assert np.abs(wave[-RATE // 2 :]).max() < np.abs(wave).max() / 300


def test_a_mute_in_mid_note_is_kept(clinic):
    room = clinic().join("a")
    hold(room, [60] * 15)
    room.change(players=[{"mute": True}])
    hold(room, [60] * 15)
    room.room.close()
    levels = [(at, c.volume > 0) for at, c in again()[0] if isinstance(c, Level)]
    assert levels == [(pytest.approx(0.45), True), (pytest.approx(0.75, abs=0.001), False)]


def test_a_held_note_before_the_first_struck_one_leaves_the_bars_in_place(clinic):
    room = clinic(tempo=120).join("a")
    hold(room, [60] * 10)
    room.stream(Watch("b"), flicks("flick_up"))
    room.run(3).room.close()
    held_at, struck_at = (at for at, m in again()[1] if m.type == "note_on")
    assert 0 <= held_at < 2
    assert struck_at * 2 % 4 == pytest.approx(room.notes[0]["beat"] % 4)


def test_a_damaged_held_note_is_left_out(clinic):
    room = clinic().join("a")
    hold(room, [60])
    room.room.close()
    with opened() as db, db:
        db.execute("UPDATE events SET fields = json_set(fields, '$.seat', 9)")
    with opened() as db:
        assert session_sound(db, find_session(db, None)) == []
