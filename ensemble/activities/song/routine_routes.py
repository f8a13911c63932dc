"""Listing, keeping and starting routines."""

import contextlib
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.proofreading import (
    Slip,
    misplaced_sharp,
    misspelt_name,
    unknown_names,
    with_names_joined,
)
from ensemble.activities.song.routine import Routine, parse_routine
from ensemble.activities.song.shelf import SHIPPED, read_routine, routine_text
from ensemble.console.context import Flag, Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.files import home, named, names_in, write_whole
from ensemble.gestures.folder import SetFolder
from ensemble.room.room import Room

router = APIRouter(prefix="/api")
Typed = Annotated[str, Body(embed=True)]


def _files() -> dict[str, Path]:
    own = {_id(path): path for path in sorted((home() / "routines").glob("*.txt"))}
    return {path.stem: path for path in sorted(SHIPPED.glob("*.txt"))} | own


@router.get("/routines")
def routines() -> Json:
    """Every routine with its text. One that is broken says why."""
    listed = []
    for key, path in _files().items():
        entry: Json = {"id": key, "title": path.stem, "own": key.startswith("own/"), "text": ""}
        try:
            entry["text"] = routine_text(path)
            entry |= read_routine(path).heading.model_dump()
        except EnsembleError as error:
            entry["problem"] = error.for_a_page
        listed.append(entry)
    return {"routines": listed}


@router.post("/routines/check")
def check(text: Typed, console: Here, as_typed: Flag = False) -> Json:
    """What saving would do: the slip that would stop it, or else the routine that it replaces."""
    found = _proofread(text, console.room, as_typed)
    if isinstance(found, Slip):
        return {"slip": {"question": str(found), "meant": found.meant, "text": found.corrected}}
    title = found[1].heading.title
    return {"title": title, "replaces": _id(_place(title)) if _place(title).exists() else None}


@router.post("/routines/save")
def save(text: Typed, console: Here, as_typed: Flag = False) -> Json:
    """Keep a routine under its title, once it reads well. `as_typed` keeps what looks a slip."""
    found = _proofread(text, console.room, as_typed)
    if isinstance(found, Slip):
        raise EnsembleError(str(found))
    text, routine = found
    path = _place(routine.heading.title)
    write_whole(path, text.encode(errors="replace"))
    untaught = unknown_names(routine, _taught(console.room))
    return {"id": _id(path), "title": routine.heading.title, "text": text, "untaught": untaught}


@router.post("/routines/delete")
def delete(routine: Text) -> None:
    """Forget one of the therapist's own routines."""
    with contextlib.suppress(KeyError):
        _files()["own/" + routine.removeprefix("own/")].unlink()


@router.post("/routines/play")
async def play(
    console: Here, routine: Text = "", wait: Flag = False, any_movement: Flag = False
) -> None:
    """Start a routine after a count-in, or with none stop."""
    if not routine:
        console.room.slot.stop(Conductor.kind)
        return
    if routine not in _files():
        raise EnsembleError("That routine is no longer there.")
    conductor = Conductor(console.room, read_routine(_files()[routine]).waiting(wait))
    conductor.any_movement = any_movement
    console.room.slot.start(conductor)


@router.post("/routines/again")
async def again(console: Here) -> None:
    """Play the last routine once more."""
    if last := console.room.slot.latest(Conductor):
        console.room.slot.start(last.again())


@router.post("/routines/skip")
async def skip(console: Here) -> None:
    """Go on without the movement that the routine is waiting for."""
    if conductor := console.room.slot.playing(Conductor):
        conductor.skip()


@router.post("/routines/any-movement")
async def count_any_movement(on: Flag, console: Here) -> None:
    """Let any movement count for the rest of the routine, or ask for its gestures again."""
    if conductor := console.room.slot.latest(Conductor):
        conductor.any_movement = on


def _id(own: Path) -> str:
    return f"own/{own.stem}"


def _place(title: str) -> Path:
    return named("routines", title[:60], ".txt")


def _taught(room: Room) -> set[str]:
    """The gestures of those in the room, and of every set that can be read."""
    names = {label for part in room.seats.parts for label in part.model.labels}
    for name in names_in("sets"):
        with contextlib.suppress(EnsembleError):
            names |= SetFolder(named("sets", name)).labels()
    return names


def _proofread(text: str, room: Room, as_typed: bool) -> Slip | tuple[str, Routine]:
    """The text as it is to be kept, with its routine, unless it seems to hold a slip."""
    if not as_typed and (slip := misplaced_sharp(text)):
        return slip
    taught = _taught(room)
    text = with_names_joined(text, taught)
    routine = parse_routine(text, "The routine")
    return (None if as_typed else misspelt_name(text, routine, taught)) or (text, routine)
