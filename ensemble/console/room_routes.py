"""The room's own routes: the set-up, the seats, sounds and joining."""

import asyncio
from pathlib import Path
from typing import Annotated

import fastapi
import segno
from fastapi import APIRouter, Request
from fastapi.responses import FileResponse

from ensemble.console.context import Flag, Here, Json, Text, receive_file
from ensemble.errors import EnsembleError
from ensemble.files import MB, home, named, names_in
from ensemble.gestures.gesture import HAND_AXES
from ensemble.music.grid import FASTEST, SLOWEST
from ensemble.music.scales import KEYS, SCALES
from ensemble.music.sounds import DEGREES, INSTRUMENTS, KITS, PITCHED, SOUND_FILES, SOUND_KINDS
from ensemble.notices import notice
from ensemble.room.setup import SEATS, read_setup, write_setup
from ensemble.room.transport import GRIDS
from ensemble.sound.commands import RATE, Record
from ensemble.sound.engine import new_recording_path
from ensemble.sound.wav import read_sound
from ensemble.store.belongings import claim
from ensemble.store.database import in_store
from ensemble.store.people import find_person

router = APIRouter(prefix="/api")
UPLOADS = {"/api/sounds": 25 * MB}
Seat = Annotated[int, fastapi.Path(ge=0, lt=SEATS)]


@router.get("/setup")
async def setup(console: Here) -> Json:
    """The set-up, each seat's gestures and sounds, and everything that can be chosen."""
    return {
        "setup": console.roster.as_played().model_dump(),
        "sounds": [
            {name: str(sound) for name, sound in part.sounds.items()}
            for part in console.room.seats.parts
        ],
        "choices": {
            "keys": KEYS,
            "tempos": [SLOWEST, FASTEST],
            "scales": list(SCALES),
            "grids": list(GRIDS),
            "instruments": INSTRUMENTS,
            "pitched": list(PITCHED),
            "degrees": DEGREES,
            "kits": KITS,
            "hands": list(HAND_AXES),
            "files": {name: str(path) for name, path in _uploaded().items()},
            "setups": names_in("setups", ".toml"),
        },
    }


@router.patch("/setup")
async def change_setup(changes: Json, console: Here) -> None:
    """Change the room's settings."""
    await console.roster.change_setup(changes)


@router.patch("/seats/{seat}")
async def change_seat(seat: Seat, changes: Json, console: Here) -> None:
    """Change one seat's settings, or those of the person who is confirmed in it."""
    await console.roster.change_seat(seat, changes)


@router.post("/silence")
async def silence(on: Flag, console: Here) -> None:
    """Silence everything, or let it sound again."""
    console.room.silence(on)


@router.post("/buzz")
async def buzz(device: Text, console: Here) -> None:
    """Have a device vibrate once, to show which it is."""
    console.room.buzz(device)


@router.post("/record")
async def record(on: Flag, console: Here) -> None:
    """Start or finish a WAV of the mix."""
    if on != bool(console.server.engine.recording):
        console.room.sound(Record(str(new_recording_path()) if on else None))
        begun = notice(
            "recording", console.server.engine.describe().text, "The sound is being recorded."
        )
        console.room.say(begun if on else notice("recording_saved", "The recording is saved."))


@router.get("/recording")
async def recording(console: Here) -> FileResponse:
    """The latest finished recording."""
    engine = console.server.engine
    finished = [path for path in engine.recordings if path != engine.recording and path.is_file()]
    if not finished:
        raise EnsembleError("No recording has been finished yet.")
    return FileResponse(finished[-1], filename=finished[-1].name)


@router.post("/setups/save")
async def save_setup(name: Text, console: Here) -> None:
    """Keep the set-up under a name."""
    await asyncio.to_thread(write_setup, console.roster.to_save(), named("setups", name, ".toml"))


@router.post("/setups/recall")
async def recall_setup(name: Text, console: Here) -> None:
    """Bring a kept set-up back."""
    kept = read_setup(named("setups", name, ".toml"))
    await console.roster.recall(kept)


@router.post("/setups/delete")
async def delete_setup(name: Text) -> None:
    """Forget a kept set-up."""
    named("setups", name, ".toml").unlink(missing_ok=True)


@router.put("/sounds")
async def upload_sound(name: str, request: Request, console: Here, person: str = "") -> Json:
    """Add a sound file, as a person's or as anybody's. One of the same name stays as it is."""
    owner = await in_store(lambda db: find_person(db, person)) if person else None
    stem, suffix = Path(name).stem[:50], Path(name).suffix.lower()
    if suffix not in SOUND_FILES:
        raise EnsembleError(f"That is no sound file. Use {SOUND_KINDS}.")
    arrived = console.jobs.path(named("sounds", stem, suffix).name)
    await receive_file(request, arrived)
    try:
        await asyncio.to_thread(read_sound, arrived, RATE)
    except EnsembleError as error:
        raise error.renamed(arrived, name) from None
    places = (named("sounds", f"{stem} {n}" if n > 1 else stem, suffix) for n in range(1, 10_000))
    path = next(place for place in places if not place.exists())
    path.parent.mkdir(exist_ok=True)
    arrived.replace(path)
    if owner:
        await in_store(lambda db: claim(db, path, owner.id))
    return {"path": str(path)}


@router.get("/join")
async def join(console: Here) -> Json:
    """How devices and tablets reach this room."""

    def qr(url: str | None) -> str | None:
        return url and segno.make(url).svg_data_uri(scale=6, light="#fff")

    return {
        "lan": console.server.options.lan,
        "code": console.join_code,
        "phone": console.phone_url,
        "phone_qr": qr(console.phone_url),
        "tablet_qr": qr(console.tablet_url),
        "osc": console.osc_port and f"{console.host}:{console.osc_port}",
    }


@router.post("/join/allow")
async def allow(host: Text, console: Here) -> None:
    """Let an address play over OSC."""
    console.gateway.approve(host)


def _uploaded() -> dict[str, Path]:
    return {path.stem: path for path in sorted((home() / "sounds").glob("[!.]*"))}
