"""A room's sessions are measured as it closes, so that they cost a later report nothing."""

import contextlib
from collections.abc import Sequence

from ensemble.console.context import Console
from ensemble.errors import EnsembleError
from ensemble.room.keeper import Keeper
from ensemble.store.database import opened


def start(console: Console) -> None:
    """Wait for the room to close."""
    if keeper := console.room.observers.find(Keeper):
        keeper.when_closed.append(_measure)


def _measure(sessions: Sequence[str]) -> None:
    from ensemble.activities.progress.measuring import measured_visits

    # If this fails, the first report does it.
    with contextlib.suppress(EnsembleError), opened() as db:
        for session in sessions:
            measured_visits(db, session=session)
