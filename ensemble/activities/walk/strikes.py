"""Heel strikes, found as they happen."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import fmean, median

from ensemble.activities.walk.trunk import HZ, Moment

LONGEST_STEP_S = 1.5
_LEAST_FALL, _LEAST_DROP = 0.015, 0.3
"""In m/s and m/s²: more than the sway of standing."""


@dataclass(frozen=True)
class HeelStrike:
    """One step."""

    t: float
    decided: float
    side: str


class Sides:
    """Tells left from right. Before a foot lands the body is pushed toward it, and that hip swings ahead."""

    def __init__(self) -> None:
        self._recent: deque[Moment] = deque(maxlen=round(0.48 * HZ))
        self._usual = [0.0, 0.0]
        self._belief = 0.0

    def watch(self, moment: Moment) -> None:
        """Remember the last half second."""
        self._recent.append(moment)

    def side(self, *, in_step: bool) -> str:
        """The side of a strike now. If it is `in_step` with the last, it is likely the other foot."""
        recent = list(self._recent)
        push = fmean(m.left for m in recent[: round(0.35 * HZ)])
        swing = -fmean(m.turning for m in recent[-round(0.3 * HZ) :])
        evidence = 0.0
        for n, (value, weight) in enumerate(((push, 1.0), (swing, 0.5))):
            self._usual[n] += (abs(value) - self._usual[n]) * (0.2 if self._usual[n] else 1)
            evidence += weight * max(min(value / (self._usual[n] + 1e-6), 1.2), -1.2)
        self._belief = evidence - 0.5 * self._belief * in_step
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
        self._forward = self._power = self._usual_fall = self._fall = 0.0
        self._last = -math.inf

    def feed(self, moment: Moment) -> HeelStrike | None:
        """A strike, if this moment decides one."""
        self._sides.watch(moment)
        self._forward += (moment.forward - self._forward) * 0.6
        self._recent.append((self._forward, moment.t))
        self._power += (self._forward**2 - self._power) / HZ
        self._usual_fall = max(self._usual_fall * (1 - 1 / HZ), -moment.rising)
        steps = (moment.t - self._last) / median(self._steps)
        self._fall = max(self._fall * (1 - 2 / HZ), -moment.rising) if steps > 0.4 else 0
        ease = min(1, max(1 - 2 * (steps - 0.9), 0.3))
        if steps < 0.55 or self._fall < max(0.25 * self._usual_fall * ease, _LEAST_FALL):
            return None
        drop = max(self._recent)[0] - self._forward
        caught = moment.rising > -0.65 * self._fall and drop > math.sqrt(self._power) * ease
        if drop < _LEAST_DROP or not (caught or moment.rising > self._fall):
            return None
        at = max(t for value, t in self._recent if value >= self._forward + 0.7 * drop)
        if moment.t - self._last < LONGEST_STEP_S:
            self._steps.append(moment.t - self._last)
        self._last = moment.t
        return HeelStrike(at, moment.seen, self._sides.side(in_step=steps < 1.5))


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
        self._last: tuple[float, bool] | None = None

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
        maximum, last = x * y > 0, self._last
        if not last or maximum == last[1]:
            if not last or (middle.lean > last[0]) == maximum:
                self._last = middle.lean, maximum
            return None
        swing = abs(middle.lean - last[0])
        if swing < max((self._swing or median([*self.swings][-10:] or [0])) / 2, 0.7):
            return None
        self.swings.append(swing)
        self._last = middle.lean, maximum
        return HeelStrike(middle.t, moment.seen, self._sides.side(in_step=True))
