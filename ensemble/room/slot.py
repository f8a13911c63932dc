"""The room's one slot for the piece that is playing."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from ensemble.notices import notice
from ensemble.room.piece import Outcome, Piece

if TYPE_CHECKING:
    from ensemble.room.room import Room

_Kind = TypeVar("_Kind", bound=Piece)


@dataclass(frozen=True)
class Preparation:
    """A piece that is still being made, and that will start unless it is cancelled."""

    kind: str
    title: str
    page: str | None
    task: asyncio.Task[Any]


class Slot:
    """At most one piece plays, and at most one is being prepared. The later start wins."""

    def __init__(self, room: "Room") -> None:
        self.piece: Piece | None = None
        self.shown: Piece | None = None
        """The piece that plays, or the last one while its view outlasts it."""
        self.preparing: Preparation | None = None
        self.starts = 0
        """How many pieces have started, by which a page tells one from the next."""
        self._room = room

    def playing(self, kind: type[_Kind]) -> _Kind | None:
        """The piece that is playing, if it is of this class."""
        return self.piece if isinstance(self.piece, kind) else None

    def latest(self, kind: type[_Kind]) -> _Kind | None:
        """The piece that is playing or still shown, if it is of this class."""
        return self.shown if isinstance(self.shown, kind) else None

    def start(self, piece: _Kind) -> _Kind:
        """End the piece before, and play this one, in a room that is neither paused nor silenced."""
        room, before = self._room, self.piece
        self.stop()
        if before and before.kind != piece.kind:
            text = f"The {before.kind} has ended, since the room has only one beat."
            plain = f"{before.title} has ended, since one thing plays at a time."
            room.say(notice("piece_replaced", text, plain, kind=before.kind))
        room.claims.free(piece.claims)
        room.silence(on=False)
        self.piece = self.shown = piece
        self.starts += 1
        try:
            room.lend_beat(piece.loan())
            piece.begin()
        except Exception:
            self.stop()
            raise
        return piece

    async def prepare(
        self, kind: str, title: str, making: Coroutine[Any, Any, _Kind], page: str | None = None
    ) -> _Kind | None:
        """Start a piece once it is made. Give none if a later start, a stop or a silence came first.

        Until then the piece before plays on. If the room was paused meanwhile, it stays paused.
        """
        self.cancel()
        pauses = self._room.pauses
        preparation = self.preparing = Preparation(kind, title, page, asyncio.create_task(making))
        try:
            await asyncio.wait([preparation.task])
        finally:
            wanted = self.preparing is preparation
            if wanted:
                self.cancel()
        if not wanted:
            if not preparation.task.cancelled():
                preparation.task.exception()  # Its failure no longer matters to anybody.
            return None
        paused_meanwhile = self._room.paused and self._room.pauses != pauses
        piece: _Kind = self.start(preparation.task.result())
        self._room.pause(on=paused_meanwhile)
        return piece

    def cancel(self) -> None:
        """Give up the piece that is being prepared."""
        if preparation := self.preparing:
            self.preparing = None
            preparation.task.cancel()

    def stop(self, kind: str | None = None) -> None:
        """End and dismiss the piece, and cancel any to come. With a kind, other kinds are left."""
        self.stop_where(lambda each: kind in (None, each.kind))

    def stop_where(self, stops: Callable[[Piece | Preparation], bool]) -> None:
        """The same, for whichever of the two meets a condition."""
        if self.preparing and stops(self.preparing):
            self.cancel()
        if self.shown and stops(self.shown):
            self.end(self.shown, "stopped")
            self.shown = None

    def end(self, piece: Piece | None, outcome: Outcome) -> None:
        """End a piece, if it is the one that plays. Its devices and the beat are free again."""
        if not piece or piece is not self.piece:
            return
        self.piece, piece.outcome = None, outcome
        self.shown = piece if piece.stays_shown else None
        self._room.events.guarded(piece, piece.close)
        self._room.return_beat()
