"""The devices that a room hears, and their samples on the way in."""

from collections import deque
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ensemble.links.link import Link
from ensemble.motion.recording import Recording

MOST_DEVICES = 64
_SLICE_S = 0.5
_MOST_WAITING = 2400
_MOST_IN_A_TURN = 25
_CREDIT_S = 0.5


@dataclass
class Device:
    """A link, with the samples that still wait to be recognised.

    Samples that come in time are heard at once. For the rest, devices take turns, half a second
    at a time. So one that sends long batches, or floods, makes only itself wait.
    """

    link: Link
    waiting: deque[tuple[Recording, float]] = field(default_factory=deque)
    """Samples, each with the delay that their batch arrived with."""
    epoch: int = 0
    moves: bool = False
    """Whether it has sent motion, and so wants a seat."""
    state: str = "live"
    next_word: float = 0.0
    """When it is next told of its seat."""
    last_old_note: float = -np.inf
    last_jump: float = -np.inf
    _paid_until: float = -np.inf
    _last_t: float = -np.inf

    def in_time(self, samples: Recording, now: float) -> bool:
        """Count a batch, and say whether the device sends no more than twice as fast as it senses."""
        span = min(max(samples.seconds, abs(samples.t[-1] - self._last_t)), _SLICE_S)
        self._last_t = float(samples.t[-1])
        self._paid_until = min(max(self._paid_until, now) + span / 2, now + 2 * _CREDIT_S)
        return bool(self._paid_until <= now + _CREDIT_S)

    def turn(self) -> int:
        """How many of the waiting batches make up its next turn."""
        if not self.waiting:
            return 0
        first, *others = (samples for samples, _ in islice(self.waiting, _MOST_IN_A_TURN))
        return 1 + sum(1 for samples in others if samples.t[-1] - first.t[0] <= _SLICE_S)

    def queue(self, samples: Recording) -> None:
        """Add samples to those that wait, or count them as dropped if too many do."""
        if len(self.waiting) > _MOST_WAITING:
            self.link.drop("it sends faster than the room can listen")
        elif samples.seconds <= _SLICE_S:
            self.waiting.append((samples, self.link.delay_s))
        else:
            count = int(samples.seconds // _SLICE_S) + 1
            parts = np.array_split(np.arange(len(samples)), min(count, len(samples)))
            self.waiting.extend((samples[part], self.link.delay_s) for part in parts)
