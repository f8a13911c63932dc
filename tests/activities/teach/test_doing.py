"""Teaching by doing, in a room on virtual time."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from ensemble import EnsembleError, Take, read_takes, save_model
from ensemble.activities.teach import routes, shelf
from ensemble.activities.teach.live import record_take
from ensemble.activities.teach.mending import add_miss
from ensemble.activities.teach.misses import Misses
from ensemble.activities.teach.run import Run, record_run
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.gesture import Miss
from ensemble.motion.simulated.wrist import Wrist
from ensemble.store import belongings, models
from ensemble.store.database import opened
from tests.gestures.simulated import perform
from tests.gestures.test_cutting import Repeated
from tests.support.clinic import person, starter
from tests.support.routes import during
from tests.support.virtual import Watch

WRIST = Wrist(gyroscope=True)
STROKES = {"players": [{"plays": "strokes"}]}


def test_a_run_keeps_the_gyroscope_as_worn_and_outlasts_a_restart(clinic):
    room = clinic(players=[{"hand": "-y", "plays": "strokes"}])
    made, counts = perform(WRIST, ["flick_up"] * 3, 1.5), []
    room.stream(Watch("a"), made)
    room.at(room.now + 8, lambda: room.stream(Watch("a", offset=3), made))
    end = room.run(0.3).now + 16
    takes = during(room, record_run(room.room, "a", "lift", lambda: room.now > end, counts.append))
    assert len(takes) == 6
    assert counts == sorted(counts) != []
    first = takes[0].recording
    turned = made.gyro[np.abs(made.gyro[made.t < 2.2, 0]).argmax(), 0]
    assert first.gyro[np.abs(first.gyro[:, 0]).argmax(), 0] == pytest.approx(-turned)


def test_a_run_is_not_saved_as_the_next_wearers(clinic):
    room = clinic(**STROKES)
    room.stream(Watch("a"), perform(WRIST, ["flick_up"] * 3, 1.5))
    room.run(0.3).at(room.now + 4, lambda: room.room.hand_over("a"))
    with pytest.raises(EnsembleError, match="stopped before its end"):
        during(room, record_run(room.room, "a", "lift"))


def test_a_counted_take_waits_for_a_slow_movement_with_a_hold(clinic):
    room = clinic(**STROKES)
    made, marks = Repeated(3, hold_s=3, rest_s=9, from_lap=True).made(True)
    room.stream(Watch("a"), made[made.t > 1.6].shifted(-1.6))
    take = during(room.run(0.2), record_take(room.room, "a", "lift"))
    assert 0 < take.recording.seconds - (marks[0][1] - marks[0][0]) < 5


@pytest.fixture
def room(clinic):
    """Ann and Bob, with a stand-in for the training, which the browser's test does for real."""
    room = clinic()
    room.misses = room.room.events.find(Misses)

    async def train(_title, _command, _set, _flag, out):
        save_model(replace(starter(), size=9.0), out)

    room.console = SimpleNamespace(
        room=room.room, roster=room.roster, jobs=SimpleNamespace(run=train)
    )
    room.join("a", "b")
    room.do("confirm", "a", "Ann")
    room.do("confirm", "b", "Bob")
    return room


def miss(room, device, made=None, spans=((1.2, 1.8),)):
    made, start = made or perform(WRIST, ["flick_up"], 0), room.now
    room.stream(Watch(device, offset=0), made)
    room.run(spans[-1][1] + 0.6)
    for span in spans:
        room.room.miss(device, Miss(start + span[0], start + span[1], "No."))
    return room.misses.view(room.now)[device]


def press(room, device, number, name=""):
    async def main():
        found = await add_miss(room.console, device, number, "flick_up", name)
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})
        return found

    return read_takes(shelf.folder_of("own").path / asyncio.run(main())["file"])[0].recording


