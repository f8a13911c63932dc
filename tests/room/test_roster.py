"""Each change goes to its owner: a person, a seat or the room."""

import pytest

from ensemble import EnsembleError
from ensemble.activities.teach.shelf import model_of
from ensemble.room.setup import Setup
from ensemble.room.transport import Loan
from ensemble.store import models, sessions
from ensemble.store.database import opened
from tests.support.clinic import person

FIRST_SEATS = [{"instrument": name, "volume": 0.8} for name in ("marimba", "drums")]


def stored_model(name):
    with opened() as db:
        return models.model_of(db, person(name).id)


@pytest.fixture
def ann(clinic):
    """Ann is on w1 with her own set and sensitivity. A guest is on w2."""
    room = clinic().join("w1", "w2")
    room.do("confirm", "w1", "Ann")
    room.teach("w1", "Morning")
    room.give("w1", "Morning")
    room.do("change_seat", 0, {"sensitivity": 2.5})
    return room


def test_recalling_a_setup_and_moving_the_volume_saves_the_volume_alone(ann):
    before = person("Ann").settings
    ann.do("recall", Setup.checked({"tempo": 70, "players": [{"sensitivity": 0.5}]}, ""))
    ann.do("change_seat", 0, {"volume": 0.4, "pan": 1})
    assert person("Ann").settings == before | {"volume": 0.4}
    assert stored_model("Ann") == model_of("Morning").read_bytes()
    played = ann.settings("w1")
    assert (played.sensitivity, played.volume, played.pan) == (2.5, 0.4, 1)


def test_somebody_new_inherits_nothing_from_a_seat_or_its_last_player(ann):
    old_seat = {"name": "Ann", "model": str(model_of("Morning")), "sensitivity": 3, "mirror": True}
    ann.do("new_session")
    ann.do("recall", Setup.checked({"version": 1, "players": [old_seat]}, ""))
    assert (ann.settings("w1").sensitivity, ann.settings("w1").name) == (3, "Ann")
    ann.do("confirm", "w1", "Cy")
    played = ann.settings("w1")
    assert (played.name, played.model, played.sensitivity, played.mirror) == ("Cy", None, 1, False)
    assert (person("Cy").profile, stored_model("Cy")) == ({"seat": FIRST_SEATS[0]}, None)


def test_a_person_has_one_seat_and_takes_their_settings_to_it(ann):
    ann.do("confirm", "w2", "ann")
    assert [(ann.settings(w).name, ann.settings(w).sensitivity) for w in ("w1", "w2")] == [
        ("Player 1", 1),
        ("Ann", 2.5),
    ]


def test_a_seat_keeps_nothing_of_a_person_whose_watch_has_left(ann):
    ann.run(6).join("w3", "w4", "w5", "w6", "w1")
    seat_0 = ann.room.seats.parts[0].settings
    assert (ann.seat("w1") != 0, seat_0.name, seat_0.model) == (True, "Player 1", None)
    assert ann.settings("w1").name == "Ann"


@pytest.mark.parametrize("keep", [False, True])
def test_a_guest_takes_what_was_set_for_them_along_only_when_asked(ann, keep):
    ann.do("change_seat", 1, {"sensitivity": 4, "pan": 0.5})
    ann.do("confirm", "w2", "Bob", keep=keep)
    assert person("Bob").settings == FIRST_SEATS[1] | ({"sensitivity": 4} if keep else {})


def test_a_saved_setup_names_the_group_and_copies_nobody(ann):
    ann.room.lend_beat(Loan(tempo=60, mode="free"))
    assert ann.roster.to_save() == Setup.checked({"people": [person("Ann").id]}, "")


def test_a_program_that_sends_the_whole_setup_back_copies_nobody_into_a_seat(ann):
    before, shown = person("Ann"), ann.roster.as_played().model_dump()
    shown["players"][0]["volume"] = 0.3
    ann.do("change_setup", shown | {"tempo": 80})
    assert (ann.settings("w1").volume, ann.room.beat.grid.tempo) == (0.3, 80)
    assert ann.room.seats.score.setup == Setup.checked({"tempo": 80}, "")
    assert person("Ann") == before


def test_a_wrong_change_changes_nothing(ann):
    before = person("Ann"), ann.roster.as_played()
    for wrong in ({"volume": 0.1, "sounds": {"nothing": 1}}, {"pan": 1, "model": "/nowhere"}):
        with pytest.raises(EnsembleError):
            ann.do("change_seat", 0, wrong)
    assert (person("Ann"), ann.roster.as_played()) == before


def test_training_again_reaches_the_teacher_and_not_somebody_who_borrowed_the_set(ann):
    ann.do("confirm", "w2", "Bob")
    ann.give("w2", "Morning")
    lent = stored_model("Bob")
    ann.teach("w1", "Morning", mark=2)
    assert (stored_model("Ann"), stored_model("Bob")) == (model_of("Morning").read_bytes(), lent)
    ann.do("change_seat", 1, {"volume": 0.5})
    assert [ann.room.seats.part_of(w).model.size for w in ("w1", "w2")] == [2, 1]


def test_each_watch_is_offered_its_last_wearer_and_given_nobody(clinic):
    names = dict(zip(("w1", "w2", "w3", "w4", "w5"), "ABCDE", strict=True))
    yesterday = clinic().join(*names)
    for device, name in names.items():
        yesterday.do("confirm", device, name)
    today = clinic().join("w3", "w5", "w1", "w4", "w2")
    today.do("recall", yesterday.roster.to_save())
    assert [p.name for p in today.roster.as_played().players] == [
        f"Player {n}" for n in range(1, 6)
    ]
    with opened() as db:
        offered = sessions.last_wearers(db, list(names))
    assert offered == {device: person(name).id for device, name in names.items()}
