"""A watch that plays a recording in real time."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from itertools import pairwise

import numpy as np

from ensemble.clock import Clock
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Motion, Order, Ping, Pong, Seat
from ensemble.motion.recording import Recording

BATCH_S, _LONGEST_S = 0.02, 0.4


def batches(recording: Recording, batch_s: float = BATCH_S) -> Iterator[Recording]:
    """The recording in the pieces that a watch would send."""
    slots = ((recording.t - recording.t[0]) / batch_s + 1e-4).astype(np.int64)
    edges = [0, *(np.flatnonzero(np.diff(slots)) + 1).tolist(), len(recording)]
    return (recording[begin:end] for begin, end in pairwise(edges))


async def replay(
    uplink: Uplink,
    recording: Recording,
    clock: Clock,
    *,
    start: float | None = None,
    told: Callable[[Seat], None] | None = None,
    then: Awaitable[Recording] | None = None,
) -> None:
    """Send the recording as a watch whose clock reads zero at `start`, or once it has joined.

    With `then`, it goes on with that recording, whose times are on the same clock.
    """

    def obey(order: Order) -> None:
        if isinstance(order, Ping) and start is not None:
            uplink.send(Pong(order.id, clock() - start))
        elif isinstance(order, Seat) and told:
            told(order)

    async with uplink.open(obey):
        start = clock() if start is None else start
        await _send(uplink, recording, lambda: clock() - start)
        if then:
            await _send(uplink, await then, lambda: clock() - start)


async def _send(uplink: Uplink, recording: Recording, clock: Callable[[], float]) -> None:
    hz = float(np.clip(recording.hz, 1, 1100))
    coming = deque(batches(recording))
    while coming:
        await asyncio.sleep(coming[0].t[-1] - clock())
        uplink.send(Motion.of(take_due(coming, clock()), hz))


def take_due(coming: deque[Recording], now: float) -> Recording:
    """The next batch, with any that are overdue. A busy computer so has fewer messages to handle."""
    due = [coming.popleft()]
    while coming and coming[0].t[-1] <= min(now - BATCH_S, due[0].t[0] + _LONGEST_S):
        due.append(coming.popleft())
    return Recording.join(due)
