"""The Teach page: recording gesture sets, training, trying and assigning."""

import asyncio
import uuid
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body, Request

from ensemble.activities.teach import shelf
from ensemble.activities.teach.live import Trial, record_take
from ensemble.activities.teach.mending import add_miss
from ensemble.activities.teach.run import Run, record_run
from ensemble.activities.teach.shelf import (
    delete_take,
    folder_of,
    hand_round,
    keep_take,
    model_of,
    recorded_device,
    set_aside,
)
from ensemble.console.announcing import announced
from ensemble.console.context import Here, Json, Page, Text, receive_file
from ensemble.console.wearers import wearer_of
from ensemble.errors import EnsembleError
from ensemble.files import MB, named, names_in
from ensemble.gestures.advice import check_take
from ensemble.gestures.folder import checked_label, set_aside_among
from ensemble.gestures.sets import REST, Take, tidy_label
from ensemble.gestures.vetting import SetAside, vet
from ensemble.room.score import warm_model
from ensemble.room.setup import SEATS

router = APIRouter(prefix="/api/teach")
UPLOADS = {"/api/teach/import": 20 * MB}
_CHANGES_A_SET = announced("teach")


@router.get("/sets")
async def sets() -> Json:
    """The sets, and which of them have been trained."""
    names = names_in("sets")
    return {"sets": names, "models": {n: str(model_of(n)) for n in names if model_of(n).exists()}}


@router.get("/set-for")
async def set_for(device: str, console: Here) -> Json:
    """The name under which a device's wearer is taught, unless the therapist chooses another."""
    return {"name": await shelf.set_for(console.room, device)}


@router.get("/takes")
async def takes(name: str, console: Here) -> Json:
    """A set's takes, each with a curve to draw, and the watch of whoever made them."""
    found = await asyncio.to_thread(folder_of(name).takes)
    aside = await asyncio.to_thread(set_aside_among, found)
    return {
        "takes": [_drawn(file, take, aside.get(file)) for file, take in found.items()],
        "trained": model_of(name).exists(),
        "recorded": await recorded_device(console.room, name),
    }


@router.post("/take", dependencies=_CHANGES_A_SET)
async def take(
    name: Text, gesture: Text, device: Text, console: Here, replaces: Text = "", page: Page = None
) -> Json:
    """Count down, record a take, save it, and say what is wrong with it, if anything.

    The take that it `replaces` is deleted only if nothing is wrong with the new one.
    """
    room = console.room
    wearer = wearer_of(room, device)
    in_set = await asyncio.to_thread(folder_of(name).takes)
    others = [each for file, each in in_set.items() if file != replaces]
    made = await record_take(room, device, tidy_label(gesture), page, name)
    problem = await asyncio.to_thread(check_take, made, others)
    left_out = await asyncio.to_thread(_would_be_left_out, made, others)
    if replaces and left_out:
        return {"file": None, "problem": problem, "replaced": False}
    file = await keep_take(room, name, wearer, made)
    replaced = replaces in in_set and not problem
    if replaced:
        await delete_take(name, replaces)
    return {"file": file, "problem": problem, "replaced": replaced}


@router.post("/repeat", dependencies=_CHANGES_A_SET)
async def repeat(name: Text, gesture: Text, device: Text, console: Here, page: Page = None) -> Json:
    """Record a repeated movement until `/done`, and save each repetition as a take."""
    named("sets", name)
    wearer = wearer_of(console.room, device)
    made = await record_run(console.room, device, checked_label(gesture), page=page, into=name)
    files = [await keep_take(console.room, name, wearer, take) for take in made]
    aside = await set_aside(name)
    return {"files": files, "set_aside": [str(aside[file]) for file in files if file in aside]}


@router.post("/done")
async def done(console: Here) -> None:
    """End the recording of a repeated movement, if there is one."""
    if run := console.room.claims.find(Run):
        run.finish()


@router.post("/missed", dependencies=_CHANGES_A_SET)
async def missed(
    device: Text, gesture: Text, miss: Annotated[int, Body()], console: Here, name: Text = ""
) -> Json:
    """Add a movement that played no note to its player's own set, which is then trained again."""
    return await add_miss(console, device, miss, checked_label(gesture), name)


@router.put("/import", dependencies=_CHANGES_A_SET)
async def import_takes(name: str, into: str, request: Request, console: Here) -> Json:
    """Add the takes in a file called `name` to a set. They belong to nobody."""
    folder, arrived = named("sets", into), console.jobs.path(uuid.uuid4().hex)
    await receive_file(request, arrived)
    try:
        return await console.jobs.run("Importing", "merge", arrived, "--out", folder)
    except EnsembleError as error:
        raise error.renamed(arrived.name, name) from None
    finally:
        arrived.unlink()


@router.post("/delete", dependencies=_CHANGES_A_SET)
async def delete(name: Text, file: Text) -> None:
    """Take a take out of its set."""
    await delete_take(name, file)


@router.post("/train", dependencies=_CHANGES_A_SET)
async def train(name: Text, console: Here) -> Json:
    """Train the set's model. Seats that use it get the new one."""
    if not any(named("sets", name).glob("*.csv")):
        raise EnsembleError("There is nothing to learn from yet. Record a movement first.")
    found = await shelf.train(console, name)
    await hand_round(console.room, console.roster, name)
    return found


@router.post("/try")
async def try_it(console: Here, name: Text = "", device: Text = "", page: Page = None) -> None:
    """Play a device through a set's model, or with no set stop."""
    if name:
        wearer = wearer_of(console.room, device)
        model = await asyncio.to_thread(warm_model, str(model_of(name)))
        wearer.need_device("the gestures were not tried")
        console.room.claims.add(Trial(console.room, device, name, model, page))
    else:
        console.room.claims.end(console.room.claims.find(Trial))


@router.post("/assign")
async def assign(
    seat: Annotated[int, Body(ge=0, lt=SEATS)], console: Here, name: Text = ""
) -> None:
    """Give a seat a set's model, or with no set the room's own."""
    console.room.claims.end(console.room.claims.find(Trial))
    await console.roster.give_model(seat, model_of(name) if name else None)


def _would_be_left_out(take: Take, others: list[Take]) -> bool:
    kept, _ = vet([*(other for other in others if other.label == take.label), take])
    return take not in kept


def _drawn(file: str, take: Take, aside: SetAside | None) -> Json:
    picked = np.linspace(0, len(take.recording) - 1, 80).astype(int)
    curve = take.recording.acc[picked].round(1).tolist()
    return {
        "file": file,
        "gesture": take.label,
        "take": take.take,
        "rest": take.label == REST,
        "seconds": round(take.recording.seconds, 1),
        "curve": curve,
        "set_aside": aside.reason if aside else None,
    }
