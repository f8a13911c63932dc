"""Follows an arm out and back along whatever line it swings on."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from ensemble.gestures.signals import DT, length
from ensemble.gestures.strokes.speed import Steadier
from ensemble.gestures.strokes.tracks import Habit, Leg, Line
from ensemble.gestures.strokes.tuning import Tuning
from ensemble.motion.recording import Floats

_WARM_UP_S = 0.3
"""Until then, too little is known of any tremor."""
_SHORTEST_GAP_S = 0.2
_LONELY_S = 7.0
_LONGEST_HOLD_S = 12.0
_TURNED_BACK, _NEARLY_HOME, _FALSE_START = 0.38, 0.4, 0.22
"""Shares of a stroke's size."""
_REBOUND_SHARE, _RISING = 0.13, 0.9
_WHEN_SLOWING = 1.5
"""How many times further a first stroke must go if it is slowing down."""
_SUNK_M, _BELIEVED_M = 0.05, 0.2
"""A height can be far out, so one rest counts for no more than `_BELIEVED_M`."""
_SAME_WAY, _ACROSS = 0.5, 0.4
"""Cosines against the line."""


class Phase(Enum):
    """Where the arm is in a stroke."""

    HOME = auto()
    OUT = auto()
    BACK = auto()


@dataclass(frozen=True, eq=False)
class Onset:
    """A stroke, or its way back, has just become certain."""

    way: Floats
    """A unit vector."""
    since_s: float
    """How long the arm has been going that way."""
    vigour: float
    """How sharply it set off. At one pace, this is in proportion to the size that it will have."""
    back: bool = False


@dataclass(frozen=True)
class Turn:
    """A stroke has gone as far as it will."""

    degrees: float


