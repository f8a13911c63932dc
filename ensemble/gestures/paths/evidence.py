"""Sums the evidence for each gesture over successive looks, until one may sound."""

import math
from typing import NamedTuple

import numpy as np

from ensemble.gestures.paths.judge import FURTHEST, Judge, Verdicts
from ensemble.gestures.paths.references import BEFORE, STAGES

_ENOUGH = 0.5
"""The log odds, times the share of the gesture over which they have held, at which it sounds."""
_SUREST = 8.0
"""No look counts for more than these log odds, either way."""
_LONGEST_LOOK, _EMPTY_LOOK = 0.2, 0.05
"""The shares of a gesture that one look can stand for, and that one which shows none of it does."""
_WHOLE = 0.85
"""From this progress on, nothing is early."""
_TRUST = 3.0
_RIVAL, _EARLY_RIVAL = 3.0, 1.5
"""The logarithm of how much worse a wrong note is than one where there was no gesture."""
_EARLY, _APART = 11.5, 8.0
"""What an early note must make up for, and what it gains by being far nearer than any rival."""
_DISTANT = 12.0
_SLIGHT, _SLIGHT_SIZE = 7.0, 1.6
"""Typing and fidgeting stay below this, in m/s². So does a gesture only if it was taught so small."""
_LEAST_CHANCE = 0.25
_BRIEF, _BRIEF_S = 8.0, 0.5
"""Any twitch looks like the start of something, so a window shorter than this has more to prove."""


class Candidate(NamedTuple):
    """The gesture that one window most likely holds."""

    label: int
    chance: float
    progress: float
    length: int
    size: float


class Evidence:
    """One stream's evidence."""

    def __init__(self, judge: Judge) -> None:
        self._settings = judge.settings
        gestures = range(len(judge.settings.spreads))
        self._sums = [0.0 for _ in gestures]
        self._ample_sizes = [
            min(judge.references.usual_size(label, 1.0) / 2, _SLIGHT_SIZE) for label in gestures
        ]

    def weigh(self, verdicts: Verdicts | None, longest: float, steps: int) -> Candidate | None:
        """Add a look at the windows up to `longest`, made `steps` after the last. Gives what sounds."""
        best = self._best_windows(verdicts, longest) if verdicts else {}
        for label, before in enumerate(self._sums):
            gain = -_SUREST * _EMPTY_LOOK
            if label in best:
                odds, found = best[label]
                share = steps * (max(found.progress, STAGES[0]) + BEFORE) / found.length
                gain = odds * min(share, _LONGEST_LOOK)
            self._sums[label] = max(before + gain, 0.0)
        leader = self._sums.index(max(self._sums))
        if self._sums[leader] <= _ENOUGH or leader not in best:
            return None
        _, winner = best[leader]
        if self._waits_for_its_accent(winner):
            return None
        self._sums = [0.0] * len(self._sums)
        return winner

    def _waits_for_its_accent(self, found: Candidate) -> bool:
        """A quick gesture waits for its accent, as one measured keeps time better than one foreseen."""
        whole_s = self._settings.clock.seconds(found.length / (max(found.progress, 0) + BEFORE))
        to_come = self._settings.until_accent_shows(found.label, found.progress)
        return whole_s < self._settings.quick_s and to_come > 0

    def _best_windows(
        self, verdicts: Verdicts, longest: float
    ) -> dict[int, tuple[float, Candidate]]:
        """For each gesture that leads in some window, its best log odds and that window."""
        best: dict[int, tuple[float, Candidate]] = {}
        likely = (verdicts.chances[:, :-1].max(axis=1) > _LEAST_CHANCE) & (
            verdicts.lengths <= longest
        )
        for w in np.flatnonzero(likely).tolist():
            *chances, none = verdicts.chances[w].tolist()
            found = Candidate(
                label=chances.index(max(chances)),
                chance=max(chances),
                progress=float(verdicts.progress[w]),
                length=int(verdicts.lengths[w]),
                size=float(verdicts.sizes[w]),
            )
            odds = self._log_odds(found, none, verdicts.distances[w].tolist())
            if odds > best.get(found.label, (-_SUREST,))[0]:
                best[found.label] = odds, found
        return best

    def _log_odds(self, found: Candidate, none: float, distances: list[float]) -> float:
        """How much one window speaks for sounding its gesture now."""
        settings = self._settings
        own = distances.pop(found.label)
        if own > FURTHEST:
            return -math.inf
        earliness = max(1 - found.progress / _WHOLE, 0.0)

        rivals = max(1 - found.chance - none, 0.0) * math.exp(_RIVAL + _EARLY_RIVAL * earliness)
        odds = _TRUST + math.log(found.chance / (none + rivals + 1e-4))
        apart = min(math.log(0.8 * (min(distances, default=9) + 1e-3) / (own + 1e-3)), 0.5)
        odds += earliness * (_APART * apart - _EARLY)
        # A gesture whose takes differ much from each other is allowed to be further off.
        odds -= _DISTANT * (own - 0.22 - 0.7 * settings.spreads[found.label])
        odds -= _BRIEF * max(1 - settings.clock.seconds(found.length) / _BRIEF_S, 0.0)
        odds -= _SLIGHT * max(math.log(self._ample_sizes[found.label] / found.size), 0.0)
        return min(odds - settings.caution, _SUREST)
