"""Turns a place in a range into plucked steps, with no flutter and no clumps."""

import math

MARGIN = 0.1
"""How far into a step a moving arm plucks it."""
HELD_MARGIN = 0.9
"""The same for an arm that only creeps."""
PLUCK_GAP_S = 0.035
MOST_BEHIND = 2
"""A sweep that is further ahead of its notes than this many steps leaves some out."""


class Harp:
    """Steps are counted from 0."""

    def __init__(self) -> None:
        self._steps = 0
        self._sounded: int | None = None
        self._wanted: int | None = None
        self._plucked = -math.inf

    def place(self, share: float, steps: int) -> None:
        """Be at this share of the range without playing."""
        self._steps = steps
        self._sounded = self._wanted = self._step(share * steps)

    def aim(self, share: float, steps: int, way: int, *, moving: bool) -> None:
        """Make for the step at this share, if it lies the `way` that the arm has just gone."""
        if self._wanted is None:
            self._steps = steps
            self._wanted = self._step(share * steps)
        elif steps != self._steps:
            self.place(share, steps)
        else:
            step = self._step(share * steps - way * (MARGIN if moving else HELD_MARGIN))
            if way * (step - self._wanted) > 0:
                self._wanted = step

    def pluck(self, now: float) -> int | None:
        """The next step on the way, unless the last has only just sounded."""
        wanted, sounded = self._wanted, self._sounded
        if wanted is None or wanted == sounded or now - self._plucked < PLUCK_GAP_S:
            return None
        if sounded is None:
            step = wanted
        elif wanted > sounded:
            step = max(sounded + 1, wanted - MOST_BEHIND)
        else:
            step = min(sounded - 1, wanted + MOST_BEHIND)
        self._sounded, self._plucked = step, now
        return step

    def _step(self, position: float) -> int:
        return min(max(math.floor(position), 0), self._steps - 1)
