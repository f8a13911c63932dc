"""Starting and stopping a song."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Body

from ensemble.activities.song import library
from ensemble.activities.song.along import Along
from ensemble.activities.song.leading import Leading
from ensemble.activities.song.performance import Performance
from ensemble.console.context import Here, Json, Text
from ensemble.music.songs.band import STYLES
from ensemble.music.songs.text import BLANK

router = APIRouter(prefix="/api/songs")


@router.get("/choices")
async def choices() -> Json:
    """The styles of accompaniment, and an example to start typing from."""
    return {"styles": list(STYLES), "blank": BLANK}


@router.post("/play")
async def play(
    console: Here,
    song: Text = "",
    how: Annotated[Literal["lead", "along"], Body()] = "lead",
    unit: Annotated[Literal["note", "bar", "phrase"], Body()] = "note",
) -> None:
    """Start a song, or with none stop. `unit` is how far each movement carries a led tune."""
    room, chosen = console.room, await asyncio.to_thread(library.load, song) if song else None
    room.remove("song")
    if chosen:
        room.remove("routine")
        room.silence(on=False)
        room.add("song", Leading(room, chosen, unit) if how == "lead" else Along(room, chosen))


@router.post("/again")
async def again(console: Here) -> None:
    """Play the last song once more."""
    if last := console.room.observers.find(Performance):
        console.room.remove("song")
        console.room.silence(on=False)
        console.room.add("song", last.again())
