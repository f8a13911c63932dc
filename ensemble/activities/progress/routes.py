"""The Progress page: reports, and each person's data as a whole."""

import asyncio
import secrets
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from ensemble.console.context import Console, Here, Json, Text, in_store, receive_file
from ensemble.files import MB
from ensemble.room import wearers
from ensemble.room.keeper import Keeper
from ensemble.store import people, sessions

router = APIRouter(prefix="/api")
UPLOADS = {"/api/people/import": 2000 * MB}


@router.post("/people/erase")
async def erase(name: Text, console: Here) -> Json:
    """Erase a person for good. If they are in the room, they leave it first."""
    person = await in_store(lambda db: people.find_person(db, name))
    if keeper := console.room.find(Keeper):
        for device in list(console.room.devices):
            if (wearer := keeper.person(device)) and wearer.id == person.id:
                await wearers.confirm(console.server, device, None)
        for seat in [n for n, known in keeper.in_seats.items() if known and known.id == person.id]:
            await wearers.clear_seat(console.server, seat)
        await asyncio.to_thread(keeper.settle)
    return await console.jobs.run("Erasing", "erase", person.id, "--yes")


@router.put("/people/import")
async def import_person(request: Request, console: Here) -> Json:
    """Add a person from an export."""
    path = console.jobs.path("that file")
    await receive_file(request, path)
    try:
        return await console.jobs.run("Importing", "import", path)
    finally:
        path.unlink(missing_ok=True)


@router.get("/people/export")
async def export(person: str, console: Here) -> FileResponse:
    """A person's whole data."""
    found = await in_store(lambda db: people.find_person(db, person))
    return await _made(console, "Exporting", ["export", found.id], f"{found.name}.ensemble")


@router.post("/sessions/reassign")
async def reassign(session: Text, wearer: Text, name: Text = "") -> None:
    """Say who really wore a device in a session."""
    await in_store(
        lambda db: sessions.reassign(
            db, session, wearer, people.find_person(db, name, create=True).id if name else None
        )
    )


@router.get("/report.{form}")
async def report(
    form: Literal["html", "csv"], console: Here, session: str = "", person: str = ""
) -> FileResponse:
    """The report of a session or of a person."""
    which = f"--person={person}" if person else f"--session={session}"
    return await _made(console, "Making the report", ["report", which], f"report.{form}")


@router.get("/session.{form}")
async def session_again(form: Literal["wav", "mid"], session: str, console: Here) -> FileResponse:
    """A session as sound or as MIDI."""
    found = await in_store(lambda db: sessions.find_session(db, session))
    return await _made(console, "Rendering", ["render", found], f"{found}.{form}")


async def _made(console: Console, title: str, command: list[str], name: str) -> FileResponse:
    """What a command writes to its --out."""
    path = console.jobs.path(f"{secrets.token_hex(4)}.{name.rsplit('.', 1)[1]}")
    await console.jobs.run(title, *command, "--out", path)
    return FileResponse(
        path,
        filename=name,
        content_disposition_type="inline" if name.endswith(".html") else "attachment",
        background=BackgroundTask(path.unlink, missing_ok=True),
    )