class Swings:
    """Out is a stroke, however long it is held. The way back is part of it."""

    def __init__(self, tuning: Tuning) -> None:
        self.sensitivity = 1.0
        self.many_ways = False
        """Whether the player is asked to change direction, so that a change is believed sooner."""
        self.phase = Phase.HOME
        self.leg = Leg()
        self.habit = Habit()
        self.furthest = 0.0
        """How far the present stroke has gone."""
        self.speed = 0.0
        self._tuning = tuning
        self._steadier = Steadier(tuning.smoothing)
        self._line: Line | None = None
        self._age_s = 0.0
        self._since_stroke_s = math.inf
        self._along = self._nearest = self._top_speed = 0.0
        self._paused = self._told_back = False
        self._turned_s = 0.0
        """How long ago the arm was at the end of its last swing."""

    def step(self, quick: Floats, shaking: Floats) -> Onset | Turn | None:
        """Take one frame's speed, and say what it decides."""
        speed = self._steadier(quick, shaking, self.habit.speed)
        self._age_s += DT
        self._since_stroke_s += DT
        self._turned_s += DT
        self.habit.fade()
        self._set_thresholds()
        self.speed = length(speed)
        self.leg.follow(speed, calm=self.speed < self._tuning.calm_share * self._needs_speed)
        outward = self._follow_line(speed)
        self._paused |= self.leg.calm_s > self._tuning.pause_s
        if self._age_s < _WARM_UP_S:
            return None
        found = self._decide(outward)
        if self.leg.size > max(self._needs_new_way, self._tuning.new_way_share * self.furthest):
            self.leg.from_calm = False
        return found

    def came_to_rest(self, height_m: float) -> None:
        """An arm that was lowered and rests there is at home, so that lifting it is a stroke."""
        assert self._line
        self._line.rises_m += min(max(height_m, -_BELIEVED_M), _BELIEVED_M)
        if self._line.rises_m < -_SUNK_M and not self.many_ways:
            self._line.way, self._line.rises_m = -self._line.way, -self._line.rises_m
            self.phase = Phase.HOME

    def _set_thresholds(self) -> None:
        tuning, habit, leak = self._tuning, self.habit, self._steadier.leak
        self._needs_speed = max(
            tuning.least_speed / self.sensitivity, tuning.speed_share * habit.speed, leak
        )
        tremor_size = tuning.size_per_leak_s * leak
        least_size = tuning.least_size if habit.strokes >= 2 else tuning.unsure_size
        self._needs_size = max(
            least_size / self.sensitivity, tuning.size_share * habit.size, tremor_size
        )
        share = tuning.new_way_share / 2 if self.many_ways else tuning.new_way_share
        self._needs_new_way = max(
            tuning.new_way_size / self.sensitivity, share * habit.lasting_size, 2 * tremor_size
        )
        self._needs_first = max(tuning.first_size / self.sensitivity, 2.5 * tremor_size)

    def _follow_line(self, speed: Floats) -> float:
        """The speed along the line, outward."""
        if not self._line or self.leg.calm_s:
            return 0.0
        if self.phase is not Phase.HOME:
            self._line.follow(speed)
        outward = float(speed @ self._line.way)
        self._along += outward * DT
        return outward

    def _decide(self, outward: float) -> Onset | Turn | None:
        leg, fast = self.leg, self.leg.top_speed > self._needs_speed
        if not self._line:
            return self._set_off_anew() if fast and self._is_a_first_stroke() else None
        cosine = float(leg.travel @ self._line.way) / leg.size if leg.size else 0.0
        if self.phase is Phase.HOME:
            lonely = self._since_stroke_s > _LONELY_S
            needs = max(self._needs_size, self._needs_first) if lonely else self._needs_size
            if fast and cosine > _SAME_WAY and leg.size > needs:
                return self._set_off(leg.size, leg.seconds)
            return self._set_off_anew() if fast and leg.size > self._needs_new_way else None
        if leg.calm_s > _LONGEST_HOLD_S:
            self.phase = Phase.HOME
            return None
        far_enough = leg.size > max(self._needs_new_way, self._tuning.new_way_share * self.furthest)
        if fast and leg.from_calm and abs(cosine) < _ACROSS and far_enough:
            return self._set_off_anew()
        return self._while_out(outward) if self.phase is Phase.OUT else self._while_back(outward)

    def _is_a_first_stroke(self) -> bool:
        """A twitch is slowing down by the time that it has gone far enough, and so is a way back."""
        leg = self.leg
        if self.speed >= _RISING * leg.top_speed:
            return leg.size > self._needs_first
        was_under_way = leg.seconds > self._age_s - _WARM_UP_S
        return leg.size > _WHEN_SLOWING * self._needs_first and not was_under_way

    def _while_out(self, outward: float) -> Onset | Turn | None:
        assert self._line
        if self._along > self.furthest:
            self.furthest, self._turned_s = self._along, 0.0
        self._top_speed = max(self._top_speed, outward)
        come_back = self.furthest - self._along
        surely_back = come_back > max(self._needs_size, _TURNED_BACK * self.furthest)
        starts_back = come_back > max(self._needs_size, _REBOUND_SHARE * self.furthest)
        if not self._told_back and (surely_back or (starts_back and -outward > self._needs_speed)):
            self._told_back = True
            since_s = min(self._turned_s, self.leg.seconds)
            return Onset(-self._line.way, since_s, _vigour(self.speed, come_back), back=True)
        if surely_back:
            self.habit.learn(self.furthest, self._top_speed)
            self.phase, self._nearest, self._top_speed, self._paused = (
                Phase.BACK,
                self._along,
                0,
                False,
            )
            return Turn(self.furthest)
        if (
            self.leg.calm_s > self._tuning.pause_s
            and self.furthest < _FALSE_START * self.habit.size
        ):
            self.phase = Phase.HOME
        return None

    def _while_back(self, outward: float) -> Onset | None:
        tuning, habit = self._tuning, self.habit
        if self._along < self._nearest:
            self._nearest, self._top_speed, self._turned_s = self._along, 0.0, 0.0
        self._top_speed = max(self._top_speed, outward)
        needs = self._needs_size
        if habit.pauses and not self._paused:
            # An arm that usually pauses, and has not, is more likely bouncing than setting off.
            needs = max(needs, _REBOUND_SHARE * habit.size)
        if self._since_stroke_s < tuning.early_share * habit.period_s:
            needs = max(needs, tuning.early_size_share * habit.size)
        gone = self._along - self._nearest
        if outward > 0 and self._top_speed > self._needs_speed and gone > needs:
            return self._set_off(gone, self._turned_s if not self._paused else self.leg.seconds)
        outgrown = self.furthest - self._along > tuning.outgrown * max(
            self.furthest, habit.size / 2
        )
        if outgrown and -outward > self._needs_speed:
            return self._set_off_anew()
        if self.leg.calm_s > tuning.pause_s and self._along < _NEARLY_HOME * self.furthest:
            self.phase = Phase.HOME
        return None

    def _set_off_anew(self) -> Onset | None:
        if self._since_stroke_s < _SHORTEST_GAP_S:
            return None
        self._line = Line(self._tuning, self.leg.travel)
        return self._set_off(self.leg.size, self.leg.seconds)

    def _set_off(self, gone: float, since_s: float) -> Onset | None:
        assert self._line
        if self._since_stroke_s < _SHORTEST_GAP_S:
            return None
        if math.isfinite(self._since_stroke_s):
            self.habit.keep_pace(self._since_stroke_s)
            self.habit.pauses = self._paused or self.phase is Phase.HOME
        self.phase, self._since_stroke_s = Phase.OUT, 0.0
        self._along = self.furthest = gone
        self._top_speed = self.speed
        self.leg.from_calm = self._told_back = False
        return Onset(self.leg.travel / self.leg.size, since_s, _vigour(self.speed, gone))


def _vigour(speed: float, gone: float) -> float:
    """A reach starts as a cube of time. This is that cube's factor, from where it has got to."""
    return max(speed, 1.0) ** 3 / max(gone, 0.1) ** 2
