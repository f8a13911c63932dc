"""Backing up and restoring, from the console."""

import asyncio
import shutil
from pathlib import Path

from fastapi import APIRouter, BackgroundTasks, Request
from fastapi.responses import FileResponse

from ensemble.console.context import Here, Json, Text, receive_file
from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.store.backup import contents, restoring
from ensemble.store.backup.latest import last_backup, last_backups_file
from ensemble.store.backup.making import usual_name
from ensemble.store.backup.unpacking import no_space
from ensemble.store.database import find_damage

router = APIRouter(prefix="/api/computer")
UPLOADS = {"/api/computer/restore": contents.LARGEST}


@router.get("/backups")
async def backups(console: Here) -> Json:
    """Whether a restore waits, what the last one did, and what is kept aside, and any damage."""
    return {
        **await asyncio.to_thread(_health),
        "waiting": restoring.is_waiting(),
        "news": console.restored,
        "aside": [folder.name for folder in restoring.kept_aside()],
    }


def _health() -> Json:
    if not find_damage():
        return {"damaged": False, "last": None}
    last = last_backup()
    offer = {"made": last.made, "file": last.name, "found": bool(last.found())} if last else None
    return {"damaged": True, "last": offer}


@router.post("/backup")
async def back_up(console: Here) -> Json:
    """Make a backup, to be fetched by its name."""
    await console.roster.settle()
    path = console.jobs.path(usual_name())
    made = await console.jobs.run("Backing up", "backup", path)
    return made | {"file": path.name}


@router.get("/backup")
async def fetch_backup(file: str, console: Here, afterwards: BackgroundTasks) -> FileResponse:
    """Hand a backup over. No copy stays here."""
    made = {path.name: path for path in console.jobs.path("").glob(f"*{contents.SUFFIX}")}
    if file not in made:
        raise EnsembleError("That backup has been fetched already. Make a new one.")
    afterwards.add_task(made[file].unlink, missing_ok=True)
    return FileResponse(made[file], filename=file, media_type="application/octet-stream")


@router.put("/restore")
async def restore(name: str, request: Request, console: Here) -> Json:
    """Check a backup, and leave it waiting for the next start."""
    # It is on the disk twice: as it came, and unpacked.
    length = request.headers.get("content-length", "")
    needed, free = 2 * int(length) if length.isdecimal() else 0, shutil.disk_usage(home()).free
    if needed > free:
        raise EnsembleError(f"{name}: {no_space(needed, free)}")
    arrived = console.jobs.path(f"backup-{id(request)}")
    try:
        await receive_file(request, arrived)
        return await console.jobs.run("Checking the backup", "restore", arrived)
    except EnsembleError as error:
        raise error.renamed(arrived.name, name) from None
    finally:
        arrived.unlink(missing_ok=True)


@router.post("/restore/last")
async def restore_last(console: Here) -> Json:
    """Do the same with the last backup that was made here."""
    file = await asyncio.to_thread(last_backups_file)
    return await console.jobs.run("Checking the backup", "restore", file)


@router.post("/restore/empty")
async def restore_empty() -> None:
    """Put an empty store in a damaged one's place, at the next start."""
    await asyncio.to_thread(restoring.stage_empty_store)


@router.post("/restore/cancel")
async def cancel_restore() -> None:
    """Do not restore after all."""
    await asyncio.to_thread(restoring.call_off)


@router.post("/aside/restore")
async def go_back(name: Text) -> None:
    """Go back, at the next start, to what a restore kept aside."""
    await asyncio.to_thread(restoring.go_back_to, _aside(name))


@router.post("/aside/delete")
async def delete_aside(name: Text) -> None:
    """Delete for good what a restore kept aside."""
    await asyncio.to_thread(restoring.delete_aside, _aside(name))


def _aside(name: str) -> Path:
    for folder in restoring.kept_aside():
        if folder.name == name:
            return folder
    raise EnsembleError("That copy is no longer there.")
