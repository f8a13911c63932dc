"""Each measure as a therapist reads it: its name, its result, and one line on what it means."""

from typing import NamedTuple

from ensemble.activities.progress.account import Account
from ensemble.activities.progress.goals import outcome
from ensemble.reports.words import counted, duration, points, times
from ensemble.store.visits import Fields

MEANINGS = {
    "Played": "The songs, routines and other activities that they took part in.",
    "Goal": "What they aimed for in this session, and how far they came.",
    "Repetitions": "Each movement that made music counts once. A reach counts once, out and back.",
    "Time moving": "How long the arm was moving, out of the time that the watch was on.",
    "Reach": "How far the wrist swung and twisted in one movement. It is no joint angle, and can pass 180°.",
    "Forearm range": "How far the forearm tilted up and down, and turned over, in the whole session.",
    "Vigour": "How strongly the notes were played. Their own usual movement scores 70 out of 100.",
    "Keeping the beat": "Where their movements fell against the beat, and how much that varied.",
    "Routines": "How many of a routine's cues they answered with the movement that it asked for.",
    "Playing together": "Notes that fell at nearly the same moment as another player's.",
    "Silent movements": "Movements that made no sound, as they were like none of the gestures.",
    "Shaking at rest": "A score for trembling while the arm rested. A still arm scores 1 or 2.",
    "Jerkiness": "A score for stops and starts within a movement. Lower is smoother.",
}
_WITH_THE_BEAT = 0.5
"""Under this vector length, accents fall all round the beat, and their mean says nothing."""
_ON_THE_BEAT_S = 0.03
_STILL_POINTS = 2
"""A still arm scores up to this, and a rate beside such a score would read as a tremor."""


class Line(NamedTuple):
    """One row of a report."""

    name: str
    result: str


def lines(account: Account) -> list[Line]:
    """The measures that a visit has."""
    measures, played = account.visit.measures, account.played.in_words()
    reach, tilt, tremor = measures["reach"], measures["tilt"], measures["tremor"]
    results = {
        "Played": played,
        "Goal": account.goal and outcome(account.goal, account.achieved),
        "Repetitions": _repetitions(measures["repetitions"]),
        "Time moving": f"{duration(measures['active_s'])}, out of {duration(measures['worn_s'])}",
        "Reach": reach and _reach(reach),
        "Forearm range": tilt
        and f"lifted through {tilt['lift_deg']}°, turned through {tilt['turn_deg']}°",
        "Vigour": measures["strength"] and f"{round(100 * measures['strength'])} out of 100",
        "Keeping the beat": measures["timing"] and _timing(measures["timing"]),
        "Routines": measures["routine"] and _routines(measures["routine"]),
        "Playing together": measures["together"] and counted(measures["together"]["n"], "note"),
        "Silent movements": measures["unrecognised"] and str(measures["unrecognised"]),
        "Shaking at rest": tremor and _tremor(tremor),
        "Jerkiness": measures["smoothness"] and f"{-measures['smoothness']:.1f}",
    }
    return [Line(name, text[0].upper() + text[1:]) for name, text in results.items() if text]


def _repetitions(counts: dict[str, int]) -> str:
    total = f"{sum(counts.values()):,}"
    if len(counts) < 2:
        return total
    names = {
        name: "any movement" if name == "stroke" else name.replace("_", " ") for name in counts
    }
    return f"{total} ({', '.join(f'{names[name]} {count}' for name, count in counts.items())})"


def _reach(reach: Fields) -> str:
    text = f"usually {reach['usual_deg']}°, and {reach['furthest_deg']}° at the furthest"
    if reach["on_target"]:
        return f"{text}. The target was reached {times(reach['on_target'])}."
    return text


def _timing(timing: Fields) -> str:
    if timing["vector_length"] < _WITH_THE_BEAT:
        return "played in their own time, rather than with the beat"
    late_s, spread = timing["mean_ms"] / 1000, f"give or take {timing['sd_ms'] / 1000:.2f} seconds"
    place = f"{abs(late_s):.2f} seconds {'after' if late_s > 0 else 'before'}"
    text = f"{'on' if abs(late_s) < _ON_THE_BEAT_S else place} the beat, {spread}"
    return (
        text if timing["clock_ms"] is not None else f"{text}. This includes the watch's own delay."
    )


def _routines(routine: Fields) -> str:
    cues = counted(routine["steps"], "cue")
    if not routine["right"]:
        return f"{cues} offered, and none answered as asked this time"
    return f"{routine['right']} of {cues} answered"


def _tremor(tremor: Fields) -> str:
    score = counted(points(tremor["rms"]), "point")
    if not tremor["hz"] or points(tremor["rms"]) <= _STILL_POINTS:
        return score
    return f"{score}, about {round(tremor['hz'])} shakes a second"
