"""Music that the browser plays, such as a day's piece. It has the room's slot like any other."""

from ensemble.room.piece import Piece
from ensemble.room.transport import Loan


class Playback(Piece):
    """Its page follows the room's state, and sounds only while this is playing and not paused."""

    kind = "playback"

    def __init__(self, title: str, page: str | None) -> None:
        self.title, self.page = title, page

    def loan(self) -> Loan:
        """The room's own pulse would cross it."""
        return Loan(pulse=False, vibrate=False)
