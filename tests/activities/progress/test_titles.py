"""A title that names another patient is in none of this one's papers."""

import dataclasses
import json

import pytest

from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.plan import Profile
from ensemble.activities.progress.account import card
from ensemble.activities.progress.family import family_sheet
from ensemble.activities.progress.measuring import measured_visits
from ensemble.activities.progress.played import songs_in
from ensemble.activities.progress.summary import to_html
from ensemble.activities.song.leading import Leading
from ensemble.store import people
from ensemble.store.database import opened
from ensemble.store.erase import erase, plan_erasure
from ensemble.store.events import RoutineEvent, SongEvent
from ensemble.store.export_file import File, read_lines
from ensemble.store.exporting import export_person
from ensemble.store.titles import Screen
from tests.activities.pace.simulated import HARD
from tests.activities.song.test_leading import SHORT
from tests.support.clinic import person


@pytest.fixture
def room(clinic):
    """Ann has played a song, a routine and a workout that name Bob, and is in another such song."""
    room = clinic().join("a", "b")
    room.do("confirm", "a", "Ann")
    room.do("confirm", "b", "Bob Young")
    workout = dataclasses.replace(HARD, title="bobs_hill")
    for event in (
        SongEvent("Song for Bob", "lead", 3, room.now - 9, room.now - 8),
        SongEvent("Ann's own", "lead", 3, room.now - 7, room.now - 6),
        RoutineEvent(title="BOB’S STRETCH", right=1, steps=2),
        Coach(workout, Profile(), [], Memory()).event(steps=0),
    ):
        room.room.report("a", event)
    room.start(Leading(room.room, dataclasses.replace(SHORT, title="Mr Young's waltz")))
    room.run(0.1).do("settle")
    return room


def papers(name, folder):
    who = person(name)
    with opened() as db:
        (visit,) = measured_visits(db, person=who.id)
        export_person(db, who, folder / "export")
        return {
            "card": json.dumps(card(db, visit), ensure_ascii=False),
            "songs": repr(songs_in(db, visit.session, visit.wearers)),
            "report": to_html(db, [visit], who),
            "sheet": family_sheet(db, who),
            "export": repr([*read_lines(folder / "export")]),
        }


@pytest.mark.parametrize(
    "then",
    [
        lambda db, bob: None,
        erase,
        lambda db, bob: people.rename(db, bob, "Robert"),
        lambda db, bob: people.merge(db, bob, people.find_person(db, "Robert", create=True)),
    ],
    ids=["here", "erased", "renamed", "merged"],
)
def test_the_other_name_is_in_no_paper(room, then, tmp_path):
    bob = person("Bob Young")
    with opened() as db:
        then(db, bob)
    found = papers("Ann", tmp_path)
    for paper, text in found.items():
        assert "bob" not in text.lower(), paper
        assert "Young" not in text, paper
        assert "s own" in text, paper
    assert "the song “Ann's own”, and 2 other songs; a routine; a workout" in found["card"]
    assert "2 more songs" in found["sheet"]


def test_ones_own_name_stays_and_an_erasure_says_which_titles_to_change(room, tmp_path):
    assert "Mr Young's waltz" in papers("Bob Young", tmp_path)["card"]
    bob = person("Bob Young")
    with opened() as db:
        assert "“Song for Bob” has their name" in " ".join(plan_erasure(db, bob).stays())
        erase(db, bob)
        assert not db.execute("SELECT 1 FROM events WHERE fields LIKE '%bob%'").fetchall()


@pytest.mark.parametrize(
    ("name", "title", "shown"),
    [
        ("Zoë", "for ZOE", False),
        ("Bob", "BobSong2", False),
        ("Mary-Jo", "Jo's jig", False),
        ("田中", "田中さんの歌", False),
        ("Grace", "Song for Grace", False),
        ("Grace", "Amazing Grace", True),
        ("Bob", "Bobbing along", True),
        ("Man in the red hat", "In the garden", True),
        ("Bob A", "A waltz", True),
        ("Ann Young", "Ann's song", True),
    ],
)
def test_what_counts_as_naming_somebody(name, title, shown):
    with opened() as db:
        ann = people.find_person(db, "Ann", create=True)
        people.find_person(db, name, create=True)
        assert Screen(db, ann.id).title(title) == (title if shown else "")


@pytest.mark.parametrize("merged", [False, True])
def test_ones_own_titles_outlast_a_new_name(room, merged, tmp_path):
    with opened() as db:
        if merged:
            people.merge(db, person("Ann"), people.add_person(db, "Anne"))
        else:
            people.rename(db, person("Ann"), "Anne")
    assert "“Ann's own”" in papers("Anne", tmp_path)["card"]


def test_a_set_that_was_named_for_the_wrong_person_is_exported_without_that_name(room, tmp_path):
    for mark, name in enumerate(("Bob Young", "Bob Young (2)", "Gestures 1"), 1):
        room.teach("a", name, mark)
    assert "Bob" not in papers("Ann", tmp_path)["export"]
    header, *lines = read_lines(tmp_path / "export")
    sets = {line.set for line in lines if isinstance(line, File)}
    assert sets == set(header.profile["sets"]) == {"Gestures 1", "Gestures 2", "Gestures 3"}
    with opened() as db:
        stays = plan_erasure(db, person("Bob Young")).stays()
    assert sum("The gesture set Bob Young" in line for line in stays) == 2
