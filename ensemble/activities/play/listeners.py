"""Every room plays from its start."""

from ensemble.activities.play.live import Play
from ensemble.room.room import Room


def add_to(room: Room) -> None:
    """Turn the seated players' movements into notes."""
    room.events.views["play"] = room.events.listen(Play(room)).view
