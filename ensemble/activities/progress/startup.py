"""Goals follow the store. A room's sessions are measured as it closes, to cost a report nothing."""

import asyncio
import contextlib
from collections.abc import Sequence

from ensemble.activities.progress.live import Goals
from ensemble.console.context import Console
from ensemble.errors import EnsembleError
from ensemble.store.database import opened

_LOOK_EVERY_S = 10.0
"""How soon a room follows what a command has changed in the store."""
_GATHER_S = 0.3
"""A slider that is dragged changes the room many times a second."""


def start(console: Console) -> None:
    """Follow the store for as long as the room is open."""
    keeper, goals = console.room.keeper, console.room.events.find(Goals)
    if keeper and goals:
        following = asyncio.create_task(_follow_the_store(console, goals))
        keeper.when_closed += [lambda _: following.cancel(), _measure]


async def _follow_the_store(console: Console, goals: Goals) -> None:
    while True:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LOOK_EVERY_S):
                await goals.stale.wait()
        goals.stale.clear()
        if console.room.seats.members:
            # The keeper tells the therapist of a store that cannot be used.
            with contextlib.suppress(EnsembleError):
                await console.roster.settle()
                await goals.catch_up()
        await asyncio.sleep(_GATHER_S)


def _measure(sessions: Sequence[str]) -> None:
    from ensemble.activities.progress.measuring import measured_visits

    # If this fails, the first report does it.
    with contextlib.suppress(EnsembleError), opened() as db:
        for session in sessions:
            measured_visits(db, session=session)
