"""Keeps each player's latest movements that played no note, so that one can become a take."""

import asyncio
import itertools
from collections import defaultdict, deque
from collections.abc import Coroutine
from dataclasses import dataclass
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.gestures.cutting import cut
from ensemble.gestures.gesture import Miss
from ensemble.gestures.vetting import LONGEST_S
from ensemble.motion.recording import Recording
from ensemble.room.listener import Listener
from ensemble.room.room import Room

_RECENT_S, _OFFERED_S, _MARGIN_S = 30.0, 60.0, 0.4
_MOST_PACKETS, _MOST_MISSES = 10_000, 3


@dataclass(frozen=True, eq=False)
class Missed:
    """A movement that played no note. Its times are on its device's clock."""

    number: int
    start: float
    end: float
    earlier_start: float | None
    """When the miss before it began, if that may have been its first half."""
    recent: tuple[Recording, ...]
    offered_until: float

    def readings(self) -> list[Recording]:
        """The stretches that may be the one whole repetition that was meant, the likeliest first."""

        def since(start: float) -> Recording:
            first, last = start - _MARGIN_S, self.end + _MARGIN_S
            packets = [packet for packet in self.recent if packet.t[-1] >= first]
            samples = Recording.join(packets or [self.recent[-1]])
            return samples[(samples.t >= first) & (samples.t <= last)]

        alone = since(self.start)
        if pieces := cut(alone):
            return [alone, pieces[-1]]
        # With a hold between them, the way out and the way back can be missed one by one.
        joined = [] if self.earlier_start is None else cut(since(self.earlier_start))[-1:]
        return [*joined, alone] if len(alone) > 1 else []


class Misses(Listener):
    """Each seated device's last half minute, and its latest misses. Nothing here is stored."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._recent: dict[str, deque[Recording]] = defaultdict(lambda: deque(maxlen=_MOST_PACKETS))
        self._missed: dict[str, deque[Missed]] = defaultdict(lambda: deque(maxlen=_MOST_MISSES))
        self._numbers = itertools.count(1)
        self._learning: set[asyncio.Task[None]] = set()
        self.one_at_a_time = asyncio.Lock()
        """Held while a model learns, so that an older one never replaces a newer."""

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Keep the samples for a while."""
        if device in self._room.seats.players:
            recent = self._recent[device]
            recent.append(samples)
            while recent[0].t[-1] < samples.t[-1] - _RECENT_S:
                recent.popleft()

    def on_miss(self, device: str, miss: Miss) -> None:
        """Keep a miss of somebody who plays gestures."""
        if (part := self._room.seats.part_of(device)) and part.settings.plays == "gestures":
            sync = self._room.devices[device].link.sync
            self.keep(device, sync.to_device(miss.start), sync.to_device(miss.end))

    def keep(self, device: str, start: float, end: float) -> None:
        """Offer the movement between these times on the device's clock."""
        if recent := self._recent.get(device):
            missed = self._missed[device]
            earlier = missed[-1].start if missed and end - missed[-1].start < LONGEST_S else None
            until = self._room.now + _OFFERED_S
            missed.append(Missed(next(self._numbers), start, end, earlier, tuple(recent), until))

    def offered(self, device: str, number: int) -> Missed:
        """The miss that the console showed under this number."""
        for missed in self._missed.get(device, ()):
            if missed.number == number:
                return missed
        raise EnsembleError("That movement is no longer kept. Have the player make it again.")

    def withdraw(self, device: str, number: int) -> None:
        """Offer this miss no more, nor those before it."""
        self.offered(device, number)
        missed = self._missed[device]
        while missed and missed[0].number <= number:
            missed.popleft()

    def in_background(self, learning: Coroutine[None, None, None]) -> None:
        """Run this for as long as the room is open."""
        task = asyncio.create_task(learning)
        self._learning.add(task)
        task.add_done_callback(self._learning.discard)

    def on_restart(self, device: str) -> None:
        """Forget what came on an earlier clock."""
        self._recent.pop(device, None)
        self._missed.pop(device, None)

    def on_handover(self, device: str) -> None:
        """One person's movements are never offered as the next wearer's."""
        self.on_restart(device)

    def on_tick(self, now: float) -> None:
        """Forget old misses, and whoever has left."""
        for device in self._recent.keys() - self._room.seats.players.keys():
            self.on_restart(device)
        for missed in self._missed.values():
            while missed and missed[0].offered_until < now:
                missed.popleft()

    def view(self, now: float) -> dict[str, Any]:
        """The number of each device's latest miss."""
        return {device: missed[-1].number for device, missed in self._missed.items() if missed}

    def close(self) -> None:
        """Stop any learning."""
        for task in self._learning:
            task.cancel()
