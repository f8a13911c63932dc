"""Listing, keeping and starting routines."""

import contextlib
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.routine import parse_routine
from ensemble.activities.song.shelf import SHIPPED, read_routine, routine_text
from ensemble.console.context import Flag, Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.files import home, named, write_whole

router = APIRouter(prefix="/api")


def _files() -> dict[str, Path]:
    own = {f"own/{path.stem}": path for path in sorted((home() / "routines").glob("*.txt"))}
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
            entry["problem"] = str(error)
        listed.append(entry)
    return {"routines": listed}


@router.post("/routines/save")
def save(text: Annotated[str, Body(embed=True)]) -> None:
    """Keep a routine under its title, once it reads well."""
    routine = parse_routine(text, "The routine")
    write_whole(
        named("routines", routine.heading.title[:60], ".txt"), text.encode(errors="replace")
    )


@router.post("/routines/delete")
def delete(routine: Text) -> None:
    """Forget one of the therapist's own routines."""
    with contextlib.suppress(KeyError):
        _files()["own/" + routine.removeprefix("own/")].unlink()


@router.post("/routines/play")
async def play(console: Here, routine: Text = "", wait: Flag = False) -> None:
    """Start a routine after a count-in, or with none stop."""
    console.room.remove("routine")
    if not routine:
        return
    if routine not in _files():
        raise EnsembleError("That routine is no longer there.")
    chosen = read_routine(_files()[routine]).waiting(wait)
    if not console.room.seats.players:
        raise EnsembleError("A routine needs a player. Join a watch first.")
    console.room.remove("song")
    console.room.silence(on=False)
    console.room.add("routine", Conductor(console.room, chosen))
