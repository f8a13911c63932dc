"""What Pace remembers of a person, and how a workout starts and ends, on virtual time."""

import asyncio
from types import SimpleNamespace

import pytest

from ensemble import EnsembleError
from ensemble.activities.pace import routes
from ensemble.activities.pace.live import Pacing
from ensemble.links.wire import Heart
from tests.support.clinic import person
from tests.support.routes import console_of
from tests.support.virtual import Watch


@pytest.fixture
def room(clinic):
    """Ann, whose watch gives a heart rate every second."""
    room = clinic().join("w")

    def beat():
        room.say(Watch("w"), Heart(0, 80))
        room.at(room.now + 1, beat)

    beat()
    room.run(0.1).do("confirm", "w", "Ann")
    room.console = console_of(room)
    return room


def starting(room, profile=None, folder=""):
    return routes.start_pace("first-stroll", "w", "w", profile or {}, room.console, folder)


def started(room, **profile):
    assert asyncio.run(starting(room, profile))["started"]
    return room.room.slot.playing(Pacing)


def type_in(room, **profile):
    asyncio.run(routes.change_profile("w", profile, room.console))


def shown(room):
    return asyncio.run(routes.pace_choices(room.console, "w"))


def test_only_what_is_typed_is_stored_and_no_default_replaces_it(room):
    assert started(room).coach.profile.age == 70
    assert "pace" not in person("Ann").profile
    type_in(room, age=82, maximum_bpm=125)
    type_in(room, age=None)
    used = started(room, weight_kg=61).coach.profile
    assert (used.age, used.maximum, used.resting_bpm) == (82, 125, 70)
    stored = {"version": 1, "age": 82, "weight_kg": 61, "maximum_bpm": 125}
    assert person("Ann").profile["pace"] == shown(room)["typed"] == stored
    with pytest.raises(EnsembleError, match="at least 15 above"):
        type_in(room, resting_bpm=120)
    type_in(room, maximum_bpm=None)
    assert started(room).coach.profile.maximum == pytest.approx(208 - 0.7 * 82)


@pytest.mark.parametrize("meanwhile", ["cancel", "handover"])
def test_a_workout_that_is_being_prepared_starts_for_nobody_else(room, meanwhile):
    async def measure(*_):
        assert room.room.slot.preparing.kind == "pace"
        if meanwhile == "cancel":
            room.room.slot.cancel()
        await room.roster.confirm("w", "Ann" if meanwhile == "cancel" else "Bob")
        return {"songs": [], "skipped": []}

    room.console.jobs = SimpleNamespace(run=measure)
    work = starting(room, {"maximum_bpm": 125}, "songs")
    if meanwhile == "cancel":
        assert not asyncio.run(work)["started"]
    else:
        with pytest.raises(EnsembleError, match="changed hands"):
            asyncio.run(work)
        assert not {"pace", "songs", "pace_memory"} & person("Bob").profile.keys()
    assert (room.room.slot.piece, room.room.claimed("w")) == (None, False)
    assert person("Ann").profile["pace"]["maximum_bpm"] == 125


@pytest.mark.parametrize("ending", ["finished", "stop", "silence"])
def test_a_workout_that_has_ended_shows_how_and_frees_its_watch(room, ending):
    pacing = started(room)
    room.run(pacing.coach.workout.seconds + 1 if ending == "finished" else 30)
    if ending == "stop":
        room.room.slot.stop()
    elif ending == "silence":
        room.room.silence(on=True)
    latest = shown(room)["latest"]
    assert (latest["done"], latest["stopped"]) == (True, ending != "finished")
    assert not room.room.claimed("w")


def test_a_pause_freezes_the_plan(room):
    pacing = started(room)
    room.run(30).room.pause(on=True)
    before = room.views()["pace"]
    assert room.run(pacing.coach.workout.seconds).views()["pace"] == before
    room.room.pause(on=False)
    after = room.run(30).views()["pace"]
    assert (after["minutes"], after["done"]) == (1.0, False)


def test_a_guest_who_is_named_in_a_workout_adds_to_what_was_known_of_them(room):
    type_in(room, age=82)
    room.do("remember", "w", {"pace_memory": {"response": 1.4, "ratings": {"old.mp3": 1}}})
    room.do("confirm", "w", None)
    room.join("w")
    type_in(room, maximum_bpm=125)
    started(room).coach.memory.ratings["new.mp3"] = -1
    room.do("confirm", "w", "Ann")
    asyncio.run(routes.steer_pace("stop", room.console))
    profile = person("Ann").profile
    assert (profile["pace"]["age"], profile["pace"]["maximum_bpm"]) == (82, 125)
    assert profile["pace_memory"] == {"response": 1.4, "ratings": {"old.mp3": 1, "new.mp3": -1}}
