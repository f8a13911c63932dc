"""A walk from beginning to end: its strikes, its angles, and what they say."""

from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from ensemble.activities.walk.impacts import Impacts, Step, Thresholds
from ensemble.activities.walk.strikes import LONGEST_STEP_S, HeelStrike, TurningPoints
from ensemble.activities.walk.trunk import Moment, Trunk
from ensemble.motion.recording import Floats, Recording
from ensemble.store.events import WalkEvent

FEWEST_STEPS = 10
_KEPT_EVERY = 5
"""The angles of one moment in this many are kept."""
_PLOTTED = 300
_SEAM_S = 0.5
"""No strike is taken this soon after a break, since the jump in the samples can look like one."""
_ODD_RATIO = 1.6
"""A step that is this many times longer or shorter than usual is left out of the figures."""


@dataclass(frozen=True)
class Baseline:
    """How a person walks in silence. Angles are in degrees."""

    step_s: float
    swing: float
    """From side to side. The first release kept the forward swing here, and no usual step."""
    lean: float
    lean_sd: float
    side_lean: float
    side_sd: float
    fall: float | None = None
    drop: float | None = None
    shake: float | None = None
    """The usual `Step`, which a baseline that was kept by the first release lacks."""

    @property
    def side_swing(self) -> float | None:
        """The usual swing from side to side, where it was kept."""
        return None if self.fall is None else self.swing

    @property
    def thresholds(self) -> Thresholds:
        """What counts as a step of this person's."""
        if self.fall is None or self.drop is None or self.shake is None:
            return Thresholds()
        return Thresholds.of(Step(self.fall, self.drop, self.shake))


class Gait:
    """Is fed samples, and gives each moment with any strike that it decides."""

    def __init__(self, baseline: Baseline | None = None, *, paper: bool = False) -> None:
        self.baseline = baseline
        self.strikes: list[HeelStrike] = []
        self.latest: Moment | None = None
        self._trunk = Trunk()
        self._shift: float | None = 0.0
        self._impacts = Impacts(baseline.step_s, baseline.thresholds) if baseline else Impacts()
        self._landings: list[HeelStrike] = []
        """The default detector's strikes, whichever detector is heard."""
        self._turning = TurningPoints(baseline.side_swing if baseline else None)
        self.paper = paper
        self._trusted_from = -np.inf
        self._angles: list[tuple[float, float, float]] = []
        self._moments = 0

    def feed(self, samples: Recording) -> list[tuple[Moment, HeelStrike | None]]:
        """What these samples decide."""
        if not len(samples):
            return []
        found = []
        if self._shift is None:
            resume_at = self.latest.t + 2 * LONGEST_STEP_S if self.latest else 0
            self._shift = resume_at - samples.t[0]
            self._trusted_from = resume_at + _SEAM_S
        for moment in self._trunk.feed(samples.shifted(self._shift)):
            self.latest = moment
            # Both detectors always run, since a baseline sets the thresholds of both.
            turning, landing = self._turning.feed(moment), self._impacts.feed(moment)
            if moment.t < self._trusted_from:
                turning = landing = None
            if landing:
                self._landings.append(landing)
            strike = turning if self.paper else landing
            if strike:
                self.strikes.append(strike)
            self._moments += 1
            walking = self.strikes and moment.t - self.strikes[-1].t < LONGEST_STEP_S
            if walking and self._moments % _KEPT_EVERY == 0:
                self._angles.append((moment.t, moment.lean, moment.side_lean))
            found.append((moment, strike))
        return found

    def restart(self) -> None:
        """Take the next samples as following a pause, whatever their clock says."""
        self._shift = None

    def own_baseline(self) -> Baseline | None:
        """The walk so far as a baseline, once it has enough steps."""
        _, steps, _ = _steps(self._landings)
        if len(steps) < FEWEST_STEPS or not self._angles:
            return None
        _, lean, side = np.array(self._angles).T
        swing = median(self._turning.swings or [2.0])
        posture = (lean.mean(), lean.std(), side.mean(), side.std())
        # A limp's steps are long and short by turns, so their median would be one or the other.
        values = (steps.mean(), swing, *posture, *self._impacts.usual_step())
        return Baseline(*(round(float(value), 3) for value in values))

    def results(self) -> dict[str, Any]:
        """The figures, for a page or a command."""
        fields = self.event().fields()
        del fields["is_baseline"], fields["beat"], fields["beat_per_min"]
        return fields

    def event(self) -> WalkEvent:
        """The figures of docs/engineers/walk.md, with points to plot. Those that need more steps are none."""
        at, steps, left = _steps(self.strikes)
        t, lean, _ = np.array(self._angles or [(0, 0, 0)]).T
        start, rhythm = t[0], _rhythm(steps[left], steps[~left])
        return WalkEvent(
            steps=len(self.strikes),
            cadence=rhythm["cadence"],
            variability_pct=rhythm["variability_pct"],
            symmetry_pct=rhythm["symmetry_pct"],
            angle_mean_deg=round(float(lean.mean()), 1),
            angle_sd_deg=round(float(lean.std()), 1),
            baseline_mean_deg=round(self.baseline.lean, 1) if self.baseline else None,
            baseline_sd_deg=round(self.baseline.lean_sd, 1) if self.baseline else None,
            left=_thinned(at[left] - start, steps[left]),
            right=_thinned(at[~left] - start, steps[~left]),
            lean=_thinned(t - start, lean),
        )


def _steps(strikes: list[HeelStrike]) -> tuple[Floats, Floats, np.typing.NDArray[np.bool_]]:
    """Each step's end, length and whether the left foot ended it, leaving out pauses."""
    t = np.array([strike.t for strike in strikes])
    left = np.array([strike.side == "left" for strike in strikes], bool)
    steps = np.diff(t)
    # Pairs of steps give the usual length, so that a limp's short or long step is not odd.
    usual = np.median(t[2:] - t[:-2]) / 2 if len(t) > 2 else 0
    good = (steps > usual / _ODD_RATIO) & (steps < min(_ODD_RATIO * usual, LONGEST_STEP_S))
    return t[1:][good], steps[good], left[1:][good]


def _rhythm(left: Floats, right: Floats) -> dict[str, float | None]:
    """Cadence, variability and symmetry, from the lengths of each foot's steps in seconds."""
    if len(left) + len(right) < FEWEST_STEPS or not len(left) or not len(right):
        return dict.fromkeys(("cadence", "variability_pct", "symmetry_pct"))
    means = [float(left.mean()), float(right.mean())]
    step_s = sum(means) / 2
    # Each side is compared with itself, so that a limp does not count as unsteadiness.
    spread = np.sqrt((left.var() + right.var()) / 2)
    return {
        "cadence": round(60 / step_s, 1),
        "variability_pct": round(float(100 * spread / step_s), 1),
        "symmetry_pct": round(100 * min(means) / max(means), 1),
    }


def _thinned(x: Floats, y: Floats) -> list[list[float]]:
    every = len(x) // _PLOTTED + 1
    return [x[::every].round(2).tolist(), y[::every].round(3).tolist()]
