"""Keeps what a workout has taught of a person, however the workout ends."""

import logging
import threading
from copy import deepcopy
from dataclasses import asdict
from functools import partial
from sqlite3 import Connection

from ensemble.activities.pace.coach import USUAL_RESPONSE, Memory
from ensemble.console.wearers import Wearer
from ensemble.errors import EnsembleError
from ensemble.room.roster import Roster
from ensemble.store import remembered
from ensemble.store.database import in_store, opened

_PART = "pace_memory"


async def recall(roster: Roster, device: str) -> Memory:
    """What is known of a device's wearer."""
    return Memory(**(await roster.profile(device)).get(_PART, {}))


async def keep(wearer: Wearer, memory: Memory) -> None:
    """Remember it for a wearer, and wait until that is done."""
    if wearer.id:
        await in_store(partial(_add, wearer=wearer.id, learnt=deepcopy(memory)))


def keep_later(wearer: Wearer, memory: Memory) -> None:
    """Store it without holding up the room, on a thread that a closing program waits for."""
    if not wearer.id:
        return
    add = partial(_add, wearer=wearer.id, learnt=deepcopy(memory))

    def store() -> None:
        try:
            with opened() as db:
                add(db)
        except EnsembleError as error:
            logging.getLogger(__name__).warning("What Pace learnt was not saved. %s", error)

    threading.Thread(target=store, name="pace memory", daemon=False).start()


def _add(db: Connection, wearer: str, learnt: Memory) -> None:
    """A guest who was named during the workout loses nothing that was known of them before."""
    known = Memory(**remembered.profile_of(db, wearer).get(_PART, {}))
    response = known.response if learnt.response == USUAL_RESPONSE else learnt.response
    both = Memory(response, known.ratings | learnt.ratings)
    remembered.remember(db, wearer, {_PART: asdict(both)}, usual={_PART: asdict(Memory())})
