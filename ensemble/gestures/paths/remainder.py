"""Follows a gesture that has sounded to its end, so that no part of it sounds again."""

import numpy as np

from ensemble.gestures.paths.evidence import Candidate
from ensemble.gestures.paths.judge import Verdicts
from ensemble.gestures.paths.references import BEFORE
from ensemble.motion.recording import Ints

_DONE, _FORGOTTEN = 0.85, 2.0
_OVERLAP = 0.25
"""The next gesture's window may begin this share of a gesture before its end."""
_BEFORE_A_REST = 0.12
_NEAR = 1.26
"""Windows within this ratio of the gesture's length so far are taken to begin with it."""
_LIKELY, _SURE = 0.3, 0.9


class Remainder:
    """Places are counted in steps. The clock stops in a hold, and so does the progress."""

    def __init__(self, played: Candidate, now: int) -> None:
        self.label = played.label
        self.progress = float(np.clip(played.progress, 0.15, 1.2))
        self.length = played.length / (self.progress + BEFORE)
        """What the whole gesture is expected to have."""
        self.sure = played.chance > _SURE
        """Whether the latest look still showed this gesture, beyond doubt."""
        self._began, self._now = now - played.length, now
        self._held = False
        self._rested_at = 0.0
        """The clock hides a rest, so without this a window would join its end to the next one's start."""

    @property
    def first(self) -> float:
        """The step at which the gesture set off."""
        return self._began + BEFORE * self.length

    @property
    def done(self) -> bool:
        """Whether little or nothing seems to be left."""
        return self.progress >= _DONE

    @property
    def forgotten(self) -> bool:
        """Whether so much has happened since that it needs no more following."""
        return self.progress >= _FORGOTTEN

    @property
    def free_from(self) -> float:
        """The first step at which another gesture's window may begin."""
        return max(self._now + (1 - self.progress - _OVERLAP) * self.length, self._rested_at)

    def holds(self, lengths: Ints, now: int) -> Ints:
        """Which of these windows begin where the gesture did."""
        so_far = now - self._began
        return np.flatnonzero((lengths > so_far / _NEAR) & (lengths < so_far * _NEAR))

    def follow(self, verdicts: Verdicts | None, now: int, held: bool) -> None:
        """Move on by the steps that have passed, and then toward the progress that is seen.

        `held` says whether the arm was still before this look.
        """
        self._held |= held
        if held and self.done and not self._rested_at:
            self._rested_at = self._now - _BEFORE_A_REST * self.length
        passed = (now - self._now) / self.length
        self._now, self.sure = now, False
        self.progress += passed
        if not verdicts or not len(own := self.holds(verdicts.lengths, now)):
            return
        best = own[verdicts.chances[own, self.label].argmax()]
        chance = verdicts.chances[best, self.label]
        seen = float(verdicts.progress[best])
        if self.done:
            if self._held and chance > _SURE and seen < 1 < self.progress:
                # What looked like the whole was the way out, and this is the way back.
                self.progress, self.length = seen, (now - self._began) / (seen + BEFORE)
        elif chance > _LIKELY:
            self.sure = bool(chance > _SURE)
            self.progress += min(8 * passed, 1) * (seen - self.progress)
            seen_length = (now - self._began) / (max(self.progress, 0.1) + BEFORE)
            self.length += min(4 * passed, 1) * (seen_length - self.length)
