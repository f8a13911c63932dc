"""The routes that choose the SoundFont."""

import asyncio
from pathlib import Path
from urllib.parse import unquote

from fastapi import APIRouter, Request

from ensemble.console.context import Console, Here, Json, receive_file
from ensemble.errors import EnsembleError
from ensemble.files import MB, named
from ensemble.sound.banks import BANK_FILES, chosen_banks, own_banks, own_folder
from ensemble.sound.commands import ChangeBank
from ensemble.sound.recorded import SOUNDS, read_instruments

router = APIRouter(prefix="/api")
UPLOADS = {"/api/bank": 500 * MB}


@router.get("/bank")
async def bank() -> Json:
    """The bank that is played from, and whether it was given to the console."""
    best = next((path for path in chosen_banks() if path.is_file()), None)
    return {"name": unquote(best.stem) if best else "Synthetic", "own": best in own_banks()}


@router.put("/bank")
async def upload_bank(name: str, request: Request, console: Here) -> Json:
    """Check a bank, keep it in place of any earlier one, and play from it."""
    stem, suffix = Path(name).stem[:50], Path(name).suffix.lower()
    if suffix not in BANK_FILES:
        raise EnsembleError("That is no SoundFont. Use an .sf2 or .sf3 file.")
    path = named(own_folder().name, stem, suffix)
    arrived = console.jobs.path(f"{id(request)}{suffix}")
    try:
        await receive_file(request, arrived)
        lacks = await asyncio.to_thread(_lacking, arrived)
        path.parent.mkdir(exist_ok=True)
        arrived.replace(path)
    except EnsembleError as error:
        raise error.renamed(arrived, name) from None
    finally:
        arrived.unlink(missing_ok=True)
    _keep_only(path, console)
    return await bank() | {"lacks": lacks}


@router.post("/bank/usual")
async def use_usual_bank(console: Here) -> Json:
    """Delete the copy of the bank that was given, and play from the usual one."""
    _keep_only(None, console)
    return await bank()


def _lacking(path: Path) -> list[str]:
    """The sounds that a bank cannot play. One that can play none is refused."""
    found = read_instruments(path)
    return [name for name in SOUNDS if name not in found]


def _keep_only(kept: Path | None, console: Console) -> None:
    for path in own_banks():
        if not (kept and path.is_file() and path.samefile(kept)):
            path.unlink(missing_ok=True)
    console.room.sound(ChangeBank())
