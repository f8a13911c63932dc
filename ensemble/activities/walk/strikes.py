"""Heel strikes, their sides, and the paper's way to find them."""

from collections import deque
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

from ensemble.activities.walk.trunk import HZ, Moment

LONGEST_STEP_S = 1.5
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


class _Turn(NamedTuple):
    lean: float
    is_maximum: bool


class TurningPoints:
    """The detector of Pang and others (2024): a cue at each maximum and minimum of the trunk's swing.

    With x = (a[n-1] - a[n-2]) * (a[n-2] - a[n-3]) and y = a[n-1] - a[n-2], a[n-2] is a turning
    point where x is negative, and only there does xy tell a maximum from a minimum. One that is
    too close in size to the last is rejected, by half of the baseline's usual `swing`.

    The paper calls its angle "rotation on the sagittal plane". But its results describe a swing from
    leg to leg, with a heel strike at each end, so the angle here is the sideways lean. The forward
    lean turns twice in a step.

    Departures: the paper reads the angle from its sensor, and ours comes from `Trunk`. It gives no
    size for the threshold and tells no sides, so both are ours. It always has a baseline, and
    without one the swing is learnt as the walk goes on. Its walker loses a cue by leaning, which
    here is the setting `lean`.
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
        y = moment.side_lean - middle.side_lean
        x = y * (middle.side_lean - before.side_lean)
        if x >= 0:
            return None
        turn = _Turn(middle.side_lean, is_maximum=x * y > 0)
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
