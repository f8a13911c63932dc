"""Runs a room with its console and its doors for devices."""

import asyncio
import contextlib
import socket
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from ensemble.activities import offered
from ensemble.console.app import make_app
from ensemble.console.context import Console
from ensemble.console.live import Traces
from ensemble.console.ports import HTTP_PORT, HTTPS_PORT, OSC_PORT, bind
from ensemble.files import MB
from ensemble.links import lan
from ensemble.room.gateway import Gateway
from ensemble.room.keeper import Keeper
from ensemble.room.outputs import Outputs
from ensemble.room.server import Options, Server, serving
from ensemble.room.setup import Setup
from ensemble.store.preferences import Preferences


@dataclass(frozen=True)
class Doors:
    """The `serve` options beyond the room's own. A port that is not given is the usual or any free one."""

    http_port: int | None = None
    https_port: int | None = None
    osc_port: int | None = None
    midi: str | None = None
    osc_out: str | None = None
    history: bool = True
    opens_with: object = None
    flags: frozenset[str] = frozenset()
    """The remembered choices that were overridden on the command line."""


class _WebServer(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Ctrl-C is the room's to handle."""
        yield


@contextlib.asynccontextmanager
async def open_room(setup: Setup, options: Options, doors: Doors) -> AsyncIterator[Console]:
    """A room and its console, for the length of the block."""
    preferences = Preferences(doors.flags)
    async with contextlib.AsyncExitStack() as stack:

        def listen(
            flag: str, asked: int | None, usual: int, kind: int = socket.SOCK_STREAM
        ) -> socket.socket:
            return stack.enter_context(bind(flag, options.bind, asked, usual, kind))

        http = listen("--http-port", doors.http_port, HTTP_PORT)
        https = listen("--https-port", doors.https_port, HTTPS_PORT) if options.lan else None
        wants_osc = options.lan or doors.osc_port is not None
        osc = (
            listen("--osc-port", doors.osc_port, OSC_PORT, socket.SOCK_DGRAM) if wants_osc else None
        )
        hosts = lan.addresses() if options.lan else ["127.0.0.1"]
        server = Server(options)
        secure, udp = (door.getsockname()[1] if door else None for door in (https, osc))
        console = Console(
            server,
            Gateway(server),
            hosts[0],
            http.getsockname()[1],
            secure,
            udp,
            doors.opens_with,
            preferences,
        )

        def prepare() -> None:
            if preferences.notice:
                server.room.say(preferences.notice)
            if doors.history:
                server.room.add("store", Keeper(server.room, lambda: server.engine.recording))
            server.room.add(
                "outputs", Outputs(server.room, server.clock, doors.midi, doors.osc_out)
            )
            server.room.add("traces", Traces())
            for activity in offered("startup"):
                activity.start(console)

        app = make_app(console)
        await stack.enter_async_context(serving(server, setup, prepare))
        await stack.enter_async_context(_web(app, http, None))
        if https:
            await stack.enter_async_context(_web(app, https, lan.certificate(hosts)))
        if osc:
            loop = asyncio.get_running_loop()
            listener, _ = await loop.create_datagram_endpoint(lambda: console.gateway, sock=osc)
            stack.callback(listener.close)
        stack.callback(console.jobs.close)
        stack.callback(lambda: [task.cancel() for task in console.simulated.values()])
        yield console


@contextlib.asynccontextmanager
async def _web(app: object, door: socket.socket, certificate: Path | None) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,  # type: ignore[arg-type]
        log_config=None,
        log_level="critical",
        lifespan="off",
        ws_max_size=MB,
        ws_per_message_deflate=False,
        limit_concurrency=300,
        timeout_graceful_shutdown=1,
        proxy_headers=False,
        ssl_certfile=certificate,
    )
    web = _WebServer(config)
    running = asyncio.create_task(web.serve([door]), name="web")
    try:
        yield
    finally:
        web.should_exit = True
        await running
