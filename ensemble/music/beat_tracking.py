"""Predicts the next beat of somebody who is beating time, by a Kalman filter on phase and period."""

import math

QUICKEST_S, SLOWEST_S = 0.15, 0.95
"""Beats further apart than this vary too much to set a tempo."""
_WANDER, _DRIFT, _JITTER = 0.06, 0.025, 0.015
"""Standard deviations, in periods: of a gap, of the period's change, and of one onset alone."""
_OUTLIER = 0.35
"""An onset that is this many periods off the beat is a slip, unless the next is one too."""
_STEADY = 3


class BeatTracker:
    """It is steady once three onsets in a row have come as predicted. A missed onset is bridged."""

    def __init__(self) -> None:
        self.period_s = 0.0
        self._beat_at = self._onset_at = -math.inf
        self._covariance = (0.0, 0.0, 0.0)
        """The variance of the phase, its covariance with the period, and that one's variance."""
        self._fitted = 0
        self._slipped = False

    @property
    def steady(self) -> bool:
        """Whether the onsets are quick and even enough to be a beat."""
        return self._fitted >= _STEADY and QUICKEST_S < self.period_s < SLOWEST_S

    @property
    def next_at(self) -> float:
        """When the next beat is expected."""
        return self._beat_at + self.period_s

    def feed(self, at: float) -> None:
        """Take an onset."""
        gap_s, self._onset_at = at - self._onset_at, at
        if not self.period_s or gap_s > 3 * SLOWEST_S:
            self._begin(at, gap_s)
            return
        beats = min(max(round((at - self._beat_at) / self.period_s), 1), 2)
        error_s = at - self._beat_at - beats * self.period_s
        slipped = beats > 1 or abs(error_s) > _OUTLIER * self.period_s
        if slipped and (self._slipped or not self._fitted):
            self._begin(at, gap_s)
        elif abs(error_s) > _OUTLIER * self.period_s:
            self._beat_at, self._slipped = at, True
        else:
            self._correct(at, error_s)
            self._fitted, self._slipped = self._fitted + 1, slipped

    def _begin(self, at: float, gap_s: float) -> None:
        self.period_s = gap_s if 0 < gap_s < 3 * SLOWEST_S else 0.0
        self._beat_at, self._fitted, self._slipped = at, 0, False
        self._covariance = (_JITTER**2, _JITTER**2, _WANDER**2 + 2 * _JITTER**2)

    def _correct(self, at: float, error_s: float) -> None:
        phase, both, period = self._covariance
        phase, both = phase + 2 * both + period + _WANDER**2, both + period
        period += _DRIFT**2
        phase_gain, period_gain = (each / (phase + _JITTER**2) for each in (phase, both))
        self._beat_at = at - (1 - phase_gain) * error_s
        self.period_s += period_gain * error_s
        kept = 1 - phase_gain
        self._covariance = (kept * phase, kept * both, period - period_gain * both)
