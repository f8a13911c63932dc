"""Goals fill while a room plays, and the record is told what is under way and what was cut off."""

from ensemble.activities.progress.heard import CutOffs
from ensemble.activities.progress.live import Goals
from ensemble.activities.progress.under_way import UnderWay
from ensemble.room.room import Room


def add_to(room: Room) -> None:
    """A room that keeps no history knows nobody, and so has no goals."""
    if room.keeper:
        goals = room.events.listen(Goals(room, room.keeper))
        room.events.views["goals"], room.goal_of = goals.view, goals.goal_of
        room.events.listen(UnderWay(room, room.keeper))
        room.events.listen(CutOffs(room))
