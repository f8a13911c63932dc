"""Namesakes stay apart, and what was done for an arm goes to whoever it turns out to be."""

import pytest

from ensemble import EnsembleError
from ensemble.activities.teach.shelf import model_of
from ensemble.room import groups
from ensemble.room.setup import Setup
from ensemble.room.transport import Loan
from ensemble.store import goals, models, people, remembered, sessions
from ensemble.store.database import opened
from ensemble.store.goals import Goal
from ensemble.store.reassigning import reassign
from ensemble.store.remarks import remark_on, write_remark
from tests.room.test_groups import do, met, names
from tests.room.test_roster import stored_model
from tests.support.clinic import person
from tests.support.live import ensemble, flicks, refusal, result
from tests.support.virtual import Watch

USUAL = {"pace": {"age": 70, "maximum_bpm": None}, "pace_memory": {"response": 1, "ratings": {}}}
ANNS = {
    "pace": {"age": 82, "maximum_bpm": 140},
    "pace_memory": {"response": 2, "ratings": {"a.mp3": 1}},
    "walk": {"mean": 1, "sd": 2},
    "songs": "/music",
}
TYPED = {
    "pace": {"age": 70, "maximum_bpm": 125},
    "pace_memory": {"response": 1, "ratings": {'b "c".mp3': -1}},
    "walk": {"mean": 5, "sd": 2},
    "songs": "",
}
BOTH = ANNS | {
    "pace": {"age": 82, "maximum_bpm": 125},
    "pace_memory": {"response": 2, "ratings": {"a.mp3": 1, 'b "c".mp3': -1}},
    "walk": TYPED["walk"],
}


def figures(name):
    return {part: value for part, value in person(name).profile.items() if part != "seat"}


def move(session, wearer, name):
    with opened() as db:
        reassign(db, session, wearer, people.find_person(db, name, create=True).id)


def next_day(clinic, day=1, **setup):
    room = clinic(**setup)
    room.asleep_s = day * 86_400
    return room


@pytest.fixture
def today(clinic):
    """Ann wore w1 yesterday, and has figures of her own. Today a guest has it."""
    yesterday = met(clinic(), {"w1": "Ann"})
    yesterday.do("remember", "w1", ANNS)
    room = next_day(clinic).join("w1", "w2")
    room.yesterday = yesterday.keeper.session
    return room


def test_namesakes_have_a_record_each_and_are_told_apart(clinic):
    room = met(clinic(), {"w1": "Ann"}).join("w2")
    first, second = person("Ann"), room.do("confirm", "w2", " ann ", new=True)
    assert first.id != second.id
    assert names(room) == {"w1": "Ann (1)", "w2": "ann (2)"}
    (session,) = result("sessions")["sessions"]
    assert [player["name"] for player in session["players"]] == ["Ann (1)", "ann (2)"]
    assert f"ann (2)  {second.id}" in ensemble("people").stdout
    assert result("rename", second.id, "Ann B")["name"] == "Ann B"
    room.do("catch_up")
    assert names(room) == {"w1": "Ann", "w2": "Ann B"}
    assert "--namesake" in refusal("rename", "Ann B", "Ann")
    assert result("rename", "Ann B", "Ann", "--namesake")["id"] == second.id
    assert all(each.id in refusal("erase", "Ann", "--yes") for each in (first, second))


@pytest.mark.parametrize("name", ["Ann", "ANN (2)"])
def test_a_shared_name_or_a_label_names_nobody_and_adds_nobody(clinic, name):
    with opened() as db:
        ids = [people.add_person(db, "Ann").id for _ in range(2)]
    room = clinic().join("w1")
    with pytest.raises(EnsembleError, match=".*".join(ids)):
        room.do("confirm", "w1", name)
    with opened() as db:
        assert list(people.labels(db)) == ids


