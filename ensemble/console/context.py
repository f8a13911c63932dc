"""What every route can reach."""

import asyncio
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from sqlite3 import Connection
from typing import Annotated, Any, TypeVar

from fastapi import Body, Depends, Request
from starlette.requests import HTTPConnection

from ensemble.console.jobs import Jobs
from ensemble.errors import EnsembleError
from ensemble.files import sync, writing
from ensemble.links.access import Keys, code
from ensemble.room.gateway import Gateway
from ensemble.room.keeper import Keeper
from ensemble.room.room import Room
from ensemble.room.server import Server
from ensemble.store import people
from ensemble.store.database import opened

_Result = TypeVar("_Result")


@dataclass
class Console:
    """A room with its doors: the ports, the codes, and the work under way."""

    server: Server
    gateway: Gateway
    host: str
    http_port: int
    https_port: int | None
    osc_port: int | None
    keys: Keys = field(default_factory=Keys.of_this_machine)
    join_code: str = field(default_factory=lambda: code(8))
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(18))
    jobs: Jobs = field(default_factory=Jobs)
    simulated: dict[str, asyncio.Task[None]] = field(default_factory=dict)
    """The simulated people who are in the room."""
    guests: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What would be in each guest's profile, by device."""

    @property
    def room(self) -> Room:
        """The room."""
        return self.server.room

    @property
    def local_url(self) -> str:
        """The console, for a browser on this machine."""
        return (
            f"http://127.0.0.1:{self.http_port}/"
            + f"?secret={self.secret}" * self.server.options.lan
        )

    @property
    def tablet_url(self) -> str | None:
        """The console, for another device on the LAN."""
        return (
            f"https://{self.host}:{self.https_port}/?secret={self.secret}"
            if self.https_port
            else None
        )

    @property
    def phone_url(self) -> str:
        """The page that makes a phone a watch."""
        place = (
            f"https://{self.host}:{self.https_port}"
            if self.https_port
            else f"http://{self.host}:{self.http_port}"
        )
        return f"{place}/phone/#code={self.join_code}"


async def _console(request: HTTPConnection) -> Console:
    console: Console = request.app.state.console
    return console


Here = Annotated[Console, Depends(_console)]
Text = Annotated[str, Body(embed=True, max_length=200, pattern=r"^[^\x00]*$")]
Flag = Annotated[bool, Body(embed=True)]
Json = dict[str, Any]
Choices = Annotated[Json, Body(embed=True)]


async def in_store(work: Callable[[Connection], _Result]) -> _Result:
    """Do something with the store, away from the room's thread."""

    def run() -> _Result:
        with opened() as db:
            return work(db)

    return await asyncio.to_thread(run)


async def receive_file(request: Request, path: Path) -> None:
    """Save a request's body, a piece at a time."""
    with writing(path) as file:
        async for piece in request.stream():
            await asyncio.to_thread(file.write, piece)
        await asyncio.to_thread(sync, file)


def need_present(console: Console, *devices: str) -> None:
    """Refuse unless these devices are in the room."""
    if not all(device in console.room.devices for device in devices):
        raise EnsembleError(
            "That sensor is not in the room. Switch it on, and wait for it to join."
        )


def _wearer(console: Console, device: str) -> people.Person | None:
    keeper = console.room.find(Keeper)
    return keeper.person(device) if keeper else None


async def recall(console: Console, device: str) -> Json:
    """The profile of the device's wearer. A guest's lasts as long as the room."""
    if person := _wearer(console, device):
        return await in_store(lambda db: people.find_person(db, person.id).profile)
    return console.guests.get(device, {})


async def remember(console: Console, device: str, changes: Json) -> None:
    """Add to that profile."""
    if person := _wearer(console, device):
        await in_store(lambda db: people.remember(db, person.id, changes))
    else:
        console.guests.setdefault(device, {}).update(changes)
