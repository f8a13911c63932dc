"""Erasing goes by ownership, and is all or nothing."""

import os
from pathlib import Path

import pytest

from ensemble import EnsembleError
from ensemble.activities.teach.shelf import model_of
from ensemble.files import named, write_whole
from ensemble.room.setup import Setup, read_setup, write_setup
from ensemble.store import belongings, trash
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.people import everybody, find_person
from tests.support.clinic import last_visits, person
from tests.support.live import LiveRoom, ensemble, result, until


def files_in(home):
    paths = [path for path in home.rglob("*") if path.is_file() and "sqlite" not in path.name]
    return {path: path.read_bytes() for path in paths}


def erased(name):
    with opened() as db:
        return erase(db, find_person(db, name))


@pytest.fixture
def annelise(clinic, home):
    """Annelise has a set, a sound, a recording and a place in a set-up. Bob played with her."""
    room = clinic()
    room.recording = home / "recordings/mix.wav"
    write_whole(room.recording, b"sound")
    room.join("w1", "w2")
    she = room.do("confirm", "w1", "Annelise")
    room.do("confirm", "w2", "Bob")
    room.teach("w1", "Annelise's left arm")
    room.give("w1", "Annelise's left arm")
    write_whole(home / "sounds/voice.wav", b"voice")
    with opened() as db:
        belongings.claim(db, home / "sounds/voice.wav", she.id)
    guests = [{}, {"name": "Visitor", "model": str(model_of("Annelise's left arm"))}]
    write_setup(room.roster.to_save().changed({"players": guests}), named("setups", "Tue", ".toml"))
    return room


@pytest.mark.parametrize("nickname", ["mark", "a", "pan", "w2"])
def test_a_nickname_that_is_also_a_word_takes_nothing_else_along(clinic, home, nickname):
    room = clinic().join("w1", "w2")
    room.do("confirm", "w1", nickname)
    room.do("confirm", "w2", "Bob")
    room.teach("w2", "mark time")
    write_whole(named("routines", "A march", ".txt"), b"title: A march\nplayer 1: a . b .")
    write_whole(home / "sounds/pan.wav", b"sound")
    write_setup(Setup.checked({"players": [{"name": "pan"}]}, ""), named("setups", "mark", ".toml"))
    before = files_in(home)
    erased(nickname)
    (home / "erased.txt").unlink()
    assert files_in(home) == before
    assert [(visit.name, visit.wearings[0].device) for visit in last_visits()] == [("Bob", "w2")]


def test_afterwards_no_file_holds_the_name_or_the_id(annelise, home):
    she = person("Annelise")
    with opened() as open_elsewhere:
        erased("Annelise")
        everything = b"".join(p.read_bytes() for p in home.rglob("*") if p.is_file())
        assert [known.name for known in everybody(open_elsewhere)] == ["Bob"]
    assert b"Annelise" not in everything
    assert she.id.encode() not in everything
    assert sorted(path.name for path in files_in(home)) == ["Tue.toml", "erased.txt"]
    assert not [*(home / "sets").iterdir()]
    kept = read_setup(named("setups", "Tue", ".toml"))
    assert (kept.people, kept.players[1].name, kept.players[1].model) == (
        (person("Bob").id,),
        "Visitor",
        None,
    )


def test_it_says_beforehand_what_will_go(annelise, home):
    annelise.give("w2", "Annelise's left arm")
    before, said = files_in(home), result("erase", "Annelise", "--dry-run")
    for thing in ("1 session", "Annelise's left arm", "voice.wav", "mix.wav", "Tue"):
        assert thing in " ".join(said["goes"])
    assert said["stays"][0] == "Bob keeps the gestures that they taught."
    asked = ensemble("erase", "Annelise", input="n\n")
    assert (asked.returncode, "mix.wav" in asked.stderr, files_in(home)) == (1, True, before)


def test_a_file_that_is_open_as_on_windows_stops_all_of_it_until_it_is_closed(
    annelise, home, monkeypatch
):
    def refusing(real):
        def call(path, *rest, **options):
            if Path(path) == annelise.recording:
                raise PermissionError(13, "The file is being used by another process")
            return real(path, *rest, **options)

        return call

    before = files_in(home), person("Annelise"), last_visits()
    with monkeypatch.context() as windows:
        for name in ("replace", "rename", "unlink"):
            windows.setattr(os, name, refusing(getattr(os, name)))
        with pytest.raises(EnsembleError, match=r"Nothing was erased, since .*mix\.wav"):
            erased("Annelise")
    assert (files_in(home), person("Annelise"), last_visits()) == before
    assert erased("Annelise").recordings == [annelise.recording]
    assert not annelise.recording.exists()


@pytest.mark.parametrize("committed", [False, True])
def test_an_erasure_that_a_crash_cut_short_is_undone_or_finished(annelise, home, committed):
    she = person("Annelise")
    with opened() as db:
        trash.put_in_trash(annelise.recording, she.id)
        if committed:
            db.execute("DELETE FROM people WHERE id = ?", (she.id,))
    with opened():
        assert annelise.recording.exists() is not committed
        assert not (home / "erasing").exists()


def test_the_recording_of_an_earlier_session_is_not_theirs(annelise):
    earlier, annelise.recording = annelise.recording, None
    annelise.do("new_session")
    annelise.join("w1").do("confirm", "w1", "Cy")
    erased("Cy")
    assert earlier.exists()


def test_in_a_room_that_records_the_others_play_and_are_recorded_on(home):
    with LiveRoom("--mode", "free") as room:
        room.post("/api/record", on=True)
        room.play("a", "forward")
        room.post("/api/people/confirm", device="a", name="Ann")
        (hers,) = home.glob("recordings/*.wav")
        room.post("/api/people/erase", name="Ann")
        assert room.play("b", "flick_up") == ["flick_up"]
        until(lambda: room.state["sound"]["recording"])
        assert "Ann" not in room.http.get("/api/state").json()["views"]["store"]["people"].values()
    (new,) = home.glob("recordings/*.wav")
    assert new != hers
    assert result("sessions")["sessions"][0]["notes"] == 1
