"""The page This computer: phones, sensors, the song folder and the check-up."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, Body, Request, Response

from ensemble.console import folders
from ensemble.console.checkup import check_up
from ensemble.console.context import Flag, Here, Json, Text
from ensemble.console.guard import give_secret
from ensemble.console.logins import explain_leaving, without_login
from ensemble.errors import EnsembleError
from ensemble.notices import failure

router = APIRouter(prefix="/api/computer")


@router.get("")
async def computer(console: Here) -> Json:
    """The remembered choices, and what is wrong with their file, if anything is."""
    preferences = console.preferences
    return {"chosen": preferences.chosen.model_dump(), "notice": preferences.notice}


@router.get("/phones")
async def phones(console: Here) -> Json:
    """The devices that letting phones join would drop, since they have no login."""
    dropped = await without_login(console)
    return {"would_drop": [{"device": device, "name": name} for device, name in dropped.items()]}


@router.post("/phones")
async def let_phones_join(on: Flag, request: Request, response: Response, console: Here) -> None:
    """Open the room to the local network, or close it. Whoever opens it is given its secret."""

    async def switch() -> None:
        # Off is remembered first and on last, so that no failure leaves the next room open.
        if not on:
            try:
                console.preferences.change(lan=False)
            finally:
                await console.entrances.switch(to_lan=False)
            return
        dropped = await without_login(console)
        await console.entrances.switch(to_lan=True)
        if dropped:
            explain_leaving(console, dropped)
        try:
            console.preferences.change(lan=True)
        except EnsembleError as error:
            console.room.say(failure(error))

    # A tablet that switches it off is cut off, and its request with it.
    await asyncio.shield(switch())
    if on:
        give_secret(request, response, console.secret)


@router.get("/sensors")
async def sensors(console: Here) -> Json:
    """The sensors that are remembered or were found."""
    return console.sensors.view()


@router.post("/sensors/find/{link}")
async def find_sensors(link: Literal["bluetooth", "usb"], console: Here) -> Json:
    """Look for sensors."""
    await (console.sensors.find_usb() if link == "usb" else console.sensors.find_bluetooth())
    return console.sensors.view()


@router.post("/sensors/connect")
async def connect_sensor(key: Text, console: Here) -> Json:
    """Connect a sensor, and remember it."""
    console.sensors.connect(key)
    return console.sensors.view()


@router.post("/sensors/forget")
async def forget_sensor(key: Text, console: Here) -> Json:
    """Disconnect a sensor, and forget it."""
    await console.sensors.forget(key)
    return console.sensors.view()


@router.get("/folders")
async def list_folders(path: str = "") -> Json:
    """A folder of this computer, to choose it or one within it."""
    return await asyncio.to_thread(folders.look_into, path)


@router.post("/song-folder")
async def choose_song_folder(
    folder: Annotated[str, Body(embed=True, max_length=1000)], console: Here
) -> None:
    """Choose the folder that Pace takes its songs from, or with no path none."""
    path = await asyncio.to_thread(folders.existing, folder) if folder else ""
    console.preferences.change(song_folder=str(path))


@router.post("/checkup")
async def checkup(console: Here) -> Json:
    """Check this computer."""
    return await check_up(console)