def test_labels_fit_a_card_and_are_nobody_elses_name():
    with opened() as db:
        for name in ("Ann", "Ann (1)", "Ann", "x" * 60, "x" * 60):
            people.add_person(db, name)
        labels = list(people.labels(db).values())
    assert labels == ["Ann (2)", "Ann (1)", "Ann (3)", "x" * 56 + " (1)", "x" * 56 + " (2)"]


def test_the_id_of_somebody_erased_does_not_become_a_name(clinic):
    with pytest.raises(EnsembleError, match="no longer known"):
        clinic().join("w1").do("confirm", "w1", "0123456789abcdef")


@pytest.mark.parametrize(
    "name",
    [
        lambda room: room.do("confirm", "w1", "Ann"),
        lambda room: do(room, groups.correct_wearer, "w1", "Ann"),
        lambda room: do(room, groups.take_up_group, room.yesterday, same_watches=True),
        lambda room: move(room.keeper.session, "w1", "Ann"),
    ],
    ids=["confirm", "correct", "same group", "afterwards"],
)
def test_what_was_typed_for_a_guest_wins_and_a_default_does_not(today, name):
    today.do("remember", "w1", TYPED, USUAL)
    today.do("confirm", "w1", None)
    assert today.do("profile", "w1")["pace"] == {"maximum_bpm": 125}
    name(today)
    assert figures("Ann") == BOTH
    assert today.do("profile", "w2") == {}


@pytest.mark.parametrize("how", ["named", "away", "new session"])
def test_the_next_wearer_gets_nothing_of_a_guest(today, how):
    today.do("remember", "w1", TYPED, USUAL)
    today.do("change_seat", 0, {"target_deg": 90})
    if how == "named":
        today.do("confirm", "w1", "Ann", keep=True)
        today.do("confirm", "w1", None)
        assert (person("Ann").settings["target_deg"], today.settings("w1").target_deg) == (90, None)
    elif how == "away":
        today.asleep_s += 700
    else:
        today.do("new_session")
    assert today.join("w1").do("profile", "w1") == {}
    today.do("confirm", "w1", "Bob", keep=True)
    assert (figures("Bob"), today.settings("w1").target_deg) == ({}, None)


def test_a_watch_that_waits_for_a_seat_keeps_its_guests_figures(clinic):
    room = clinic().join(*"abcdef")
    room.do("remember", "f", {"walk": TYPED["walk"]})
    room.do("confirm", "f", "Ann")
    assert figures("Ann") == {"walk": TYPED["walk"]}


@pytest.mark.parametrize("typed_for_a_guest", [False, True])
def test_a_correction_moves_what_was_typed_and_gives_back_what_it_replaced(
    today, typed_for_a_guest
):
    before = person("Ann").profile
    if typed_for_a_guest:
        today.do("change_seat", 0, {"sensitivity": 3})
        today.do("remember", "w1", {"pace": {"maximum_bpm": 125}})
        today.do("confirm", "w1", "Ann", keep=True)
    else:
        today.do("confirm", "w1", "Ann")
        today.do("remember", "w1", {"pace": ANNS["pace"] | {"maximum_bpm": 125}})
    do(today, groups.correct_wearer, "w1", None)
    do(today, groups.correct_wearer, "w1", "Bob")
    assert person("Ann").profile == before
    assert figures("Bob") == {"pace": {"maximum_bpm": 125}}
    assert today.settings("w1").sensitivity == (3 if typed_for_a_guest else 1)
    with opened() as db:
        (visit,) = sessions.visits(db, person=person("Bob").id)
        assert {each.before for each in remembered.values_of(db, visit.wearers[0])} == {None}
        assert len(sessions.visits(db, person=person("Ann").id)) == 1


def test_what_was_fitted_to_an_arm_under_the_wrong_name_goes_with_the_arm(today):
    with opened() as db:
        people.remember_settings(db, person("Ann").id, {"sensitivity": 2})
    today.do("confirm", "w1", "Ann")
    before = person("Ann").settings
    today.do("change_seat", 0, {"sensitivity": 4, "target_deg": 35, "instrument": "pad"})
    do(today, groups.correct_wearer, "w1", "Bob")
    assert person("Ann").settings == before | {"instrument": "pad"}
    assert (today.settings("w1").sensitivity, today.settings("w1").target_deg) == (4, 35)


