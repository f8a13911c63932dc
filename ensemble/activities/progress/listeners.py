"""Goals fill while a room plays."""

from ensemble.activities.progress.live import Goals
from ensemble.room.room import Room


def add_to(room: Room) -> None:
    """A room that keeps no history knows nobody, and so has no goals."""
    if room.keeper:
        goals = room.events.listen(Goals(room, room.keeper))
        room.events.views["goals"], room.goal_of = goals.view, goals.goal_of
