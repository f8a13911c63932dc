"""A piece: a song, a routine, a walk, or whatever else has the room's music for a while."""

from typing import Literal

from ensemble.music.chords import Chord
from ensemble.music.notes import Note
from ensemble.room.claims import Claimant
from ensemble.room.transport import Loan

Outcome = Literal["finished", "stopped"]


class Piece(Claimant):
    """Making one changes nothing in the room. It is `Slot.start` that has it play.

    While the room is paused it is told no tick, beat or movement. `close` is called exactly once.
    """

    title = ""
    outcome: Outcome | None = None
    """How it ended, once it has."""
    stays_shown = False
    """Whether its view outlasts it, until it is dismissed or another piece starts."""

    def loan(self) -> Loan:
        """How it wants the beat now. It is asked at every tick."""
        return Loan()

    def begin(self) -> None:
        """It has the room, and the beat runs as it asked."""

    def admits(self, device: str) -> bool:
        """Whether a player takes part. One who does not plays no notes meanwhile."""
        return True

    def arrange(self, note: Note) -> Note:
        """A player's note as it should sound."""
        return note

    def chord_at(self, time: float) -> Chord | None:
        """The chord at this time, if it has chords."""
        return None

    def role_of(self, device: str) -> str:
        """What a player is asked to play now, if it gives out roles."""
        return ""
