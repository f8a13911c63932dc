"""A web server that can move to another socket while its pages stay open."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator
from pathlib import Path

import uvicorn
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketDisconnect

from ensemble import log
from ensemble.files import MB

_HUNG_UP = (ClientDisconnect, WebSocketDisconnect, ConnectionError)


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Ctrl-C is the room's to handle."""
        yield


def _logging_faults(app: ASGIApp) -> ASGIApp:
    """The page is told by its reply, so there is no notice."""

    async def logged(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await app(scope, receive, send)
        except Exception as error:
            if ExceptionGroup("", [error]).split(_HUNG_UP)[1]:
                log.write("a request", error)
            raise

    return logged


class Web:
    """Serves an application from the moment that it is made."""

    def __init__(self, app: ASGIApp, door: socket.socket, certificate: Path | None = None) -> None:
        config = uvicorn.Config(
            _logging_faults(app),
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
        self._server = _Uvicorn(config)
        self._running = asyncio.create_task(self._server.serve([door]), name="web")

    async def stop_listening(self) -> None:
        """Free the port. The connections that are open stay so."""
        while not self._server.started and not self._running.done():
            await asyncio.sleep(0.01)
        for listener in self._server.servers:
            listener.close()

    async def listen(self, door: socket.socket) -> None:
        """Take new connections from this socket."""
        await self._server.startup([door])

    def hang_up(self, sparing: str | None = None) -> None:
        """Cut every connection, but for those that were made to the address `sparing`."""
        for connection in list(self._server.server_state.connections):
            address, *_ = connection.transport.get_extra_info("sockname") or ("",)
            if address != sparing:
                connection.transport.abort()

    async def close(self) -> None:
        """Give the requests under way a moment, and end."""
        self._server.should_exit = True
        await self._running
