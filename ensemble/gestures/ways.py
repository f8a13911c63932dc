"""The three ways of playing, and what their notes are called."""

from typing import Literal, get_args

Way = Literal["gestures", "strokes", "reach"]
WAYS: tuple[Way, ...] = get_args(Way)

STROKE = "stroke"
DIRECTIONS = ("down", "up", "left", "right")
FEWEST_STEPS, USUAL_STEPS, MOST_STEPS = 3, 8, 15


def step_names(count: int) -> tuple[str, ...]:
    """The names of a harp's steps, from the resting end."""
    return tuple(str(step) for step in range(1, count + 1))


UNTAUGHT = (STROKE, *DIRECTIONS, *step_names(MOST_STEPS))
"""Every name that needs no model."""
