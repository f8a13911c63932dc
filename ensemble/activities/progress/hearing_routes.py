"""Hearing songs and recordings again, and saving them as small files."""

import hashlib
from datetime import datetime
from pathlib import Path
from sqlite3 import Connection
from typing import Annotated

import fastapi
import soundfile
from fastapi import APIRouter, Body
from fastapi.responses import FileResponse

from ensemble.activities.progress.played import find_song, songs_in
from ensemble.console.context import Console, Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.scratch import heard_folder
from ensemble.store.database import in_store
from ensemble.store.recordings import recordings

router = APIRouter()
Key = Annotated[str, fastapi.Path(pattern=r"^[0-9a-f]{20}$")]
_GONE = "That music is no longer here."


@router.get("/music")
async def music(console: Here, session: str = "") -> Json:
    """A session's songs and finished recordings. With no session, the recordings that have none."""
    await console.roster.settle()

    def read(db: Connection) -> Json:
        own = [
            _described(path)
            for path, sessions in _finished(db, console).items()
            if (session in sessions if session else not sessions)
        ]
        songs = [{"number": n, "title": s.title} for n, s in enumerate(songs_in(db, session), 1)]
        return {"songs": songs, "recordings": [each for each in own if each]}

    return await in_store(read)


@router.post("/music/song")
async def song(session: Text, number: Annotated[int, Body()], console: Here) -> Json:
    """Make the MP3 of a song as it was played, and say where it is."""

    def key(db: Connection) -> str:
        return _key(session, find_song(db, session, number))

    name = await in_store(key)
    command = ["render", f"--song={number}", session]
    path = await _made(console, "Preparing the song", command, name)
    # Whoever was erased in the meantime must not be heard in it.
    try:
        if await in_store(key) != name:
            raise EnsembleError("The song has changed. Press once more.")
    except EnsembleError:
        path.unlink(missing_ok=True)
        raise
    return {"url": f"/api/music/{name}.mp3"}


@router.post("/music/recording")
async def small_recording(recording: Text, console: Here) -> Json:
    """Make the MP3 of a recording, and say where it is."""
    source = await _recording(console, recording)
    name = _key(source, source.stat().st_size)
    path = await _made(console, "Making a small file", ["mp3", str(source)], name)
    if not source.exists():
        path.unlink(missing_ok=True)
        raise EnsembleError(_GONE)
    return {"url": f"/api/music/{name}.mp3"}


@router.get("/music/{key}.mp3")
async def made_mp3(key: Key) -> FileResponse:
    """An MP3 that has been made, or the part of it that a player asks for."""
    if not (path := heard_folder() / f"{key}.mp3").is_file():
        raise EnsembleError(_GONE)
    return FileResponse(path, media_type="audio/mpeg")


@router.get("/music/{key}.wav")
async def whole_recording(key: Key, console: Here) -> FileResponse:
    """A recording as it is, so that it plays at once however long it is."""
    return FileResponse(await _recording(console, key), media_type="audio/wav")


async def _made(console: Console, title: str, command: list[str], key: str) -> Path:
    if not (path := heard_folder() / f"{key}.mp3").is_file():
        await console.jobs.run(title, *command, "--out", path)
    return path


async def _recording(console: Console, key: str) -> Path:
    for path in await in_store(lambda db: _finished(db, console)):
        if _key(path) == key:
            return path
    raise EnsembleError(_GONE)


def _finished(db: Connection, console: Console) -> dict[Path, list[str]]:
    under_way = console.server.engine.recording
    found = recordings(db)
    return {path: found[path] for path in found if not under_way or path != under_way.absolute()}


def _described(path: Path) -> Json | None:
    """One that is empty or damaged is not offered."""
    try:
        seconds, ended = soundfile.info(path).duration, path.stat().st_mtime
    except (soundfile.SoundFileError, OSError):
        return None
    try:
        # Its name says when it began, even after a restore has given the file a new date.
        started = datetime.strptime(path.stem[:17], "%Y-%m-%d-%H%M%S").astimezone().timestamp()
    except ValueError:
        started = ended - seconds
    return {"id": _key(path), "started": started, "seconds": seconds} if seconds else None


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]
