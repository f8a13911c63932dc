"""A room that is started with a mood opens with an improvisation."""

from ensemble.activities.solo.live import Improvisation
from ensemble.activities.solo.moods import mood_named
from ensemble.console.opening import Opening
from ensemble.room.piece import Piece
from ensemble.room.room import Room


def piece_for(room: Room, opening: Opening) -> Piece | None:
    """The improvisation, if one was asked for."""
    return None if opening.mood is None else Improvisation(room, mood=mood_named(opening.mood))
