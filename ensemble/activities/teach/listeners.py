"""Every room notes the movements that play no note."""

from ensemble.activities.teach.misses import Misses
from ensemble.room.room import Room


def add_to(room: Room) -> None:
    """Keep each player's latest samples from the start."""
    room.events.views["misses"] = room.events.listen(Misses(room)).view
