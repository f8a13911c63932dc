"""A room that is started with a song opens with it waiting."""

from ensemble.activities.song.hows import performance_of
from ensemble.console.opening import Opening
from ensemble.room.piece import Piece
from ensemble.room.room import Room


def piece_for(room: Room, opening: Opening) -> Piece | None:
    """The song, if there is one."""
    return performance_of(room, opening.song, opening.how) if opening.song else None
