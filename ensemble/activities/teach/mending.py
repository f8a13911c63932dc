"""Adds a missed movement to its player's own set, and gives them the model that has learnt it."""

import asyncio
from sqlite3 import Connection

from ensemble.activities.teach import shelf
from ensemble.activities.teach.live import Trial
from ensemble.activities.teach.misses import Missed, Misses
from ensemble.console.context import Console, Json
from ensemble.console.wearers import wearer_of
from ensemble.errors import EnsembleError
from ensemble.gestures.attempts import spoken
from ensemble.gestures.sets import REST, Take
from ensemble.gestures.vetting import vet
from ensemble.notices import failure, notice
from ensemble.room.capture import as_worn, worn_body
from ensemble.room.room import Room
from ensemble.room.score import warm_model
from ensemble.store import models
from ensemble.store.database import in_store


async def add_miss(console: Console, device: str, number: int, label: str, name: str) -> Json:
    """Save a miss as a take, in the named set or else in the one that its player plays."""
    room = console.room
    misses = room.events.find(Misses)
    assert misses
    missed, wearer = misses.offered(device, number), wearer_of(room, device)
    member = None if name else room.seats.members.get(device)
    name = await _own_set(room, device, name)
    others = [*(await asyncio.to_thread(shelf.folder_of(name).takes)).values()]
    take = await _best_take(room, device, missed, label, others)
    misses.withdraw(device, number)
    file = await shelf.keep_take(room, name, wearer, take)
    if aside := (await shelf.set_aside(name)).get(file):
        cure = " Add another like it, and both are learnt." if aside.fault == "botched" else ""
        said = f"The example is saved but left out, as it {aside.reason}.{cure}"
    else:
        misses.in_background(_learn(console, misses, name, member.id if member else None))
        said = f"It is now an example of {spoken(label)}. The music goes on while it is learnt."
    return {"name": name, "file": file, "learning": not aside, "said": said}


async def _own_set(room: Room, device: str, name: str) -> str:
    """The named set, or the one that the device's wearer plays, provided that it is their own."""
    own, part = await shelf.own_sets(room, device), room.seats.part_of(device)
    if name:
        own = [each for each in own if shelf.model_of(each) == shelf.model_of(name)]
    elif not part or not part.settings.model:
        own = []
    elif (member := room.seats.members.get(device)) and part.settings.model == str(
        models.unpacked_path(member.id)
    ):
        # Their set has been trained again since they were given it, so it is known by its gestures.
        plays = set(part.model.labels)
        own = [each for each in own if plays <= await asyncio.to_thread(_gestures_in, each)]
    else:
        own = [each for each in own if str(shelf.model_of(each)) == part.settings.model]
    if not own:
        raise EnsembleError(
            "These gestures are not this player's own, so nothing was added to them. "
            "Teach the player their own on the Teach page."
        )
    return own[0]


def _gestures_in(name: str) -> set[str]:
    return {take.label for take in shelf.folder_of(name).takes().values()} - {REST}


async def _best_take(
    room: Room, device: str, missed: Missed, label: str, others: list[Take]
) -> Take:
    """The first reading of the miss that would be learnt from, or else its likeliest."""
    body = worn_body(room, device)
    readings = await asyncio.to_thread(missed.readings)
    if not readings:
        raise EnsembleError("The watch dropped out during that movement. Have it made again.")
    own = [take for take in others if take.label == label]
    takes = [Take(label, as_worn(body, samples)) for samples in readings]
    good = await asyncio.to_thread(lambda: [t for t in takes if t in vet([*own, t])[0]])
    return (good or takes)[0]


async def _learn(console: Console, misses: Misses, name: str, person: str | None) -> None:
    """Train the set again, and give its model to the person even if they have left by then."""
    room, path = console.room, shelf.model_of(name)

    def renew(db: Connection) -> None:
        if person and before and models.model_of(db, person) == before:
            models.give_model(db, person, path)

    try:
        async with misses.one_at_a_time:
            before = await in_store(lambda db: models.model_of(db, person) if person else None)
            await shelf.train(console, name)
            await in_store(renew)
            await shelf.hand_round(room, console.roster, name)
            model = await asyncio.to_thread(warm_model, str(path))
    except EnsembleError as error:
        room.say(failure(error, f"The new example for {name} is saved, but was not learnt:"))
        return
    if (trial := room.claims.find(Trial)) and shelf.model_of(trial.name) == path:
        trial.use(model)
    room.say(notice("learnt", f"The new example for {name} has been learnt.", name=name))
