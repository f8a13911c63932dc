"""Heel strikes, found as they happen."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

from ensemble.activities.walk.trunk import HZ, Moment

LONGEST_STEP_S = 1.5
_LEAST_FALL, _LEAST_DROP = 0.015, 0.3
"""In m/s and m/s²: more than the sway of standing."""
_LEAST_SWING_DEG = 0.7


@dataclass(frozen=True)
class HeelStrike:
    """One step."""

    t: float
    decided: float
    side: str


class _Clue:
    """A sign of which foot is landing, measured against its own usual size."""

    def __init__(self) -> None:
        self._usual = 0.0

    def weigh(self, value: float) -> float:
        """About 1 for a usual left step, and -1 for a usual right one."""
        pull = 0.2 if self._usual else 1
        self._usual += (abs(value) - self._usual) * pull
        return max(min(value / (self._usual + 1e-6), 1.2), -1.2)


class Sides:
    """Tells left from right. Before a foot lands the body is pushed toward it, and that hip swings ahead."""

    def __init__(self) -> None:
        self._recent: deque[Moment] = deque(maxlen=round(0.48 * HZ))
        self._push, self._swing = _Clue(), _Clue()
        self._belief = 0.0

    def watch(self, moment: Moment) -> None:
        """Remember the last half second."""
        self._recent.append(moment)

    def side(self, *, in_step: bool) -> str:
        """The side of a strike now. If it is `in_step` with the last, it is likely the other foot."""
        recent = list(self._recent)
        push = fmean(m.left for m in recent[: round(0.35 * HZ)])
        swing = -fmean(m.turning for m in recent[-round(0.3 * HZ) :])
        evidence = self._push.weigh(push) + 0.5 * self._swing.weigh(swing)
        if in_step:
            evidence -= 0.5 * self._belief
        self._belief = evidence
        return "left" if self._belief > 0 else "right"


class Impacts:
    """The default detector: a heel strike ends the forward fall, so forward acceleration collapses.

    After Zijlstra and Hof (2003), made causal. It looks only once the body has come down and is
    being caught. Its thresholds follow the last few steps, and ease when a step is overdue, since
    the steps of a turn are soft.
    """

    def __init__(self, step_s: float = 0.55) -> None:
        self._steps = deque([step_s], maxlen=5)
        self._sides = Sides()
        self._recent: deque[tuple[float, float]] = deque(maxlen=round(0.1 * HZ))
        self._forward = 0.0
        """The forward acceleration, smoothed."""
        self._power = 0.0
        """Its mean square, over about a second."""
        self._fall = 0.0
        """The fastest downward speed within this step."""
        self._usual_fall = 0.0
        self._last = -math.inf

    def feed(self, moment: Moment) -> HeelStrike | None:
        """A strike, if this moment decides one."""
        since_s = moment.t - self._last
        steps = since_s / median(self._steps)
        self._follow(moment, steps)
        # The thresholds shrink from when a step is nearly due, to 0.3 of their size at the least.
        ease = min(1, max(1 - 2 * (steps - 0.9), 0.3))
        too_soon = steps < 0.55
        if too_soon or self._fall < max(0.25 * self._usual_fall * ease, _LEAST_FALL):
            return None
        peak, _ = max(self._recent)
        drop = peak - self._forward
        caught = moment.rising > -0.65 * self._fall and drop > math.sqrt(self._power) * ease
        rising_again = moment.rising > self._fall
        if drop < _LEAST_DROP or not (caught or rising_again):
            return None
        drop_began = max(t for value, t in self._recent if value >= self._forward + 0.7 * drop)
        if since_s < LONGEST_STEP_S:
            self._steps.append(since_s)
        self._last = moment.t
        return HeelStrike(drop_began, moment.seen, self._sides.side(in_step=steps < 1.5))

    def _follow(self, moment: Moment, steps: float) -> None:
        """Update the running measures, `steps` usual steps after the last strike."""
        self._sides.watch(moment)
        self._forward += (moment.forward - self._forward) * 0.6
        self._recent.append((self._forward, moment.t))
        self._power += (self._forward**2 - self._power) / HZ
        self._usual_fall = max(self._usual_fall * (1 - 1 / HZ), -moment.rising)
        self._fall = max(self._fall * (1 - 2 / HZ), -moment.rising) if steps > 0.4 else 0


class _Turn(NamedTuple):
    lean: float
    is_maximum: bool


class TurningPoints:
    """The gait paper's detector: a cue at every maximum and minimum of the sagittal angle.

    With x = (a[n-1] - a[n-2]) * (a[n-2] - a[n-3]) and y = a[n-1] - a[n-2], a[n-2] is a turning
    point where x is negative, and only there does xy tell a maximum from a minimum. One that is
    too close in size to the last is rejected, by half of the baseline's usual `swing`. With no
    baseline that is learnt as the walk goes on.
    """

    def __init__(self, swing: float | None = None) -> None:
        self.swings: deque[float] = deque(maxlen=200)
        self._swing = swing
        self._sides = Sides()
        self._recent: deque[Moment] = deque(maxlen=3)
        self._last: _Turn | None = None

    def feed(self, moment: Moment) -> HeelStrike | None:
        """A cue, if the moment before this one was a turning point."""
        self._sides.watch(moment)
        self._recent.append(moment)
        if len(self._recent) < 3:
            return None
        before, middle, _ = self._recent
        y = moment.lean - middle.lean
        x = y * (middle.lean - before.lean)
        if x >= 0:
            return None
        turn = _Turn(middle.lean, is_maximum=x * y > 0)
        if self._last is None:
            self._last = turn
            return None
        if turn.is_maximum == self._last.is_maximum:
            # Of two maxima in a row the higher is kept, and of two minima the lower.
            higher = turn.lean > self._last.lean
            if higher == turn.is_maximum:
                self._last = turn
            return None
        swing = abs(turn.lean - self._last.lean)
        usual = self._swing or median([*self.swings][-10:] or [0])
        if swing < max(usual / 2, _LEAST_SWING_DEG):
            return None
        self.swings.append(swing)
        self._last = turn
        return HeelStrike(middle.t, moment.seen, self._sides.side(in_step=True))
