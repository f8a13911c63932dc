"""The default detector of heel strikes."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from ensemble.activities.walk.stride import LONGEST_STRIDE_S, Stride
from ensemble.activities.walk.strikes import HeelStrike, Sides
from ensemble.activities.walk.trembling import ABOVE_USUAL, Trembling
from ensemble.activities.walk.trunk import HZ, Moment

_SOONEST, _STOPPED = 0.6, 2.0
"""In usual steps after a strike: when the next may come, and when it is no longer awaited."""
_EASE = ((0.7, 0.9, 1.05, 1.1), (2.5, 1.0, 0.7, 0.1))
"""Times in usual steps, and what the running thresholds are then multiplied by."""
_CAUGHT = 0.65
"""The share of its fastest to which a fall has slowed once a leg takes the weight."""
_SWAY_FALL, _SWAY_DROP = 0.015, 0.3
"""In m/s and m/s²: more than the sway of standing."""


class Step(NamedTuple):
    """The size of a step."""

    fall: float
    """The fastest downward speed before the strike, in m/s."""
    drop: float
    """How far forward acceleration collapses, in m/s²."""
    shake: float
    """See `Trembling`."""


@dataclass(frozen=True)
class Thresholds:
    """What counts as a step. The defaults are for somebody who has no baseline."""

    fall: float = 0.025
    drop: float = 0.5
    """With `fall`, the least for a first step from standing. Those that follow need less."""
    shake: float = 2.8
    """Any more is trembling."""

    @classmethod
    def of(cls, usual: Step) -> "Thresholds":
        """The thresholds of a person whose usual step this is.

        They stay above the sway of standing, and under the soft steps of a strong walker's turn.
        """
        return cls(
            fall=max(min(0.5 * usual.fall, 0.03), _SWAY_FALL),
            drop=max(min(0.7 * usual.drop, 0.6), _SWAY_DROP),
            shake=max(ABOVE_USUAL * usual.shake, 2.5),
        )


class _Seen(NamedTuple):
    t: float
    forward: float
    drop: float
    height: float


class Impacts:
    """A heel strike ends the forward fall, so forward acceleration collapses.

    After Zijlstra and Hof (2003), made causal. It looks only once the body has come down and is
    being caught. Its thresholds follow the last few steps, and ease when a step is overdue, since
    the steps of a turn are soft. It waits out a jolt in mid-step, and finds nothing in trembling.
    """

    def __init__(self, step_s: float = 0.6, thresholds: Thresholds | None = None) -> None:
        self._least = thresholds or Thresholds()
        self._stride = Stride(2 * step_s)
        self._trembling = Trembling(self._least.shake)
        self._sides = Sides()
        self._past: deque[_Seen] = deque(maxlen=round(LONGEST_STRIDE_S * HZ) + 1)
        self._steps: deque[Step] = deque(maxlen=200)
        self._forward = 0.0
        """The forward acceleration, smoothed."""
        self._forward_power = self._height_power = 0.0
        """Mean squares, over about a second."""
        self._fall = 0.0
        """The fastest downward speed within this step."""
        self._usual_fall = 0.0
        self._last = -math.inf

    def feed(self, moment: Moment) -> HeelStrike | None:
        """A strike, if this moment decides one."""
        self._stride.watch(moment)
        self._trembling.watch(moment, steady=self._stride.steady)
        self._sides.watch(moment)
        steps = (moment.t - self._last) / self._step_s
        now = self._follow(moment, steps)
        if steps < _SOONEST or self._trembling.now or not self._lands(moment, now.drop, steps):
            return None
        if steps < 1 and self._more_to_come(now):
            return None
        began = next(s.t for s in reversed(self._past) if s.forward >= now.forward + 0.7 * now.drop)
        self._steps.append(Step(self._fall, now.drop, self._trembling.shake))
        self._last = moment.t
        return HeelStrike(began, moment.seen, self._sides.side(in_step=steps < 1.5))

    def usual_step(self) -> Step:
        """The middle size of the latest steps, of which there must be some."""
        return Step(*(median(sizes) for sizes in zip(*self._steps, strict=True)))

    @property
    def _step_s(self) -> float:
        return self._stride.seconds / 2

    def _follow(self, moment: Moment, steps: float) -> _Seen:
        """Update the running measures, `steps` usual steps after the last strike."""
        self._forward += (moment.forward - self._forward) * 0.6
        self._forward_power += (self._forward**2 - self._forward_power) / HZ
        self._height_power += (moment.height**2 - self._height_power) / HZ
        self._usual_fall = max(self._usual_fall * (1 - 1 / HZ), -moment.rising)
        self._fall = max(self._fall * (1 - 2 / HZ), -moment.rising) if steps > 0.4 else 0
        # A slower step lands more slowly, so the collapse is measured over longer.
        landing = self._ago(max(0.09, 0.15 * self._step_s), 0)
        peak = max([self._forward, *(seen.forward for seen in landing)])
        self._past.append(_Seen(moment.t, self._forward, peak - self._forward, moment.height))
        return self._past[-1]

    def _lands(self, moment: Moment, drop: float, steps: float) -> bool:
        """Whether the body has fallen, and is now being caught and braked."""
        walking = steps < _STOPPED
        least_fall = self._least.fall * (0.2 if walking else 1)
        least_drop = self._least.drop * (0.6 if walking else 1)
        ease = float(np.interp(steps, *_EASE))
        if self._fall < max(0.3 * self._usual_fall * ease, least_fall) or drop < least_drop:
            return False
        braked = drop > math.sqrt(self._forward_power) * ease
        caught = moment.rising > -_CAUGHT * self._fall
        return braked and caught

    def _more_to_come(self, now: _Seen) -> bool:
        """Whether, from here in the last stride, the body went on to land both lower and harder.

        Swinging a stiff leg through jolts the trunk in mid-step, while it is still high.
        """
        ahead = self._ago(1.8 * self._step_s, 1.5 * self._step_s)
        if not self._stride.steady or not ahead:
            return False
        lower = min(s.height for s in ahead) < now.height - 0.3 * math.sqrt(self._height_power)
        return lower and max(s.drop for s in ahead) > now.drop

    def _ago(self, first_s: float, last_s: float) -> list[_Seen]:
        """What was seen between so many seconds ago."""
        oldest = min(round(first_s * HZ), len(self._past))
        return [self._past[-back] for back in range(oldest, round(last_s * HZ), -1)]
