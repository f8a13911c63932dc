"""Which self-checks count, waiting, and deleting, on virtual time."""

import asyncio
from types import SimpleNamespace

import numpy as np
import pytest

from ensemble import EnsembleError, Recording
from ensemble.activities.check import live, report, routes
from ensemble.activities.check.exercises import EXERCISES, counts, result
from ensemble.activities.check.history import checks_of
from ensemble.motion.simulated.arm import PITCH
from ensemble.store.database import opened
from ensemble.store.events import CheckEvent
from tests.support.clinic import person
from tests.support.movements import swinging
from tests.support.routes import console_of
from tests.support.virtual import Watch

USUAL = {"reach": 2.0, "drink": 60.0, "turn": 100.0, "still": 0.1}


def lying(up, seconds):
    noise = np.random.default_rng(0).normal(0, 0.03, (50 * seconds, 3))
    return Recording.at_rate(9.81 * np.array(up) + noise, 50)


@pytest.fixture
def room(clinic, monkeypatch):
    """Ann, in a room whose time goes on whenever the check waits."""
    room = clinic(players=[{"plays": "strokes"}]).join("w")
    room.do("confirm", "w", "Ann")
    room.console, room.seen = console_of(room), []

    async def go_on(_seconds):
        room.seen.append(room.run(0.5).views().get("check"))

    monkeypatch.setattr(live, "asyncio", SimpleNamespace(sleep=go_on))
    return room


def stream(room, samples, after=0):
    room.at(room.now + after, lambda: room.stream(Watch("w", offset=0), samples, batch_s=0.2))


def check(room):
    return asyncio.run(routes.check(room.console, device="w"))


def page(room, name="Ann"):
    room.do("settle")
    return asyncio.run(routes.checks(person(name).id, room.console, "w"))


@pytest.mark.parametrize("up", [*np.eye(3), *-np.eye(3)])
def test_a_watch_that_lies_any_way_up_shows_no_movement(up):
    assert not counts({each.key: result(each, lying(up, 14)) for each in EXERCISES})


def test_a_check_with_no_movement_is_not_kept(room):
    stream(room, lying([0, 0, 1], 80))
    with pytest.raises(EnsembleError, match="does not count"):
        check(room)
    found = page(room)
    assert found["checks"] == []
    assert "No movement was seen" in found["latest"]["problem"]


def test_one_that_a_release_kept_holds_no_personal_best(room):
    for figures in (USUAL, {"still": 0.01}):
        room.run(1).room.report("w", CheckEvent(**figures))
    assert [each["counts"] for each in page(room)["checks"]] == [False, True]
    with opened() as db:
        stored = [*checks_of(db, person("Ann")).values()]
    assert report.latest(stored, person("Ann"))["exercises"][-1]["best"] == 0.1
    assert report.SECTION.write(stored[1:], person("Ann")) == ""


@pytest.mark.parametrize("broken_by", ["pause", "dropout"])
def test_it_waits_and_does_that_movement_again(room, broken_by):
    drinking = swinging(PITCH, 1.0, 150)
    if broken_by == "pause":
        stream(room, drinking)
        room.at(room.now + 28, lambda: room.room.pause(on=True))
        room.at(room.now + 60, lambda: room.room.pause(on=False))
    else:
        stream(room, drinking[drinking.t < 26])
        stream(room, drinking, after=60)
    found = check(room)
    assert {view["title"] for view in room.seen if view["waiting"]} == {"Drinking"}
    assert {view["title"] for view in room.seen if view["again"]} == {"Drinking"}
    assert found["exercises"][1]["value"] == pytest.approx(57, rel=0.15)
    assert page(room)["latest"] == found


def test_it_gives_up_on_a_watch_that_does_not_come_back(room):
    with pytest.raises(EnsembleError, match="did not come back"):
        check(room)
    assert not room.room.claims.held


def test_a_check_can_be_deleted_and_only_from_its_own_persons_history(room):
    for gain in (1, 3):
        room.run(1).room.report("w", CheckEvent(**USUAL | {"drink": 60.0 * gain}))
    newest, oldest = (each["id"] for each in page(room)["checks"])
    room.join("w").do("confirm", "w", "Bob")
    with pytest.raises(EnsembleError, match="no longer has"):
        asyncio.run(routes.delete(person("Bob").id, newest))
    asyncio.run(routes.delete(person("Ann").id, newest))
    with opened() as db:
        left = checks_of(db, person("Ann"))
    assert {key: each.event.drink for key, each in left.items()} == {oldest: 60}
