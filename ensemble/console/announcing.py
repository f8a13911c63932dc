"""Lets a second tab, or one that was reloaded, learn the end of a request that it did not make."""

from collections import Counter
from collections.abc import AsyncIterator

from fastapi import Depends, Request, params

from ensemble.console.context import Here
from ensemble.errors import EnsembleError
from ensemble.notices import failure
from ensemble.room.listener import Listener, View


class Edits(Listener):
    """A count for each subject. A page fetches what it shows again when that rises."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def view(self, now: float) -> View:
        """The counts."""
        return dict(self.counts)


def announced(subject: str) -> list[params.Depends]:
    """A route's dependencies: its end is counted, and an error that nobody awaits is a notice."""

    async def announce(request: Request, console: Here) -> AsyncIterator[None]:
        try:
            yield
        except EnsembleError as error:
            if await request.is_disconnected():
                console.room.say(failure(error))
            raise
        finally:
            if edits := console.room.events.find(Edits):
                edits.counts[subject] += 1

    return [Depends(announce)]
