"""Held notes as the store keeps them: an event for about each second of a note."""

from collections.abc import Callable
from typing import NamedTuple

import msgspec

from ensemble.music.notes import HOLD_LASTS_S, Held
from ensemble.store.events import HeldEvent

_LONGEST_S = 1.0
"""Also the most of a note that is lost if the room is killed."""
_STEADY_MS = 1000 * HOLD_LASTS_S / 2
"""A note that does not change keeps renewals this far apart: half the time in which it lapses."""


class Mix(NamedTuple):
    """How the room was set for a note."""

    volume: float
    pan: float
    tempo: float


def _renew(stretch: HeldEvent, held: Held) -> None:
    """Add a renewal. It takes the place of one that changed nothing."""
    # Rounded down, so that an end never passes the start of the next note.
    ms = int(1000 * (held.at - stretch.at))
    shape = round(100 * held.pitch), round(1000 * held.level)
    if len(stretch.points) > 1:
        before, last = stretch.points[-2:]
        if before[1:] == last[1:] == shape and ms - before[0] <= _STEADY_MS:
            stretch.points.pop()
    stretch.points.append((ms, *shape))


class _Open(NamedTuple):
    wearer: str
    mix: Mix
    stretch: HeldEvent
    last: Held


class Gatherer:
    """Gathers each seat's renewals, and writes them as events, each with its wearer and time."""

    def __init__(self, write: Callable[[str, float, HeldEvent], None]) -> None:
        self._write = write
        self._open: dict[int, _Open] = {}

    def add(self, wearer: str, held: Held, mix: Mix) -> None:
        """Take the start or a renewal of a note."""
        if so_far := self._open.get(held.seat):
            changed = (so_far.mix, so_far.last.instrument) != (mix, held.instrument)
            if so_far.wearer != wearer:
                self.end(held.seat, held.at)
            elif changed or held.at - so_far.stretch.at >= _LONGEST_S:
                self._keep(held.seat)
        going_on = self._open.get(held.seat)
        new = HeldEvent(held.at, held.seat, held.instrument, *mix, [])
        stretch = going_on.stretch if going_on else new
        _renew(stretch, held)
        self._open[held.seat] = _Open(wearer, mix, stretch, held)

    def end(self, seat: int, at: float) -> None:
        """End a seat's note, if it has one."""
        if so_far := self._open.get(seat):
            _renew(so_far.stretch, msgspec.structs.replace(so_far.last, at=at, level=0))
            self._keep(seat)

    def end_all(self, at: float) -> None:
        """End every note."""
        for seat in list(self._open):
            self.end(seat, at)

    def end_lapsed(self, now: float) -> None:
        """End the notes that have not been renewed in time."""
        for seat, so_far in list(self._open.items()):
            if now > (lapsed := so_far.last.at + HOLD_LASTS_S):
                self.end(seat, lapsed)

    def _keep(self, seat: int) -> None:
        wearer, _, stretch, _ = self._open.pop(seat)
        self._write(wearer, stretch.at, stretch)
