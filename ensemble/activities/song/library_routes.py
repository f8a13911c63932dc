"""The routes that list, add and change songs. They work on threads, away from the room's."""

import asyncio
from pathlib import PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Body, Request

from ensemble.activities.song import library
from ensemble.console.context import Json, Text
from ensemble.errors import Code, EnsembleError
from ensemble.music.songs.xml_file import LARGEST

router = APIRouter(prefix="/api")
UPLOADS = {"/api/songs/file": LARGEST}
SongId = Annotated[str | None, Body(max_length=200)]


@router.get("/songs")
def songs() -> Json:
    """Every song. One that is broken says why."""
    return {"songs": library.listing()}


@router.get("/songs/one")
def one_song(song: str) -> Json:
    """A song with its text, and what can be chosen."""
    return library.details(song)


@router.put("/songs/file")
async def add_song(name: str, request: Request) -> Json:
    """Add the file that is the request's body."""
    data = await request.body()
    song_id = await asyncio.to_thread(library.add, data, PureWindowsPath(name).name)
    return await asyncio.to_thread(library.entry, song_id)


@router.post("/songs/choose")
def choose_for_song(choices: Annotated[Json, Body()]) -> Json:
    """Remember a `song`'s track, verse, transpose, style or tempo. Null takes a choice back."""
    song = choices.pop("song", None)
    if not isinstance(song, str):
        raise EnsembleError("song: it is missing.", cure="Give a song's id.", code=Code.INVALID)
    library.choose(song, choices)
    return library.details(song)


@router.post("/songs/check")
def check_song(text: Annotated[str, Body()], song: SongId = None) -> Json:
    """Which song a typed one would replace, if any."""
    return library.check(text, song)


@router.post("/songs/save")
def save_song(text: Annotated[str, Body()], song: SongId = None, opened: SongId = None) -> Json:
    """Keep a typed song in the place of `song`, once it reads well. It began as `opened`."""
    return library.entry(library.save(text, song, opened))


@router.post("/songs/unmend")
def unmend_song(song: Text) -> Json:
    """Go back to an added or shipped song as it came."""
    library.unmend(song)
    return library.entry(song)


@router.post("/songs/delete")
def delete_song(song: Text) -> None:
    """Forget one of the therapist's own songs."""
    library.delete(song)
