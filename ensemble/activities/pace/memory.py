"""Keeps what a workout has taught of a person, however the workout ends."""

import logging
import threading
from dataclasses import asdict

from ensemble.activities.pace.coach import Memory
from ensemble.console.wearers import Wearer
from ensemble.errors import EnsembleError
from ensemble.room.roster import Roster
from ensemble.store import people
from ensemble.store.database import opened

_PART = "pace_memory"


async def recall(roster: Roster, wearer: Wearer) -> Memory:
    """What is known of a wearer who still has their device."""
    memory = Memory(**(await roster.profile(wearer.device)).get(_PART, {}))
    if not wearer.person:
        await keep(roster, wearer, memory)
    return memory


async def keep(roster: Roster, wearer: Wearer, memory: Memory) -> None:
    """Remember it for a wearer, and wait until that is done."""
    # A guest's profile is not stored. It holds these very fields, and so follows each change.
    await wearer.remember(roster, {_PART: vars(memory)})


def keep_later(person: str, memory: Memory) -> None:
    """Store it without holding up the room, on a thread that a closing program waits for."""
    changes = {_PART: asdict(memory)}

    def store() -> None:
        try:
            with opened() as db:
                people.remember(db, person, changes)
        except EnsembleError as error:
            logging.getLogger(__name__).warning("What Pace learnt was not saved. %s", error)

    threading.Thread(target=store, name="pace memory", daemon=False).start()
