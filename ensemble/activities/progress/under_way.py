"""The piece that is under way, in the store. Its results come only when it ends."""

from collections.abc import Collection
from sqlite3 import Connection

from msgspec.structs import replace

from ensemble.room.keeper import Keeper
from ensemble.room.listener import Listener
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.store.events import Event, Number
from ensemble.store.sessions import events


class PieceEvent(Event, frozen=True, tag="piece"):
    """A wearer has entered a piece, or has left it."""

    piece: str
    """Its kind."""
    title: str
    since: Number
    """When the piece began, to within a tick."""
    left: bool = False


class UnderWay(Listener):
    """Reports who is in the piece: those whom it has claimed, or else all who may play."""

    def __init__(self, room: Room, keeper: Keeper) -> None:
        self._room, self._keeper = room, keeper
        self._piece: Piece | None = None
        self._since = 0.0
        self._entered: dict[str, PieceEvent] = {}

    def on_tick(self, now: float) -> None:
        """Follow the slot, and whoever joins in."""
        if (piece := self._room.slot.piece) is not self._piece:
            self.close()
            self._piece, self._since = piece, now
        if not piece:
            return
        for device in self._players_of(piece):
            if device not in self._entered and self._keeper.wearer_of(device):
                self._entered[device] = PieceEvent(piece.kind, piece.title, self._since)
                self._room.report(device, self._entered[device])

    def on_handover(self, device: str) -> None:
        """The device's wearer leaves the piece."""
        if entered := self._entered.pop(device, None):
            self._room.report(device, replace(entered, left=True))

    def close(self) -> None:
        """Everybody leaves it."""
        for device in list(self._entered):
            self.on_handover(device)

    def _players_of(self, piece: Piece) -> Collection[str]:
        return piece.claims or list(filter(self._room.may_play, self._room.seats.players))


def unfinished(db: Connection, wearer: str) -> PieceEvent | None:
    """The piece that a wearer is in, or was in when the room was killed."""
    told = events(db, [wearer], PieceEvent)
    return told[-1] if told and not told[-1].left else None
