"""Ties a sound card's frames to the room's clock."""

import math
from collections import deque

_SETTLE_S = 0.15
_WINDOW_S = 0.5
_SLACK_S = 0.003
_LEAST_LOST_S = 0.002
_PIPE_S = 0.002
"""The time that a command is given to get from the room to the mixer."""


class FrameClock:
    """Says which frame is computed at which time.

    A block can begin late but never early, so the earliest of recent blocks shows the true tie.
    The tie holds still, which keeps notes on an exact grid, until the card's drift or a drop-out
    has moved it by more than anybody would accept against the watches' vibration.

    Cards ask for blocks in bursts, so a late block proves nothing. After a real dropout, though,
    every block is late for good by the time that was lost.
    """

    def __init__(self, rate: int, block: int, origin: float) -> None:
        self.origin = origin
        """When frame 0 was computed."""
        self.dropouts = 0
        """How many half seconds have had a gap in them."""
        self.lead_s = block / rate + _SLACK_S + _PIPE_S
        """How far ahead a note must be sent to be sure of its exact sample."""
        self._rate, self._block_s = rate, block / rate
        self._earliest = math.inf
        self._window_ends = _SETTLE_S
        self._recent_ties: deque[float] = deque(maxlen=3)

    def frame_at(self, time: float) -> int:
        """The frame for a time on the room's clock."""
        return round((time - self.origin) * self._rate)

    def block_began(self, frame: int, now: float) -> None:
        """Note that the card asked for the block that starts at `frame`."""
        played = frame / self._rate
        self._earliest = min(self._earliest, now - played)
        if played >= self._window_ends:
            if self._window_ends == _SETTLE_S or abs(self._earliest - self.origin) > _SLACK_S:
                self.origin = self._earliest
            if self._window_ends != _SETTLE_S:
                self._count_dropout(self._earliest)
            self._earliest, self._window_ends = math.inf, played + _WINDOW_S

    def _count_dropout(self, tie: float) -> None:
        lost_s = tie - max(self._recent_ties, default=tie)
        self.dropouts += lost_s > max(0.75 * self._block_s, _LEAST_LOST_S)
        self._recent_ties.append(tie)
