"""Notices when the computer cannot keep up with the room."""

_LATE_S = 0.045
"""A tick that comes this long after the one before was held up."""
_MEMORY_S = 1.0
_LONGEST_S = 0.15
"""One stall counts for no more than this, however long it was."""
_TOO_MUCH, _LITTLE = 0.4, 0.1
_CALM_S = 10.0


class Strain:
    """Follows the share of the time in which ticks are held up."""

    def __init__(self, now: float) -> None:
        self._ticked = self._strained_at = now
        self._share = 0.0
        self._strained = False

    def tick(self, now: float) -> bool:
        """Whether the room should hurry. It goes on hurrying until it has been calm for a while."""
        waited, self._ticked = now - self._ticked, now
        weight = min(waited, _LONGEST_S) / _MEMORY_S
        self._share += weight * ((waited > _LATE_S) - self._share)
        if self._share > (_LITTLE if self._strained else _TOO_MUCH):
            self._strained, self._strained_at = True, now
        elif now - self._strained_at > _CALM_S:
            self._strained = False
        return self._strained
