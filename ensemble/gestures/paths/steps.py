"""Cuts a path into steps, by a clock that runs only while the arm moves.

A hold then takes next to no steps, and a slow movement not many more than a quick one.
"""

from dataclasses import dataclass
from typing import Annotated

import msgspec
import numpy as np
from numba import njit

from ensemble.gestures.paths.traces import Trace
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, Ints

_Positive = Annotated[float, msgspec.Meta(gt=0, le=1e4)]
_STEPS_IN_A_GESTURE = 45
_BRISK = 14.0
"""Any arm at this speed, in m/s³, is moving, however hard the takes were made."""
_POLES = 3
# Compiled code keeps its state in two arrays. These name their places.
_OPEN = _POLES
"""The row, after those of the smoothing, that sums the step which is not yet full."""
_FILLED, _RATE = range(2)


class Clock(msgspec.Struct, frozen=True):
    """How a set's gestures are timed. Each figure follows from its takes."""

    smooth_s: _Positive
    """The smoothing before a speed is measured, which keeps tremor from running the clock."""
    slow_speed: _Positive
    """The speed, in m/s³, at which the clock runs at half its full rate."""
    linger_s: _Positive
    """How long the clock runs on when the arm stops or turns round."""
    step_frames: Annotated[float, msgspec.Meta(ge=1, le=1e3)]
    """The frames in a step, at the full rate."""

    @classmethod
    def suiting(cls, traces: list[Trace]) -> "Clock":
        """The clock for the quicker and the gentler of these takes."""
        moving_s = float(np.quantile([_moving_s(trace) for trace in traces], 0.25))
        smooth_s = max(0.045 * moving_s, 0.015)
        usual = [_usual(_speeds(trace, smooth_s)) for trace in traces]
        return cls(
            smooth_s,
            slow_speed=min(0.35 * float(np.quantile(usual, 0.2)), _BRISK),
            linger_s=max(0.08 * moving_s, 0.03),
            step_frames=max(moving_s * HZ / _STEPS_IN_A_GESTURE, 1.0),
        )

    def seconds(self, steps: float) -> float:
        """How long these steps take an arm that keeps moving."""
        return steps * self.step_frames / HZ

    def run(self, path: Floats) -> "Steps":
        """The steps of a whole path."""
        return Stepper(self, path[0]).feed(path, np.arange(len(path)) / HZ)


@dataclass(frozen=True, eq=False)
class Steps:
    """What some frames add."""

    rows: Floats
    """The mean of the path over each step that they complete, and then its mean time."""
    reached: Floats
    """For each frame, how many of these steps have passed, with the part of the next."""
    speeds: Floats
    """For each frame, its speed as a share of the clock's slow speed."""

    def bounds(self, starts: Ints | int, ends: Ints | int) -> tuple[Floats, Floats]:
        """Where gestures between these frames begin, and their lengths, in steps."""
        first = self.reached[starts]
        return first, np.maximum(self.reached[np.minimum(ends, len(self.reached) - 1)] - first, 8)


class Stepper:
    """One stream through a clock. How its frames are batched changes no step."""

    def __init__(self, clock: Clock, first: Floats) -> None:
        self._clock = clock
        self._rows = np.zeros((_POLES + 1, len(first) + 1))
        self._rows[:_POLES, :-1] = first
        self._state = np.array([0.0, 1.0])

    def feed(self, path: Floats, t: Floats, gain: float = 1.0) -> Steps:
        """The steps of the next frames. `gain` multiplies their speed."""
        clock = self._clock
        speeds = _measure(path, clock.smooth_s, self._rows) * (gain / clock.slow_speed)
        rows, reached = _cut(
            path, t, speeds, clock.linger_s, clock.step_frames, self._rows[_OPEN], self._state
        )
        return Steps(rows, reached, speeds)


@njit(cache=True, nogil=True)
def _measure(path: Floats, smooth_s: float, poles: Floats) -> Floats:
    """The speed of the smoothed path at each frame."""
    share = 1 - np.exp(-1 / (HZ * smooth_s))
    speeds = np.zeros(len(path))
    for i in range(len(path)):
        for channel in range(path.shape[1]):
            value, change = path[i, channel], 0.0
            for pole in range(_POLES):
                change = share * (value - poles[pole, channel])
                poles[pole, channel] += change
                value = poles[pole, channel]
            speeds[i] += change**2
        speeds[i] = np.sqrt(speeds[i]) * HZ
    return speeds


@njit(cache=True, nogil=True)
def _cut(
    path: Floats,
    t: Floats,
    speeds: Floats,
    linger_s: float,
    step_frames: float,
    summed: Floats,
    state: Floats,
) -> tuple[Floats, Floats]:
    """Pour each frame into the open step, by the clock's rate, and what is left into the next."""
    channels = path.shape[1]
    rows, reached = np.empty((len(path), channels + 1)), np.empty(len(path))
    kept = np.exp(-1 / (HZ * linger_s))
    count = 0
    for i in range(len(path)):
        state[_RATE] = max(speeds[i] ** 2 / (speeds[i] ** 2 + 1), kept * state[_RATE])
        amount, room = state[_RATE] / step_frames, 1 - state[_FILLED]
        full = amount >= room
        for channel in range(channels + 1):
            value = path[i, channel] if channel < channels else t[i]
            summed[channel] += min(amount, room) * value
            if full:
                rows[count, channel] = summed[channel]
                summed[channel] = (amount - room) * value
        count += full
        state[_FILLED] = amount - room if full else state[_FILLED] + amount
        reached[i] = count + min(state[_FILLED], 0.999)
    return rows[:count], reached


def _speeds(trace: Trace, smooth_s: float) -> Floats:
    """The speeds within a take's gesture, allowing for the delay of the smoothing."""
    poles = np.tile(trace.path[0], (_POLES + 1, 1))
    delay = round(_POLES * smooth_s * HZ)
    return _measure(trace.path, smooth_s, poles)[trace.start : trace.end + delay] + 1e-3


def _usual(speeds: Floats) -> float:
    """The speed at which most of the way is covered."""
    return float(speeds @ speeds / speeds.sum())


def _moving_s(trace: Trace) -> float:
    """How long a take's gesture lasts, less its holds."""
    speeds = _speeds(trace, max(0.04, trace.frames / HZ / 150))
    return float(speeds.sum()) / (0.75 * _usual(speeds)) / HZ
