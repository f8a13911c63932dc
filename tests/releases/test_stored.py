"""What a release stored opens whole, and gives the answers that it gave then."""

from pathlib import Path

import pytest

from ensemble.gestures.storage import STARTER
from ensemble.room.score import open_score
from ensemble.room.setup import read_setup
from ensemble.store.export_file import File, read_lines
from ensemble.store.preferences import Preferences
from tests.releases import second_tour, tour
from tests.releases.second_home import EVERY_CHOICE, NOTE
from tests.support.live import CuedWatch, LiveRoom, result, until

CORRECTED = {
    # It took these against the nearest grid step, and not against the beat.
    "d77eeaa": {"timing_mean_ms", "timing_sd_ms", "timing_vector_length"},
}
"""The fields in which a release gave a wrong result, each with the reason."""
COMMANDS = tour.COMMANDS | second_tour.COMMANDS
later_releases = pytest.mark.parametrize("release", tour.LATER)


def assert_holds(now, then, place, release):
    """A later answer may add fields, and changes none."""
    if isinstance(then, dict):
        for key in then.keys() - CORRECTED.get(release, set()):
            assert key in now, f"{place}.{key}"
            assert_holds(now[key], then[key], f"{place}.{key}", release)
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{number}]", release)
    else:
        assert now == pytest.approx(then, abs=0.002), place


def names():
    return {person["name"] for person in result("people")["people"]}


def assert_same_answer(answers, release, name):
    command = COMMANDS[name]
    if name == "rescore" and release == tour.FIRST:  # Its own starter model is still shipped.
        command += f" --model {STARTER.with_name('first-starter.safetensors')}"
    assert_holds(tour.answer(command), answers["values"][name], name, release)


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in tour.RELEASES for name in tour.recorded(release)["values"]],
)
def test_a_command_gives_the_same_answer(answers, release, name):
    assert_same_answer(answers, release, name)


@later_releases
def test_songs_goals_notes_choices_and_setups_come_back_in_a_room(answers, release):
    assert_holds(second_tour.stored_in_a_room(), answers["stored"], "stored", release)


@later_releases
def test_held_notes_and_songs_with_their_bands_are_played_again(answers):
    assert second_tour.played_again() == answers["played"]


@later_releases
@pytest.mark.usefixtures("answers")
def test_every_preference_is_read(monkeypatch):
    monkeypatch.setenv("ENSEMBLE_HOME", "other-computer")
    preferences = Preferences()
    assert preferences.chosen.model_dump().items() >= EVERY_CHOICE.items()
    assert not preferences.notice


@later_releases
def test_a_backup_opens_whole_on_another_machine(answers, release, monkeypatch):
    monkeypatch.setenv("ENSEMBLE_HOME", str(Path("elsewhere").absolute()))
    assert result("restore", "whole.ensemble-backup")["restored"]
    assert "Gus" in names()
    result("erase", "Gus", "--yes")
    for name in ("summary", "report", "report on songs and strokes", "report on reach"):
        assert_same_answer(answers, release, name)
    assert second_tour.played_again() == answers["played"]
    for file in Path("home").glob("*/**/*.*"):
        if file.parts[1] in ("sets", "songs", "sounds", "routines", "workouts", "recordings"):
            assert ("elsewhere" / file.relative_to("home")).read_bytes() == file.read_bytes()


@later_releases
@pytest.mark.usefixtures("answers")
def test_whoever_was_erased_stays_erased_after_a_restore():
    before = names()
    assert result("restore", "whole.ensemble-backup")["restored"]
    assert names() == before == {"Ann", "Bob", "Cy", "Eve", "Fay"}


@later_releases
def test_exports_keep_their_goals_notes_songs_and_held_notes(answers, release, monkeypatch):
    monkeypatch.setenv("ENSEMBLE_HOME", "elsewhere")
    for file in ("eve.ensemble", "fay.ensemble"):
        result("import", file)
    for name in ("report on songs and strokes", "report on reach", "goal"):
        assert_same_answer(answers, release, name)
    assert NOTE in [visit["note"] for visit in result("summary")["visits"]]
    assert second_tour.played_again()["bends"] == answers["played"]["bends"] > 0


def test_an_export_opens_whole_on_another_machine(answers, release, monkeypatch):
    monkeypatch.setenv("ENSEMBLE_HOME", "elsewhere")
    assert result("import", "ann.ensemble")["name"] == "Ann"
    assert_same_answer(answers, release, "report")
    files = [*Path("home").glob("sets/*/*"), *Path("home").glob("sounds/*")]
    assert len(files) == 6
    for file in files:
        assert ("elsewhere" / file.relative_to("home")).read_bytes() == file.read_bytes()


@pytest.mark.usefixtures("answers")
def test_people_setups_and_routines_come_back_in_a_room(release):
    with LiveRoom() as room:

        def get(path):
            return room.http.get(f"/api/{path}").json()

        def seats():
            players = get("setup")["setup"]["players"]
            return [(p["name"], p["instrument"], p["sensitivity"], p["volume"]) for p in players]

        room.callback((watch := CuedWatch(room.connect(), "w9")).close)
        until(lambda: room.state["players"])
        room.post("/api/people/confirm", device="w9", name="Ann")
        assert seats()[0] == ("Ann", "bells", 1.5, 0.8)
        watch.make("flick_left")
        (note,) = until(room.notes)
        assert (note["gesture"], Path(note["sound"]).name) == ("Wave", "bark.wav")

        ann, bob, *_ = (person["profile"] for person in get("people")["people"])
        assert (ann["goal"], ann["sets"], bob["pace"]["age"]) == (5, ["Morning"], 71)
        assert ann["walk"]["step_s"] == pytest.approx(0.55, abs=0.15)
        assert get("routines")["routines"][-1]["tempo"] == 70
        assert room.http.get("/api/report.html?person=Ann").text.count("Holding still") == 1

        room.post("/api/sessions/new")
        room.post("/api/setups/recall", name="Tuesday")
        setup = get("setup")
        assert (setup["setup"]["tempo"], seats()[2]) == (60, ("Visitor", "bass", 1, 0.5))
        if (
            release == tour.FIRST
        ):  # Its set-ups held a copy of each person, and later ones their ids.
            assert seats()[:2] == [("Ann", "bells", 1.5, 0.8), ("Bob", "drums", 1, 0.8)]
            assert [*setup["sounds"][0]] == ["Lift", "Wave"]
        else:
            names = {person["id"]: person["name"] for person in get("people")["people"]}
            assert [names[person] for person in setup["setup"]["people"]] == ["Ann", "Bob"]


@pytest.mark.usefixtures("answers")
@pytest.mark.parametrize("release", [tour.FIRST])
@pytest.mark.parametrize("dates", ["kept", "lost"])
def test_takes_that_another_person_had_inherited_go_back_to_whoever_was_recorded(dates):
    if dates == "lost":
        for take in Path("home/sets/Morning").iterdir():
            take.touch()
    assert result("export", "Cy", "--out", "cy")["left_out"]
    header, *lines = read_lines(Path("cy"))
    assert (header.model, header.profile["sets"]) == (None, [])
    assert not [line for line in lines if isinstance(line, File) and line.folder == "sets"]
    result("erase", "Cy", "--yes")
    assert len([*Path("home/sets/Morning").iterdir()]) == 5

    result("erase", "Ann", "--yes")
    assert not Path("home/sets/Morning").exists()
    seats = open_score(read_setup("home/setups/Tuesday.toml")).setup.players
    assert [seat.name for seat in seats[:3]] == ["Player 1", "Bob", "Visitor"]
