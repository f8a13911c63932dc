"""Ties a sound card's frames to the room's clock."""

import math

_SETTLE_S = 0.15
_WINDOW_S = 0.5
_SLACK_S = 0.003


class FrameClock:
    """Says which frame is computed at which time.

    A block can begin late but never early, so the earliest of recent blocks shows the true tie.
    The tie holds still, which keeps notes on an exact grid, until the card's drift or a drop-out
    has moved it by more than anybody would accept against the watches' vibration.
    """

    def __init__(self, rate: int, block: int, origin: float) -> None:
        self.origin = origin
        """When frame 0 was computed."""
        self.late_blocks = 0
        self._rate, self._block_s = rate, block / rate
        self._earliest = math.inf
        self._window_ends = _SETTLE_S
        self._last = math.inf

    def frame_at(self, time: float) -> int:
        """The frame for a time on the room's clock."""
        return round((time - self.origin) * self._rate)

    def block_began(self, frame: int, now: float) -> None:
        """Note that the card asked for the block that starts at `frame`."""
        self.late_blocks += now - self._last > 2 * self._block_s
        self._last = now
        played = frame / self._rate
        self._earliest = min(self._earliest, now - played)
        if played >= self._window_ends:
            if self._window_ends == _SETTLE_S or abs(self._earliest - self.origin) > _SLACK_S:
                self.origin = self._earliest
            self._earliest, self._window_ends = math.inf, played + _WINDOW_S
