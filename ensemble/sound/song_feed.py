"""The blocks of a song on their way to the mixer, which a silence holds and does not drop."""

from collections import deque

import numpy as np

from ensemble.motion.recording import Singles


class SongFeed:
    """One thread fills it, and the audio thread takes from it.

    The audio thread learns of a silence first. So each counts them, and the song plays only if it
    was allowed to after the latest one.
    """

    def __init__(self, block: int) -> None:
        self.blocks: deque[Singles] = deque()
        """Each is (frames, 2)."""
        self.silences = 0
        """How many the audio thread has carried out."""
        self.allowed_after: int | None = 0
        """How many the filling thread knew of when it let the song play. None pauses it."""
        self._rise = np.linspace(0, 1, block, dtype=np.float32)[:, None]
        self._last: Singles | None = None

    def take(self, *, muted: bool) -> Singles | None:
        """The next block, if any. It fades in and out within one block, so that nothing clicks."""
        last, self._last = self._last, None
        if self.allowed_after == self.silences and not muted:
            try:
                self._last = self.blocks.popleft()
            except IndexError:
                pass
            else:
                return self._last * self._rise if last is None else self._last
        # Played backwards, the last block joins on to itself, and none of the song is used up.
        return None if last is None else (last * self._rise)[::-1]
