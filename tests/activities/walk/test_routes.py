"""What the Walk page is told, and what is kept, on virtual time."""

import asyncio
import re

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.walk import report, routes
from ensemble.activities.walk.baseline import BaselineWalk
from ensemble.activities.walk.gait import Gait
from ensemble.activities.walk.simulator import walker
from ensemble.room.piece import Piece
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.events import WalkEvent
from tests.support.clinic import last_visits, person
from tests.support.routes import console_of, during
from tests.support.virtual import Watch

STANDING = Recording.at_rate(np.tile([0, 9.81, 0], (400, 1)), 20)


def ann_with(clinic, samples):
    room = clinic()
    room.stream(Watch("back"), samples, batch_s=0.1)
    room.run(0.3).do("confirm", "back", "Ann")
    return room, console_of(room)


def start(console, **settings):
    asyncio.run(routes.start_walk("back", settings, console))


def latest(console):
    return asyncio.run(routes.walk_choices(console, "back"))["latest"]


def stored(room):
    room.do("settle")
    with opened() as db:
        return sessions.results(db, last_visits(), WalkEvent)


@pytest.mark.parametrize("ending", ["stop", "silence", "another piece"])
def test_a_walk_that_is_ended_elsewhere_leaves_its_results_to_its_walker_alone(clinic, ending):
    room, console = ann_with(clinic, walker(12)[0])
    start(console)
    slot = room.run(10).room.slot
    {
        "stop": slot.stop,
        "silence": lambda: room.room.silence(on=True),
        "another piece": lambda: slot.start(Piece()),
    }[ending]()
    (walk,) = stored(room)
    assert latest(console)["steps"] == walk.event.steps == pytest.approx(14, abs=1)
    room.do("confirm", "back", "Bob")
    assert latest(console) is None


def test_it_shows_whether_anybody_is_walking_and_one_setting_changes_alone(clinic):
    def shown():
        return tuple(room.views()["walk"][key] for key in ("sensing", "stepping"))

    room, console = ann_with(clinic, walker(8)[0])
    start(console, condition="wind", faster_pct=7)
    asyncio.run(routes.change_walk({"bell": True}, console))
    settings = room.views()["walk"]["settings"]
    assert (settings["condition"], settings["faster_pct"], settings["bell"]) == ("wind", 7, True)
    assert shown() == (True, False)
    room.run(6)
    assert shown() == (True, True)
    for seconds in (5, 10):
        room.run(seconds)
        assert shown() == (False, False)


def test_a_walk_with_no_steps_is_in_no_report(clinic):
    room, console = ann_with(clinic, STANDING)
    start(console)
    room.run(5).room.slot.stop()
    assert (latest(console)["steps"], stored(room)) == (0, [])


def test_a_baseline_goes_to_whoever_walked_it(clinic):
    room, console = ann_with(clinic, walker(36, cadence=100)[0])

    async def hand_over_at_the_chime():
        recording = asyncio.create_task(routes.record_baseline("back", console))
        await asyncio.sleep(0)
        walk = room.room.slot.playing(BaselineWalk)
        await routes.change_walk({"condition": "tones"}, console)
        assert walk.feedback.settings.condition == "silence"
        room.run(35).keeper.confirm("back", None)
        await room.roster.confirm("back", "Bob")
        return await recording

    assert asyncio.run(hand_over_at_the_chime()) == {"kept": True}
    assert person("Ann").profile["walk"]["step_s"] == pytest.approx(0.6, abs=0.02)
    assert "walk" not in person("Bob").profile | room.do("profile", "back")


def test_the_report_gives_each_walk_its_time_and_beat_and_marks_a_baseline(clinic):
    room, console = ann_with(clinic, walker(105, cadence=100)[0])
    during(room, routes.record_baseline("back", console), step_s=1)
    start(console, beat="both", faster_pct=10)
    room.run(61).room.slot.stop()
    baseline, walk = (
        row.split("<td") for row in report.SECTION.write(stored(room), None).split("<tr>")[2:]
    )
    assert ("<b>Baseline</b>" in baseline[1], "Baseline" in walk[1]) == (True, False)
    assert re.search(r"\d\d:\d\d", baseline[1])[0] != re.search(r"\d\d:\d\d", walk[1])[0]
    assert (baseline[4], walk[4]) == (">none</td>", ">110 a minute, heard and felt</td>")


def test_no_step_is_measured_across_a_break_wherever_in_a_stride_it_falls():
    samples = walker(18, cadence=100)[0]
    for at in np.arange(15, 16.2, 0.1):
        gait = Gait()
        gait.feed(samples[(samples.t > 9) & (samples.t < at)])
        gait.restart()
        gait.feed(samples[samples.t > at + 0.3])
        event = gait.event()
        assert event.left[1] + event.right[1] == pytest.approx([0.6] * (event.steps - 2), abs=0.05)


def test_steps_during_a_pause_are_not_counted(clinic):
    samples, strikes = walker(30, cadence=100)
    room, console = ann_with(clinic, samples)
    start(console)
    room.run(10).room.pause(on=True)
    room.run(10).room.pause(on=False)
    room.run(10).room.slot.stop()
    found = latest(console)
    assert found["steps"] == pytest.approx(((strikes < 10.3) | (strikes > 20.3)).sum(), abs=2)
    assert (found["cadence"], found["variability_pct"]) == pytest.approx((100, 1.5), abs=1)