@pytest.mark.parametrize("name", ["Ann", None])
def test_a_miss_joins_its_players_own_set_once_and_they_get_the_new_model(room, name):
    room.do("confirm", "a", name)
    room.teach("a", "own")
    room.give("a", "own")
    room.do("change_seat", 0, {"sensitivity": 2})
    number = miss(room, "a")
    take = press(room, "a", number)
    assert take.seconds == pytest.approx(1.4, abs=0.05)
    assert np.abs(take.gyro).max() > 50
    assert (room.room.seats.parts[0].model.size, room.settings("a").sensitivity) == (9, 2)
    if name:
        with opened() as db:
            assert models.model_of(db, person(name).id) == shelf.model_of("own").read_bytes()
    with pytest.raises(EnsembleError, match="no longer kept"):
        press(room, "a", number)


def test_the_two_halves_of_a_held_movement_become_one_take(room):
    room.teach("a", "own")
    made, marks = Repeated(1, hold_s=3, rest_s=4).made(True)
    start, end = marks[0]
    number = miss(room, "a", made[made.t < end + 1], [(start, start + 1), (end - 1, end)])
    assert press(room, "a", number, "own").seconds >= end - start


@pytest.mark.parametrize("plays", ["starter", "lent", "shared", "named"])
def test_a_miss_never_joins_anothers_set(room, plays):
    room.teach("b", "own")
    if plays == "shared":
        room.teach("a", "own")
    if plays in ("lent", "shared"):
        room.give("a", "own")
    before = set(shelf.folder_of("own").path.iterdir())
    with pytest.raises(EnsembleError, match="not this player's own"):
        press(room, "a", miss(room, "a"), "own" if plays == "named" else "")
    assert set(shelf.folder_of("own").path.iterdir()) == before


def test_a_miss_is_forgotten_after_a_minute_or_when_the_watch_changes_hands(room):
    miss(room, "a")
    miss(room, "b")
    room.do("confirm", "a", "Cat")
    assert list(room.misses.view(room.now)) == ["b"]
    assert not room.misses.view(room.run(61).now)


def redo(room, file, made):
    room.stream(Watch("a", offset=0), made)
    console = SimpleNamespace(room=room.run(0.2).room)
    return during(room, routes.take("own", "flick_up", "a", console, replaces=file))


def test_a_redone_example_goes_only_once_the_new_one_is_good(room):
    folder = shelf.folder_of("own")
    good = folder.add(Take("flick_up", perform(WRIST, ["flick_up"], 0)))
    before = (folder.path / good).read_bytes()
    found = redo(room, good, WRIST.perform([], 12, np.random.default_rng(0)))
    assert (found["file"], found["replaced"]) == (None, False)
    assert "No movement" in found["problem"]
    assert {file.name: file.read_bytes() for file in folder.path.iterdir()} == {good: before}

    room.run(12)
    found = redo(room, good, WRIST.perform([(3.2, "flick_up", 1)], 12, np.random.default_rng(1)))
    assert (found["problem"], found["replaced"]) == (None, True)
    assert list(folder.takes()) == [found["file"]] != [good]


@pytest.mark.parametrize(("route", "at_take"), [("take", 1), ("repeat", 1), ("repeat", 2)])
def test_a_watch_that_changes_hands_as_it_is_saved_gives_the_next_wearer_nothing(
    room, monkeypatch, route, at_take
):
    add, added = SetFolder.add, []

    def hand_over_meanwhile(folder, take):
        added.append(add(folder, take))
        if len(added) == at_take:
            room.do("confirm", "a", "Cat")
        return added[-1]

    def finish():
        room.room.claims.find(Run).finish()

    monkeypatch.setattr(SetFolder, "add", hand_over_meanwhile)
    score = [(3.2 + 2.5 * n, "flick_up", 1) for n in range(3)]
    room.stream(Watch("a", offset=0), WRIST.perform(score, 30, np.random.default_rng(1)))
    if route == "repeat":
        room.at(room.now + 11, finish)
    console = SimpleNamespace(room=room.run(0.2).room)
    with pytest.raises(EnsembleError, match="changed hands"):
        during(room, getattr(routes, route)("own", "flick_up", "a", console))
    with opened() as db:
        owners = list(belongings.owners(db).values())
    assert owners == [person("Ann").id] * (at_take - 1)
    assert len(shelf.folder_of("own").takes()) == at_take - 1
