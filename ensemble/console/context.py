"""What every route can reach."""

import asyncio
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from fastapi import Body, Depends, Header, Request
from starlette.requests import HTTPConnection

from ensemble.console.entrances import Entrances
from ensemble.console.jobs import Jobs
from ensemble.console.open_pages import LONGEST_ID, OpenPages
from ensemble.console.ports import LOOPBACK
from ensemble.console.sensors import Sensors
from ensemble.errors import EnsembleError
from ensemble.files import sync, writing
from ensemble.links.access import Keys, code
from ensemble.room.gateway import Gateway
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.room.server import Server
from ensemble.store.preferences import Preferences


@dataclass
class Console:
    """A room with its doors: the ports, the codes, and the work under way."""

    server: Server
    gateway: Gateway
    host: str = LOOPBACK
    http_port: int = 0
    https_port: int | None = None
    """There is one only while the ports are open to the local network."""
    osc_port: int | None = None
    preferences: Preferences = field(default_factory=Preferences)
    keys: Keys = field(default_factory=Keys.of_this_machine)
    join_code: str = field(default_factory=lambda: code(8))
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(18))
    jobs: Jobs = field(default_factory=Jobs)
    simulated: dict[str, asyncio.Task[None]] = field(default_factory=dict)
    """The simulated people who are in the room."""
    opener: asyncio.Task[Any] | None = field(default_factory=asyncio.current_task)
    """The task that opened the room. Cancelling it closes the room, as Ctrl-C does."""
    restored: str = ""
    """What became of a backup that was waiting as the room started."""
    asking_broker: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held from a question to the broker's process until its answer."""
    entrances: Entrances = field(init=False)
    sensors: Sensors = field(init=False)
    pages: OpenPages = field(init=False)

    @property
    def room(self) -> Room:
        """The room."""
        return self.server.room

    @property
    def roster(self) -> Roster:
        """Who plays with what."""
        return self.server.roster

    @property
    def local_url(self) -> str:
        """The console, for a browser on this machine."""
        url = f"http://127.0.0.1:{self.http_port}/"
        return f"{url}?secret={self.secret}" if self.server.options.lan else url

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
Page = Annotated[str | None, Header(alias="Ensemble-Page", max_length=LONGEST_ID)]
"""The console's page that asks. What a program begins without one lasts until it is ended."""
Json = dict[str, Any]
Choices = Annotated[Json, Body(embed=True)]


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
