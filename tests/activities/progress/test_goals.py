"""Goals: the live count against the report's, whose they are, and the next step."""

import asyncio
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble import EnsembleError, Recording
from ensemble.activities.progress import counting
from ensemble.activities.progress.goals import Achieved, next_step
from ensemble.activities.progress.live import Goals
from ensemble.activities.song.leading import Leading
from ensemble.motion.resample import resample
from ensemble.store import goals, people, sessions
from ensemble.store.database import opened
from ensemble.store.goals import Goal
from ensemble.store.reassigning import reassign
from tests.activities.song.arms import lifts
from tests.activities.song.test_leading import SHORT
from tests.support.clinic import last_visits, person
from tests.support.live import CuedWatch, LiveRoom, flicks, until
from tests.support.virtual import Watch


def give_goal(name, kind, target):
    with opened() as db:
        goals.set_for_person(db, people.find_person(db, name, create=True).id, Goal(kind, target))


def with_goals(room):
    live = room.room.events.find(Goals)

    def meters():
        room.do("settle")
        asyncio.run(live.catch_up())
        return live.view(room.now)

    return live, meters


def goals_of(name):
    with opened() as db:
        visits = sessions.visits(db, person=people.find_person(db, name).id)
        return [goals.of_visit(db, visit.wearers) for visit in visits]


@given(st.lists(st.integers(1, 400), min_size=1, max_size=12), st.integers(0, 99))
def test_seconds_of_movement_are_the_same_however_the_samples_arrive(sizes, seed):
    rng, edges = np.random.default_rng(seed), np.cumsum([0, *sizes])
    # It sways by about as much as counts, so that the smallest difference would show.
    sway = 0.36 * np.sin(np.arange(edges[-1]) / 10)[:, None] * [1, 0, 0]
    whole = Recording.at_rate(sway + rng.normal(0, 0.1, sway.shape), 60)
    live = counting.MovingSeconds()
    for begin, end in pairwise(edges):
        live.feed(whole[begin:end])
        assert live.count == counting.moving(resample(whole[:end], counting.HZ)).sum()


@pytest.mark.parametrize("way", ["strokes", "reach", "gestures", "song"])
def test_the_live_count_is_the_reports_through_a_late_name_a_dropout_and_another_watch(clinic, way):
    plays = "reach" if way == "song" else way
    room = clinic(mode="free", players=[{"plays": plays}] * 5)
    live, meters = with_goals(room)
    give_goal("Ann", "repetitions", 6)
    with opened() as db:
        people.remember_settings(db, person("Ann").id, {"plays": plays})
    arm = flicks(*["flick_up"] * 3, gap=2) if way == "gestures" else lifts([1.5, 3.5, 5.5], 7.5)

    room.stream(Watch("a"), arm)
    room.run(8)
    assert meters() == {}
    room.do("confirm", "a", "Ann")
    first = meters()["a"]
    assert (first["text"], first["met"]) == ("3 of 6 repetitions", False)
    if way == "song":
        room.start(Leading(room.room, SHORT, "bar"))
    room.run(40)
    assert "a" not in room.room.devices
    room.stream(Watch("a", offset=9), arm)
    room.run(8).stream(watch := Watch("b"), arm)
    room.run(0.5).do("confirm", "b", "Ann")
    meters()
    room.run(10)

    shown = meters()
    (visit,) = [visit for visit in last_visits() if visit.person]
    reported = Achieved.of(visit.measures)
    assert live.achieved(visit.wearers) == reported
    assert (reported.repetitions, [*shown], shown["b"]["met"]) == (9, ["b"], True)
    assert reported.active_s >= 9
    assert reported.furthest_deg == (0 if way == "gestures" else pytest.approx(50, abs=6))
    assert watch.on("seat")[-1]["goal"]["text"] == "9 of 6 repetitions"


