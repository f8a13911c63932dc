"""The Teach page: recording gesture sets, training, trying and assigning."""

import asyncio
from pathlib import Path
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body

from ensemble.activities.teach.live import Trial, record_take
from ensemble.console.context import Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.files import named, names_in
from ensemble.gestures.advice import check_take
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.sets import REST, Take, tidy_label
from ensemble.room import wearers
from ensemble.room.score import warm_model
from ensemble.room.setup import SEATS, Setup

router = APIRouter(prefix="/api/teach")


def model_of(name: str) -> Path:
    """Where a set's model is kept."""
    return named("sets", name) / "model.safetensors"


@router.get("/sets")
async def sets() -> Json:
    """The sets, and which of them have been trained."""
    names = names_in("sets")
    return {"sets": names, "models": {n: str(model_of(n)) for n in names if model_of(n).exists()}}


@router.get("/takes")
def takes(name: str) -> Json:
    """A set's takes, each with a curve to draw."""
    found = SetFolder(named("sets", name)).takes()
    return {
        "takes": [_drawn(file, take) for file, take in found.items()],
        "trained": model_of(name).exists(),
    }


@router.post("/take")
async def take(name: Text, gesture: Text, device: Text, console: Here) -> Json:
    """Count down, record a take, save it, and say what is wrong with it, if anything."""
    folder = SetFolder(named("sets", name))
    made = await record_take(console.room, device, tidy_label(gesture))

    def save() -> Json:
        file = folder.add(made)
        others = [other for other_file, other in folder.takes().items() if other_file != file]
        return {"file": file, "problem": check_take(made, others)}

    return await asyncio.to_thread(save)


@router.post("/delete")
def delete(name: Text, file: Text) -> None:
    """Take a take out of its set."""
    SetFolder(named("sets", name)).delete(file)


@router.post("/train")
async def train(name: Text, console: Here) -> Json:
    """Train the set's model. Seats that use it get the new one."""
    if not any(named("sets", name).glob("*.csv")):
        raise EnsembleError("This set has no takes yet. Record at least one.")
    found = await console.jobs.run(
        "Training", "train", named("sets", name), "--out", model_of(name)
    )
    for seat, player in enumerate(console.room.play.score.setup.players):
        if player.model == str(model_of(name)):
            await assign(seat, console, name)
    return found


@router.post("/try")
async def try_it(console: Here, name: Text = "", device: Text = "") -> None:
    """Play a device through a set's model, or with no set stop."""
    model = await asyncio.to_thread(warm_model, str(model_of(name))) if name else None
    console.room.add("trial", Trial(console.room, device, model) if model else None)


@router.post("/assign")
async def assign(
    seat: Annotated[int, Body(ge=0, lt=SEATS)], console: Here, name: Text = ""
) -> None:
    """Give a seat a set's model, or with no set the room's own."""
    path = str(model_of(name)) if name else None
    labels = (
        await asyncio.to_thread(warm_model, path or console.room.play.score.setup.model)
    ).labels

    def with_model(setup: Setup) -> Setup:
        player = setup.players[seat]
        sounds = {gesture: sound for gesture, sound in player.sounds.items() if gesture in labels}
        off = [gesture for gesture in player.off if gesture in labels]
        # A set was taught at the player's own size and with their own arm.
        fresh = {"sensitivity": 1, "mirror": False} if player.model != path else {}
        return setup.with_player(seat, {"model": path, "sounds": sounds, "off": off} | fresh)

    console.room.add("trial", None)
    await console.server.change(with_model)
    await wearers.keep_seat(console.server, seat)


def _drawn(file: str, take: Take) -> Json:
    picked = np.linspace(0, len(take.recording) - 1, 80).astype(int)
    curve = take.recording.acc[picked].round(1).tolist()
    return {"file": file, "gesture": take.label, "rest": take.label == REST, "curve": curve}
