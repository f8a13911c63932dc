"""A room listens for hearts from its start."""

from ensemble.activities.pace.hearts import Hearts
from ensemble.room.room import Room


def add_to(room: Room) -> None:
    """Note which devices give a heart rate."""
    room.events.views["hearts"] = room.events.listen(Hearts()).view