def test_in_a_running_room_a_goal_appears_fills_and_is_kept_when_the_next_is_accepted():
    give_goal("Ann", "repetitions", 30)
    with LiveRoom() as room:

        def meter():
            return room.http.get("/api/state").json()["views"]["goals"].get("w", {}).get("text")

        room.callback((watch := CuedWatch(room.connect(), "w")).close)
        until(lambda: room.state["players"])
        watch.make("flick_up")
        until(room.notes)
        room.post("/api/people/confirm", device="w", name="Ann")
        until(lambda: meter() == "1 of 30 repetitions", step=0.2)
        room.post("/api/goal", person="Ann", goal={"kind": "repetitions", "target": 1})
        assert meter() == "1 of 1 repetition"
        watch.make("forward")
        until(lambda: meter() == "2 of 1 repetition", step=0.2)
        step = room.http.get("/api/goal?person=Ann").json()["next"]
        room.post("/api/goal", person="Ann", goal=step, later=True)
        assert (meter(), goals.of_person(person("Ann")).target) == ("2 of 1 repetition", 2)
        wrong = {"person": "Ann", "goal": {"kind": "reach", "target": 900}}
        assert "from 1 to 360" in room.http.post("/api/goal", json=wrong).json()["error"]
        room.post("/api/goal", person="Ann", goal=None)
        assert (meter(), goals_of("Ann")) == (None, [None])

        # A goal that was set under the wrong name moves, and the earlier one comes back.
        give_goal("Bob", "minutes", 3)
        room.post("/api/goal", person="Ann", goal={"kind": "repetitions", "target": 7})
        session = room.http.get("/api/people").json()["sessions"][0]["id"]
        room.post("/api/sessions/reassign", session=session, wearer="w", name="Bob")
        assert (meter(), goals_of("Ann")) == ("2 of 7 repetitions", [])
        assert goals_of("Bob") == [goals.of_person(person("Bob"))] == [Goal("repetitions", 7)]
        assert goals.of_person(person("Ann")) == Goal("repetitions", 30)


def test_each_visit_keeps_its_goal_and_none_passes_to_somebody_else(clinic):
    room = clinic()
    _, meters = with_goals(room)
    for target in (10, 20):
        give_goal("Ann", "repetitions", target)
        room.join("a").do("confirm", "a", "Ann")
        assert meters()["a"]["target"] == target
        session = room.keeper.session
        room.do("new_session")
        assert meters() == {}
    give_goal("Ann", "minutes", 3)
    assert goals_of("Ann") == [Goal("repetitions", 10), Goal("repetitions", 20)]

    give_goal("Bob", "reach", 70)
    with opened() as db:
        reassign(db, session, "a", person("Bob").id)
    assert goals_of("Bob") == [Goal("reach", 70)]
    with opened() as db:
        merged = people.merge(db, person("Bob"), people.find_person(db, "Rob", create=True))
    assert [goals.of_person(merged)] == goals_of("Rob") == [Goal("reach", 70)]


@pytest.mark.parametrize(
    ("goal", "visits", "target"),
    [
        (Goal("repetitions", 20), [(25, 0, 0, 0)], 24),
        (Goal("repetitions", 20), [(60, 0, 0, 0)], 40),
        (Goal("repetitions", 20), [(24, 0, 0, 0)], None),
        (Goal("repetitions", 20), [(20, 0, 0, 0)] * 3, 24),
        (Goal("repetitions", 20), [(40, 0, 0, 0), (19, 0, 0, 0)], None),
        (Goal("reach", 60), [(9, 90, 55, 0)], None),
        (Goal("reach", 60), [(9, 70, 60, 0)], 65),
        (Goal("reach", 360), [(9, 360, 360, 0)], None),
        (Goal("minutes", 2), [(0, 0, 0, 150)], 3),
    ],
)
def test_a_next_step_is_offered_only_for_a_goal_that_has_become_easy(goal, visits, target):
    history = [(goal, Achieved(*visit)) for visit in visits]
    assert (next_step(goal, history) or {}).get("target") == target
    assert next_step(Goal(goal.kind, goal.target - 1), history) is None


def test_a_goal_out_of_range_is_refused_and_a_damaged_one_is_none():
    with pytest.raises(EnsembleError, match="from 1 to 360"):
        Goal("reach", 0)
    for damaged in ({"kind": "reach", "target": -1}, {"kind": "height"}, 3):
        assert goals.of_person(people.Person("id", "Ann", {"session_goal": damaged})) is None
