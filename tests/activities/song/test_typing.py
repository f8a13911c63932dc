"""What the editors say of a typed routine or song before they keep it."""

from types import SimpleNamespace

import pytest
from hypothesis import given

from ensemble import EnsembleError, Take
from ensemble.activities.song import library
from ensemble.activities.song.routine import parse_routine
from ensemble.activities.song.routine_routes import check, routines, save
from ensemble.activities.song.shelf import read_routine
from ensemble.files import named
from ensemble.gestures.folder import SetFolder
from ensemble.music.songs.text import BLANK
from tests.support.damage import EDITS, edited
from tests.support.live import flicks
from tests.support.virtual import VirtualRoom


@pytest.fixture(scope="module")
def console():
    return SimpleNamespace(room=VirtualRoom().room)


def teach(name):
    SetFolder(named("sets", "Ann")).add(Take(name, flicks("flick_up")))


@pytest.mark.parametrize(
    ("typed", "meant", "corrected"),
    [
        ("flik_up . Flik_Up=3 .", "flick_up", "flick_up . flick_up=3 ."),
        ('"big wav" . a .', "big_wave", '"big_wave" . a .'),
        ("a=4# . b=7b .", "=#4", "a=#4 . b=b7 ."),
    ],
)
def test_a_slip_is_not_saved_and_comes_with_its_correction(console, typed, meant, corrected):
    teach("Big wave")
    text = f"title: flik_up\nall: {typed}\n"
    with pytest.raises(EnsembleError, match=f"Did you mean {meant}"):
        save(text, console)
    assert not any(routine["own"] for routine in routines()["routines"])
    slip = check(text, console)["slip"]
    assert slip["text"] == f"title: flik_up\nall: {corrected}\n"
    assert save(slip["text"], console)["untaught"] == []


def test_a_name_that_is_not_taught_yet_can_be_kept(console):
    assert save("all: salute", console)["untaught"] == ["salute"]
    assert save("all: flik_up", console, as_typed=True)["untaught"] == ["flik_up"]


@pytest.mark.parametrize("typed", ["big wave", "Big  Wave", '"Big wave"', "“big wave”", "big_wave"])
def test_a_taught_name_with_a_space_takes_one_place_in_a_waltz(console, typed):
    teach("Big wave")
    save(f"title: W\ntime: 3/4\nchords: D F#m\nall: {typed}=#4 . flick up", console)
    steps = read_routine(named("routines", "W", ".txt")).cast({0: ["flick_up", "Big wave"]})
    assert [(s.beat, s.gesture, s.degree, s.semitones) for s in steps] == [
        (0, "Big wave", 4, 1),
        (2, "flick_up", None, 0),
    ]


@pytest.mark.parametrize(("bar", "beats"), [("flik_up . a .", [0, 2]), ('"big wave" . .', [0, 1])])
def test_what_the_first_release_saved_still_opens(tmp_path, bar, beats):
    (tmp_path / "old.txt").write_text(f"player 1: {bar}")
    assert [step.beat for step in read_routine(tmp_path / "old.txt").steps] == beats


def test_a_bar_of_three_says_how_to_ask_for_a_waltz():
    with pytest.raises(EnsembleError, match="metre: 3/4"):
        parse_routine("all: a . b", "r")


def test_a_title_that_is_taken_is_named_before_it_is_replaced(console):
    assert check("title: Ours\nall: a", console)["replaces"] is None
    kept = save("title: Ours\nall: a", console)["id"]
    assert check("title:  Ours \nall: b", console)["replaces"] == kept


def test_a_song_replaces_only_the_one_with_its_title():
    kept = library.save(BLANK)
    title = library.entry(kept)["title"]
    assert library.check(BLANK + "\n")["replaces"] == kept
    assert library.check(BLANK.replace(title, "Another"), kept)["replaces"] is None


@given(edits=EDITS)
def test_any_typing_is_checked_or_refused_in_words(console, edits):
    text = edited('title: T\nall: "big wave"=#4 . flick up . | flik_up a=4# . .', edits)
    try:
        found = check(text.decode(errors="replace"), console)
    except EnsembleError as error:
        assert "\n" not in str(error)
    else:
        assert "slip" in found or found["title"]
