"""Starting and stopping a song."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Body

from ensemble.activities.song import library
from ensemble.activities.song.carrying import Carrying
from ensemble.activities.song.hows import performance_of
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
    how: Annotated[Literal["carry", "lead", "along"], Body()] = "lead",
    unit: Annotated[Literal["note", "bar", "phrase"], Body()] = "note",
) -> Json:
    """Start a song, or with none stop. `unit` is how far each movement carries a led tune."""
    room = console.room

    async def load() -> Performance:
        chosen = await asyncio.to_thread(library.load, song)
        return await asyncio.to_thread(performance_of, room, chosen, how, unit)

    if not song:
        room.slot.stop(Performance.kind)
        return {"started": False}
    return {"started": bool(await room.slot.prepare(Performance.kind, "the song", load()))}


@router.post("/once-more")
async def once_more(console: Here) -> None:
    """Have the carried song go round one more time."""
    if carrying := console.room.slot.playing(Carrying):
        carrying.once_more()


@router.post("/ending")
async def ending(console: Here) -> None:
    """Have the carried song end with this verse."""
    if carrying := console.room.slot.playing(Carrying):
        carrying.end_soon()


@router.post("/again")
async def again(console: Here) -> None:
    """Play the last song once more."""
    slot = console.room.slot
    if last := slot.latest(Performance):
        await slot.prepare(last.kind, last.title, asyncio.to_thread(last.again))
