"""What the history keeps of an improvisation. It is kept as a song is, to be heard again."""

import math
from collections import Counter

from msgspec.structs import asdict, replace

from ensemble.room.room import Room
from ensemble.sound.commands import Strike
from ensemble.store.events import IMPROVISED, BandEvent, BandStrike, SongEvent


class Record:
    """The players' own notes are kept by the room. This has their count, and all other notes."""

    def __init__(self, room: Room) -> None:
        self.began = room.now
        self.answered: Counter[str] = Counter()
        """Each device's movements, until they have been reported."""
        self.struck: list[Strike] = []
        self._room = room

    def resume(self, paused_s: float) -> None:
        """The notes that a pause cut off are heard this much later."""
        paused_at = self._room.now - paused_s
        self.struck = [
            replace(each, at=each.at + paused_s) if each.at > paused_at else each
            for each in self.struck
        ]

    def report(self, device: str, title: str) -> None:
        """Report what a device's wearer played, once."""
        if notes := self.answered.pop(device, 0):
            room, heard_until = self._room, self._room.paused_at or math.inf
            band = [BandStrike(**asdict(each)) for each in self.struck if each.at <= heard_until]
            room.report(device, SongEvent(title, IMPROVISED, notes, self.began, room.now))
            room.report(device, BandEvent(self.began, room.now, band))
