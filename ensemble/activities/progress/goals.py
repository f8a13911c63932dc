"""How a visit stands to its goal, in figures and in words, and what the next step could be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ensemble.reports.words import counted
from ensemble.store.goals import LARGEST, Goal, Kind
from ensemble.store.visits import Fields

_EASILY = 1.25
"""This many times a goal of repetitions or minutes is meeting it easily."""
STEADILY = 3
"""So is meeting any goal in this many visits in a row."""
_STEP, _STEP_DEG = 0.2, 5


class Achieved(NamedTuple):
    """All that a goal can count in a visit. A reach of 0 was not measured."""

    repetitions: int
    furthest_deg: int
    usual_deg: int
    active_s: int

    @classmethod
    def of(cls, measures: Fields) -> "Achieved":
        """From a visit's measures."""
        reach = measures.get("reach") or {}
        degrees = reach.get("furthest_deg", 0), reach.get("usual_deg", 0)
        return cls(sum(measures["repetitions"].values()), *degrees, measures["active_s"])

    def done(self, kind: Kind) -> float:
        """The figure that a goal of this kind is held against."""
        minutes = round(self.active_s / 60, 1)
        return {"repetitions": self.repetitions, "reach": self.furthest_deg, "minutes": minutes}[
            kind
        ]


def amount(kind: Kind, number: float) -> str:
    """`30 repetitions`, `a reach of 60°` or `5 minutes of movement`."""
    return {
        "repetitions": counted(number, "repetition"),
        "reach": f"a reach of {number:g}°",
        "minutes": f"{counted(number, 'minute')} of movement",
    }[kind]


def described(goal: Goal) -> Fields:
    """A goal for a page."""
    return {"kind": goal.kind, "target": goal.target, "text": amount(goal.kind, goal.target)}


def standing(goal: Goal, achieved: Achieved) -> Fields:
    """What a goal's meter shows."""
    done = achieved.done(goal.kind)
    text = {
        "repetitions": f"{done:,g} of {counted(goal.target, 'repetition')}",
        "reach": f"{done:g}° of {goal.target}° reach",
        "minutes": f"{done:g} of {counted(goal.target, 'minute')}",
    }[goal.kind]
    return described(goal) | {"done": done, "met": done >= goal.target, "text": text}


def outcome(goal: Goal, achieved: Achieved) -> str:
    """How it went, for the record."""
    done, aim = achieved.done(goal.kind), amount(goal.kind, goal.target)
    if goal.kind == "reach" and not done:
        return f"{aim}, but reach was not measured in this session"
    figure = {"reach": f"{done:g}°", "minutes": counted(done, "minute")}.get(
        goal.kind, f"{done:,g}"
    )
    if done >= goal.target:
        return f"{aim}, met with {figure}"
    return f"{aim}, not yet met with {figure} ({math.floor(100 * done / goal.target)}% of the way)"


def next_step(goal: Goal | None, visits: Sequence[tuple[Goal | None, Achieved]]) -> Fields | None:
    """A slightly higher goal, if a person's latest visits show that their own has become easy."""
    if not goal or not (why := _why_easy(goal, visits)):
        return None
    halfway = (visits[-1][1].done(goal.kind) - goal.target) / 2
    step = _STEP_DEG if goal.kind == "reach" else round(max(_STEP * goal.target, halfway, 1))
    target = min(goal.target + step, LARGEST[goal.kind])
    return described(Goal(goal.kind, target)) | {"why": why} if target > goal.target else None


def _why_easy(goal: Goal, visits: Sequence[tuple[Goal | None, Achieved]]) -> str:
    met = [had == goal and achieved.done(goal.kind) >= goal.target for had, achieved in visits]
    if not met or not met[-1]:
        return ""
    _, last = visits[-1]
    if goal.kind == "reach" and last.usual_deg >= goal.target:
        return "Even the usual reach met the goal."
    if goal.kind != "reach" and last.done(goal.kind) >= _EASILY * goal.target:
        return "The goal was met easily."
    if sum(met[-STEADILY:]) == STEADILY:
        return f"The goal was met {STEADILY} times in a row."
    return ""
