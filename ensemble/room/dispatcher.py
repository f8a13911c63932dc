"""Dispatches a room's events to its listeners, and keeps their faults from the music."""

import logging
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from ensemble.notices import notice
from ensemble.room.claims import Claimant
from ensemble.room.listener import Listener, View
from ensemble.room.piece import Piece

if TYPE_CHECKING:
    from ensemble.room.room import Room

_log = logging.getLogger(__name__)
_Value = TypeVar("_Value")
_Kind = TypeVar("_Kind", bound=Listener)


class Dispatcher:
    """The order is the urgent, the store, the outputs, the others, the claimants and the piece."""

    def __init__(self, room: "Room") -> None:
        self.views: dict[str, Callable[[float], View | None]] = {}
        """What the room shows throughout, by its key in the state."""
        self._room = room
        self._urgent: list[Listener] = []
        self._others: list[Listener] = []

    def listen(self, listener: _Kind) -> _Kind:
        """Tell a listener every event for as long as the room is open."""
        (self._urgent if listener.urgent else self._others).append(listener)
        return listener

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """The listener of this class, if there is one."""
        listeners = (*self._urgent, *self._others)
        return next((each for each in listeners if isinstance(each, kind)), None)

    def tell(self, event: Callable[[Listener], object], *, piece_rests: bool = False) -> None:
        """Tell everything in the room. With `piece_rests`, a paused piece is left out."""
        room = self._room
        for listener in (*self._urgent, room.keeper, room.outputs, *self._others):
            if listener:
                self.guarded(listener, partial(event, listener))
        for claimant in room.claims.held:
            if claimant in room.claims.held:  # One that was told before may have ended it.
                self.guarded(claimant, partial(event, claimant))
        if (piece := room.slot.piece) and not (piece_rests and room.paused):
            self.guarded(piece, partial(event, piece))

    def guarded(self, listener: Listener, call: Callable[[], _Value]) -> _Value | None:
        """Make a call on a listener. A fault ends a claimant, and any other goes on."""
        try:
            return call()
        except Exception as error:
            if isinstance(listener, Claimant):
                self._end_after(listener, error)
            else:
                self._go_on_after(type(listener).__name__.lower(), error)
            return None

    def show(self, now: float) -> dict[str, View | None]:
        """What everything in the room shows. A paused piece shows the moment of the pause."""
        room = self._room
        shown = {key: self._view(key, now) for key in self.views}
        for claimant in room.claims.held:
            shown[claimant.kind] = self.guarded(claimant, partial(claimant.view, now))
        if piece := room.slot.shown:
            shown[piece.kind] = self.guarded(piece, partial(piece.view, room.paused_at or now))
        return shown

    def close(self) -> None:
        """Close the listeners, and the store last, so that it is given the others' results."""
        room = self._room
        for listener in (*self._urgent, *self._others, room.outputs, room.keeper):
            if listener:
                self.guarded(listener, listener.close)
        self._urgent, self._others, room.outputs, room.keeper = [], [], None, None

    def _view(self, key: str, now: float) -> View | None:
        try:
            return self.views[key](now)
        except Exception as error:
            self._go_on_after(key, error)
            return None

    def _end_after(self, claimant: Claimant, error: Exception) -> None:
        _log.error("%s failed", claimant.kind, exc_info=error)
        text = f"The {claimant.kind} has stopped after a fault: {error}"
        plain = "Something went wrong, so that has stopped. Start it again."
        self._room.say(notice("stopped_by_fault", text, plain, part=claimant.kind))
        if isinstance(claimant, Piece):
            self._room.slot.stop_where(lambda each: each is claimant)
        else:
            self._room.claims.end(claimant)

    def _go_on_after(self, part: str, error: Exception) -> None:
        text = f"The {part} goes on after a fault: {error}"
        said = notice("fault", text, "Something went wrong, but the music goes on.", part=part)
        if self._room.news.say_seldom(part, said, self._room.now):
            _log.error("%s failed", part, exc_info=error)
