"""The page "How did it go": reports, and each person's data as a whole."""

import secrets
from sqlite3 import Connection
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from ensemble.activities.progress import hearing_routes, visit_routes
from ensemble.console.context import Console, Flag, Here, Json, Text, receive_file
from ensemble.files import MB
from ensemble.room.groups import correcting
from ensemble.sound.commands import Record
from ensemble.sound.engine import new_recording_path
from ensemble.store import people, reassigning, sessions
from ensemble.store.database import in_store
from ensemble.store.erase import plan_erasure

router = APIRouter(prefix="/api")
router.include_router(visit_routes.router)
router.include_router(hearing_routes.router)
UPLOADS = {"/api/people/import": 2000 * MB}


@router.get("/people/erasure")
async def erasure(person: str, console: Here) -> Json:
    """What erasing a person would remove, and what it would leave."""
    await console.roster.settle()
    plan = await in_store(lambda db: plan_erasure(db, people.find_person(db, person)))
    return {"name": plan.person.name, "goes": plan.goes(), "stays": plan.stays()}


@router.post("/people/erase")
async def erase(name: Text, console: Here) -> Json:
    """Erase a person for good. A recording that they are in ends first, and a new one begins."""
    await console.roster.settle()
    plan = await in_store(lambda db: plan_erasure(db, people.find_person(db, name)))
    engine = console.server.engine
    interrupted = engine.recording is not None and engine.recording.absolute() in plan.recordings
    if interrupted:
        await console.server.finish_recording()
    try:
        return await console.jobs.run("Erasing", "erase", plan.person.id, "--yes")
    finally:
        await console.roster.catch_up()
        if interrupted:
            console.room.sound(Record(str(new_recording_path())))


@router.put("/people/import")
async def import_person(request: Request, console: Here) -> Json:
    """Add a person from an export."""
    path = console.jobs.path("that file")
    await receive_file(request, path)
    try:
        return await console.jobs.run("Importing", "import", path)
    finally:
        path.unlink(missing_ok=True)
        await console.roster.catch_up()


@router.get("/people/export")
async def export(person: str, console: Here) -> FileResponse:
    """A person's whole data."""
    found = await in_store(lambda db: people.find_person(db, person))
    label = (await in_store(people.labels)).get(found.id, found.name)
    return await _made(console, "Exporting", ["export", found.id], f"{label}.ensemble")


@router.post("/sessions/reassign")
async def reassign(
    session: Text, wearer: Text, console: Here, name: Text = "", new: Flag = False
) -> None:
    """Say who one wearer of a session really was. If they still wear the device, its card follows."""
    room, roster = console.room, console.roster

    def find(db: Connection) -> tuple[list[str], str | None]:
        stretches = reassigning.wearers_of(db, session, wearer)
        return stretches, people.find_or_add(db, name, new=new).id if name else None

    await roster.settle()
    stretches, person = await in_store(find)
    worn = (room.keeper and room.keeper.device_worn(session, each) for each in stretches)
    async with correcting(room, roster, {device: person for device in worn if device}):
        await in_store(lambda db: reassigning.reassign(db, session, wearer, person))
    await roster.catch_up()
    await visit_routes.refresh_goals(console)


@router.get("/report.{form}")
async def report(
    form: Literal["html", "csv"], console: Here, session: str = "", person: str = ""
) -> FileResponse:
    """The report of a session or of a person."""
    which = f"--person={person}" if person else f"--session={session}"
    return await _made(console, "Making the report", ["report", which], f"report.{form}")


@router.get("/sheet.html")
async def sheet(person: str, console: Here, session: str = "") -> FileResponse:
    """One page about a session, for the player and their family."""
    found = await in_store(lambda db: people.find_person(db, person))
    command = ["sheet", found.id, f"--session={session}"]
    return await _made(console, "Making the sheet", command, "sheet.html")


@router.get("/session.{form}")
async def session_again(form: Literal["wav", "mid"], session: str, console: Here) -> FileResponse:
    """A session as sound or as MIDI."""
    found = await in_store(lambda db: sessions.find_session(db, session))
    return await _made(console, "Rendering", ["render", found], f"{found}.{form}")


async def _made(console: Console, title: str, command: list[str], name: str) -> FileResponse:
    """What a command writes to its --out."""
    await console.roster.settle()
    path = console.jobs.path(f"{secrets.token_hex(4)}.{name.rsplit('.', 1)[1]}")
    await console.jobs.run(title, *command, "--out", path)
    return FileResponse(
        path,
        filename=name,
        content_disposition_type="inline" if name.endswith(".html") else "attachment",
        background=BackgroundTask(path.unlink, missing_ok=True),
    )