def test_an_old_session_that_is_named_late_does_not_replace_a_newer_figure(clinic):
    old = clinic().join("w1")
    old.do("remember", "w1", {"pace": {"maximum_bpm": 150, "age": 81}})
    met(next_day(clinic), {"w1": "Ann"}).do("remember", "w1", {"pace": {"maximum_bpm": 125}})
    move(old.keeper.session, "w1", "Ann")
    assert figures("Ann") == {"pace": {"maximum_bpm": 125, "age": 81}}


def test_a_guests_settings_win_but_the_way_that_guests_start_on_does_not(today):
    with opened() as db:
        people.remember_settings(db, person("Ann").id, {"plays": "reach", "sensitivity": 2})
    today.do("confirm", "w1", None, starts_on="strokes")
    assert today.settings("w1").plays == "strokes"
    today.do("change_seat", 0, {"sensitivity": 4})
    do(today, groups.take_up_group, today.yesterday, same_watches=True)
    assert (today.settings("w1").plays, today.settings("w1").sensitivity) == ("reach", 4)


@pytest.mark.parametrize("stored_by_a_release", [False, True])
def test_a_person_keeps_the_first_instrument_of_their_card(clinic, stored_by_a_release):
    first = clinic().join("w1")
    first.stream(Watch("w2"), flicks("flick_up"))
    first.run(2.2).do("confirm", "w2", "Bob")
    if stored_by_a_release:
        with opened() as db:
            people.forget(db, person("Bob").id, "seat")
    room = next_day(clinic).join("w2", "guest")
    for seat in (0, 1):
        room.do("change_seat", seat, {"volume": 0.1, "instrument": "pad"})
    room.do("confirm", "w2", "Bob")
    assert (room.settings("w2").instrument, room.settings("w2").volume) == ("drums", 0.8)


def test_a_session_moves_with_its_goal_and_its_gestures(clinic):
    room = met(clinic(), {"w1": "Ann"})
    room.teach("w1", "Taught")
    room.give("w1", "Taught")
    with opened() as db:
        goals.set_for_visit(db, [room.keeper.wearer_of("w1")], Goal("repetitions", 20))
    move(room.keeper.session, "w1", "Bob")
    assert (stored_model("Ann"), stored_model("Bob")) == (None, model_of("Taught").read_bytes())
    assert [person(name).settings["plays"] for name in ("Ann", "Bob")] == ["strokes", "gestures"]
    with opened() as db:
        (visit,) = sessions.visits(db, person=person("Bob").id)
        assert goals.of_visit(db, visit.wearers) == Goal("repetitions", 20)


def test_the_wrong_person_gets_her_own_gestures_back_and_the_right_one_keeps_newer_ones(clinic):
    rooms = []
    for day, name in enumerate(["Ann", "Ann", "Bob"]):
        rooms.append(met(next_day(clinic, day), {"w1": name}))
        rooms[-1].teach("w1", f"Day {day}", mark=day + 1)
        rooms[-1].give("w1", f"Day {day}")
    move(rooms[1].keeper.session, "w1", "Bob")
    assert stored_model("Ann") == model_of("Day 0").read_bytes()
    assert stored_model("Bob") == model_of("Day 2").read_bytes()


def test_gestures_that_a_guest_only_tried_do_not_replace_those_of_the_person(clinic):
    first = met(clinic(), {"w1": "Ann"})
    first.teach("w1", "Good")
    first.give("w1", "Good")
    room = next_day(clinic).join("w1")
    room.teach("w1", "Tried", mark=2)
    room.do("confirm", "w1", "Ann", keep=True)
    assert stored_model("Ann") == model_of("Good").read_bytes()


