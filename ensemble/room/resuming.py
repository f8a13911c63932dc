"""Lets a session and its music go on after a restart, through a checkpoint in the home folder."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator, Collection
from pathlib import Path
from typing import Literal

import filelock
import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import home, write_whole
from ensemble.room.keeper import Bookmark
from ensemble.room.room import Room
from ensemble.room.setup import Setup
from ensemble.room.transport import Transport
from ensemble.store.database import opened
from ensemble.store.recordings import place_of

FOLDER = "under-way"
WITHIN_S = 600
"""A start that comes later than this after anybody was last heard is a new session."""
_LOOK_EVERY_S = 0.5
_RENEW_S = 15
"""While nothing else changes, the checkpoint's time falls this far behind before it is written."""
_MUSIC = {*Transport.model_fields, "ceiling"}


class Checkpoint(msgspec.Struct, frozen=True):
    """The session under way. It holds nothing of any person."""

    version: Literal[1]
    room: str
    bookmark: Bookmark
    music: dict[str, str | float | bool | None]
    """The therapist's own transport and the ceiling, as a set-up has them."""


class Resumption:
    """Reads the checkpoint of the room before, and keeps this room's."""

    def __init__(self, room_name: str, now: float) -> None:
        self._room_name = room_name
        self._written = _read()
        self._earlier = self._written if self._is_recent(self._written, now) else None

    def setup(self, chosen: Setup, named: Collection[str]) -> Setup:
        """The set-up with the earlier music, but for the fields that a flag or a file has named."""
        music = self._earlier.music if self._earlier else {}
        try:
            return chosen.changed({name: music[name] for name in music.keys() & _MUSIC - {*named}})
        except EnsembleError:
            return chosen

    def resume(self, room: Room) -> None:
        """Have the room go on with the earlier session, if the store still has it."""
        if not (room.keeper and self._earlier):
            return
        bookmark = self._earlier.bookmark
        query = "SELECT recordings FROM sessions WHERE id = ?"
        # The keeper tells the therapist of a store that cannot be used.
        with contextlib.suppress(EnsembleError), opened() as db:
            if row := db.execute(query, (bookmark.session,)).fetchone():
                room.keeper.resume(bookmark, [place_of(name) for name in json.loads(row[0])])

    @contextlib.asynccontextmanager
    async def following(self, room: Room) -> AsyncIterator[None]:
        """Keep the checkpoint up to date for the length of the block, and once more at its end."""
        ending = asyncio.Event()

        async def follow() -> None:
            while not ending.is_set():
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(ending.wait(), _LOOK_EVERY_S)
                await self.keep(room)

        task = asyncio.create_task(follow(), name="checkpoint")
        try:
            yield
        finally:
            ending.set()
            await task

    async def keep(self, room: Room) -> None:
        """Write the checkpoint if it has changed, or remove it if there is no session."""
        bookmark = room.keeper.bookmark if room.keeper else None
        music = room.seats.score.setup.model_dump(include=_MUSIC)
        checkpoint = Checkpoint(1, self._room_name, bookmark, music) if bookmark else None
        if not _is_alike(checkpoint, self._written):
            # A full disk is the keeper's to report, and the next look tries again.
            with contextlib.suppress(EnsembleError, OSError):
                await asyncio.to_thread(_write, checkpoint)
                self._written = checkpoint

    def _is_recent(self, checkpoint: Checkpoint | None, now: float) -> bool:
        if not checkpoint or checkpoint.room != self._room_name:
            return False
        return 0 <= now - checkpoint.bookmark.last_heard <= WITHIN_S


def claim(stack: contextlib.AsyncExitStack, room_name: str) -> Resumption | None:
    """The checkpoint, until the stack closes. A second room that is open beside this one gets none."""
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        stack.enter_context(filelock.FileLock(_path().with_suffix(".lock"), blocking=False))
    except OSError:
        return None
    return Resumption(room_name, time.time())


def _is_alike(new: Checkpoint | None, old: Checkpoint | None) -> bool:
    if not new or not old:
        return new is old
    same = (new.bookmark.session, new.music) == (old.bookmark.session, old.music)
    return same and abs(new.bookmark.last_heard - old.bookmark.last_heard) < _RENEW_S


def _path() -> Path:
    return home() / FOLDER / "session.json"


def _read() -> Checkpoint | None:
    """One that is damaged, or a later release's, only means a new session."""
    try:
        return msgspec.json.decode(_path().read_bytes(), type=Checkpoint)
    except (OSError, ValueError, msgspec.DecodeError):
        return None


def _write(checkpoint: Checkpoint | None) -> None:
    if checkpoint:
        write_whole(_path(), msgspec.json.encode(checkpoint, enc_hook=float))
    else:
        _path().unlink(missing_ok=True)
