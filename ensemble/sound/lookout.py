"""Keeps an eye on the computer's outputs, from a thread of the room."""

import contextlib
import threading
import time

import msgspec

from ensemble.child import Child
from ensemble.errors import EnsembleError
from ensemble.sound.cards import Card
from ensemble.sound.plugs import plugged
from ensemble.supervision import start_thread

_GLANCE_S = 0.3
_KEEN_S = 60.0
"""For this long after a card has gone, the outputs are listed at every glance."""
_SETTLING_S = 3.0
"""And for this long after a plug has moved, since a new card is not ready at once."""
_SELDOM_S = 5.0
_PATIENCE_S = 15.0


class Lookout:
    """Lists the outputs when they may have changed. While all is well, that costs no process."""

    def __init__(self) -> None:
        self.watching = False
        """Whether to look at all. Listing opens each card, which could keep the sound from one."""
        self.missing = False
        """Whether the output that is wanted is still to be found."""
        self._found: list[Card] | None = None
        self._keen_until = self._listed_at = 0.0
        self._scout: Child | None = None
        self._asking = threading.Lock()
        self._closed = threading.Event()
        start_thread("search for speakers", self._run)

    def expect_return(self) -> None:
        """A card has just gone, and may soon be back."""
        self._keen_until = time.monotonic() + _KEEN_S

    def newly_found(self) -> list[Card] | None:
        """The outputs, if they have been listed since the last call."""
        found, self._found = self._found, None
        return found

    def look(self) -> list[Card]:
        """The outputs as they are now. It takes up to a second or so."""
        with self._asking:
            if self._scout and self._scout.alive:
                self._scout.send("look")
            else:
                self._scout = Child("ensemble.sound.scout", "look")
            try:
                reply = self._scout.ready(_PATIENCE_S)
            except EnsembleError:
                raise EnsembleError(
                    "The sound outputs could not be listed.", cure="Plug the speakers in again."
                ) from None
            finally:
                self._listed_at = time.monotonic()
        self._found = cards = msgspec.convert(reply["cards"], list[Card])
        return cards

    def close(self) -> None:
        """Stop looking."""
        self._closed.set()
        if scout := self._scout:
            scout.close(patience_s=0)

    def _run(self) -> None:
        plugs = plugged()
        while not self._closed.wait(_GLANCE_S):
            now = time.monotonic()
            if self.watching and plugs != (plugs := plugged()):
                self._keen_until = max(self._keen_until, now + _SETTLING_S)
            overdue = now - self._listed_at > _SELDOM_S
            if self.watching and (now < self._keen_until or (self.missing and overdue)):
                with contextlib.suppress(EnsembleError):
                    self.look()
            elif overdue:
                self._dismiss_scout()
        self._dismiss_scout()

    def _dismiss_scout(self) -> None:
        with self._asking:
            if self._scout:
                self._scout.close(patience_s=0)
            self._scout = None
