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
) -> Json:
    """Start a song, or with none stop. `unit` is how far each movement carries a led tune."""
    room = console.room

    async def load() -> Performance:
        chosen = await asyncio.to_thread(library.load, song)
        # Making a performance arranges the whole song, which would hold up the room's notes.
        if how == "lead":
            return await asyncio.to_thread(Leading, room, chosen, unit)
        return await asyncio.to_thread(Along, room, chosen)

    if not song:
        room.slot.stop(Performance.kind)
        return {"started": False}
    return {"started": bool(await room.slot.prepare(Performance.kind, "the song", load()))}


@router.post("/again")
async def again(console: Here) -> None:
    """Play the last song once more."""
    slot = console.room.slot
    if last := slot.latest(Performance):
        await slot.prepare(last.kind, last.title, asyncio.to_thread(last.again))
