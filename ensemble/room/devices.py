"""The devices that a room hears, and their samples on the way in."""

from collections import deque
from dataclasses import dataclass, field
from itertools import islice, takewhile

import numpy as np

from ensemble.links.link import Link
from ensemble.links.wire import Motion
from ensemble.motion.recording import Recording

MOST_DEVICES = 64
_SLICE_S = 0.5
_MOST_WAITING = 2400
_MOST_IN_A_TURN = 25
_CREDIT_S = 0.5
_OLD_S, _BACKLOG_S = 1.0, 3.0
_STALE_S, _MOST_SKIPPED_S = 0.7, 3.0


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
    cued: bool = False
    """Whether its last cue asked it to vibrate."""
    last_jump: float = -np.inf
    _delay_s: float = 0.0
    _last_old_note: float = -np.inf
    _paid_until: float = -np.inf
    _last_t: float = -np.inf
    _in_time_at: float = -np.inf

    def in_time(self, samples: Recording, now: float) -> bool:
        """Count a batch, and say whether the device sends no more than twice as fast as it senses."""
        first, last = samples.t.item(0), samples.t.item(-1)
        span = min(max(last - first, abs(last - self._last_t)), _SLICE_S)
        self._last_t = last
        self._paid_until = min(max(self._paid_until, now) + span / 2, now + 2 * _CREDIT_S)
        return bool(self._paid_until <= now + _CREDIT_S)

    def turn(self) -> int:
        """How many of the waiting batches make up its next turn."""
        if not self.waiting:
            return 0
        first, *others = (samples for samples, _ in islice(self.waiting, _MOST_IN_A_TURN))

        def joins(samples: Recording) -> bool:
            same_sensors = (samples.gyro is None) == (first.gyro is None)
            return same_sensors and bool(samples.t[-1] - first.t[0] <= _SLICE_S)

        return 1 + len(list(takewhile(joins, others)))

    def take(self, batches: int) -> Recording:
        """The batches that have waited longest, as one."""
        taken = [self.waiting.popleft() for _ in range(batches)]
        self._delay_s = taken[-1][1]
        return taken[0][0] if batches == 1 else Recording.join([samples for samples, _ in taken])

    def is_stale(self, message: Motion, now: float) -> bool:
        """Whether a batch is too late to be worth hearing. If all are, it is the clock that is off."""
        sync = self.link.sync
        if (
            not sync.known
            or now - sync.to_room(message.t + len(message.acc) / message.hz) < _STALE_S
        ):
            self._in_time_at = now
            return False
        return now - self._in_time_at < _MOST_SKIPPED_S

    def too_old(self, now: float) -> bool:
        """Whether a note of those samples is over a second late, and so is dropped.

        Without ping sync the delay may be clock error, so one a second passes, unless it is plain
        that a backlog is being delivered.
        """
        if self._delay_s < _OLD_S:
            return False
        in_burst = now - self._last_old_note < _OLD_S
        self._last_old_note = now
        return in_burst or self.link.sync.two_way or now - self.link.backlog_at < _BACKLOG_S

    @property
    def full(self) -> bool:
        """Whether no more samples can wait."""
        return len(self.waiting) > _MOST_WAITING

    def queue(self, samples: Recording) -> None:
        """Add samples to those that wait."""
        if samples.seconds <= _SLICE_S:
            self.waiting.append((samples, self.link.delay_s))
        else:
            count = int(samples.seconds // _SLICE_S) + 1
            parts = np.array_split(np.arange(len(samples)), min(count, len(samples)))
            self.waiting.extend((samples[part], self.link.delay_s) for part in parts)
