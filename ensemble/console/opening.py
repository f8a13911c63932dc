"""The piece that a room is started with, by `serve` or by `perform`."""

from dataclasses import dataclass

from ensemble.activities import offered
from ensemble.music.songs.song import Song
from ensemble.room.piece import Piece
from ensemble.room.room import Room


@dataclass(frozen=True)
class Opening:
    """What the command line asked for. With nothing, the players play freely."""

    song: Song | None = None
    how: str = "lead"
    mood: str | None = None
    """The mood of an improvisation."""

    def start(self, room: Room) -> Piece | None:
        """Start the piece, which whichever activity knows its kind makes."""
        for activity in offered("opening"):
            if piece := activity.piece_for(room, self):
                started: Piece = room.slot.start(piece)
                return started
        return None
