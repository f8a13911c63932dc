"""Which of the console's pages are open, so that what a page holds ends with it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ensemble.room.listener import Listener
from ensemble.room.room import Room

GRACE_S = 15.0
"""How long a page may be without its connection, as it is while a slow laptop reloads it."""
LONGEST_ID = 100


class OpenPages(Listener):
    """A page's id names its tab and its place in the console, and so outlasts a reload."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._tabs: dict[object, str] = {}
        """The page that each connection shows."""
        self._ends_at: dict[str, float] = {}
        """For each page that holds something and that no connection shows."""

    @contextmanager
    def tab(self) -> Iterator[Callable[[str], None]]:
        """A connection for the length of the block, which is to say what page it shows."""
        key = object()

        def shows(page: str) -> None:
            before, self._tabs[key] = self._tabs.get(key), page[:LONGEST_ID]
            if before and before not in self._tabs.values():
                self._end(before)

        try:
            yield shows
        finally:
            self._tabs.pop(key, None)

    def on_tick(self, now: float) -> None:
        """End what is held by a page that has not come back."""
        slot = self._room.slot
        holders = (*self._room.claims.held, slot.piece, slot.preparing)
        away = {each.page for each in holders if each and each.page} - {*self._tabs.values()}
        self._ends_at = {page: self._ends_at.get(page, now + GRACE_S) for page in away}
        for page, ends_at in self._ends_at.items():
            if now >= ends_at:
                self._end(page)

    def _end(self, page: str) -> None:
        self._room.claims.end_where(lambda each: each.page == page)
        self._room.slot.stop_where(lambda each: each.page == page)