def test_two_who_were_swapped_get_the_gestures_that_they_taught(clinic):
    room = met(clinic(), {"w1": "Ann", "w2": "Bob"})
    for mark, device in enumerate(("w1", "w2"), 1):
        room.teach(device, device, mark)
        room.give(device, device)
    do(room, groups.correct_wearer, "w1", "Bob")
    assert [room.room.seats.part_of(device).model.size for device in ("w1", "w2")] == [1, 2]
    with opened() as db:
        for name in ("Ann", "Bob"):
            assert models.teachers_of(db, stored_model(name)) == {person(name).id}


def test_assign_moves_the_last_wearer_of_a_device_and_says_how_to_move_another(clinic):
    room = met(clinic(), {"w1": "Ann"})
    anns = room.keeper.wearer_of("w1")
    met(room, {"w1": "Bob"})

    def notes():
        with opened() as db:
            visits = sessions.visits(db, session=room.keeper.session)
            return {visit.name: remark_on(db, visit) for visit in visits}

    with opened() as db:
        for visit in sessions.visits(db, session=room.keeper.session):
            write_remark(db, visit, f"on {visit.name}")
    assert f"{anns}  Ann" in ensemble("assign", "last", "w1", "Cy").stdout
    assert notes() == {"Ann": "on Ann", "Cy": "on Bob"}
    result("assign", "last", anns, "Cy", "--new")
    assert notes() == {"Cy (2)": "on Ann", "Cy (1)": "on Bob"}


def test_somebody_who_is_not_here_today_is_not_awaited_until_the_next_session(today):
    def ann():
        return do(today, groups.offered_groups)[-1]["people"][0]

    today.roster.set_absent(person("Ann").id, absent=True)
    do(today, groups.take_up_group, today.yesterday, same_watches=True)
    assert (ann()["absent"], ann()["device"], names(today)) == (True, None, {})
    today.do("new_session")
    assert (ann()["absent"], ann()["device"]) == (False, "w1")


def test_a_way_that_is_chosen_in_a_song_shows_at_once_and_plays_afterwards(today):
    today.do("confirm", "w1", "Ann", starts_on="strokes")
    today.room.lend_beat(Loan(on_strokes=("reach", "untaught")))
    for seat, device in enumerate(("w1", "w2")):
        today.do("change_seat", seat, {"plays": "reach"})
        shown = today.roster.as_played().players[seat].plays
        assert (shown, today.settings(device).plays) == ("reach", "strokes")
    today.room.return_beat()
    assert [today.settings(device).plays for device in ("w1", "w2")] == ["reach", "reach"]


def _recalled(room):
    saved = room.roster.to_save().model_dump()
    room.do("new_session")
    room.do("recall", Setup.checked(saved, ""))


def _same_group(room):
    session = room.keeper.session
    room.do("new_session")
    do(room.join("w1"), groups.take_up_group, session, same_watches=True)


def _an_hour_later(room):
    room.asleep_s += 4000
    room.join("w1")


@pytest.mark.parametrize(
    "then",
    [
        lambda room: room.do("new_session"),
        _an_hour_later,
        lambda room: room.do("confirm", "w1", "Bob"),
        lambda room: room.do("confirm", "w1", None),
        lambda room: room.run(6).join(*"abcde"),
        _recalled,
        _same_group,
    ],
    ids=["new session", "an hour", "handover", "a guest", "another watch", "set-up", "same group"],
)
def test_mute_is_not_left_for_the_next_session_or_the_next_person(clinic, then):
    room = clinic().join("w1")
    room.do("change_seat", 0, {"mute": True})
    room.do("confirm", "w1", "Ann")
    assert room.settings("w1").mute
    then(room)
    assert not any(part.settings.mute for part in room.room.seats.parts)


def test_mute_stays_with_the_arm_through_a_correction_and_a_change_of_seat(clinic):
    room = met(clinic(), {"w1": "Ann", "w2": "Bob"})
    room.do("change_seat", 0, {"mute": True})
    do(room, groups.correct_wearer, "w1", "Cy")
    room.room.seats.move("w1", 1)
    assert [room.settings(device).mute for device in ("w1", "w2")] == [True, False]
