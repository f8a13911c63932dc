"""A room's ports, which open to the local network and close again while it plays."""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from starlette.types import ASGIApp

from ensemble.console.ports import EVERYWHERE, HTTP_PORT, HTTPS_PORT, LOOPBACK, OSC_PORT, bind
from ensemble.console.web import Web
from ensemble.errors import EnsembleError
from ensemble.links import lan

if TYPE_CHECKING:
    from ensemble.console.context import Console


@dataclass
class Ports:
    """The ports that were asked for. One that was not is the usual, or any that is free."""

    http: int | None
    https: int | None
    osc: int | None


class Entrances:
    """The console's port, the phones' and OSC's. It keeps `console` told of where they are."""

    def __init__(self, console: "Console", asked: Ports) -> None:
        self.when_moved: list[Callable[[], None]] = []
        """Called after each switch, since the console's link has then changed."""
        self._console = console
        self._asked = asked
        self._on_lan = console.server.options.lan
        self._addresses = lan.addresses() if self._on_lan else []
        self._turn = asyncio.Lock()
        self._sockets: dict[str, socket.socket] = {}
        self._app: ASGIApp
        self._plain: Web | None = None
        self._secure: Web | None = None
        self._osc: asyncio.DatagramTransport | None = None

    def claim(self) -> None:
        """Take the ports, so that one in use is refused before anything else has started."""
        console = self._console
        console.http_port = self._bind("http", console.http_port or self._asked.http, HTTP_PORT)
        if self._on_lan:
            console.https_port = self._bind("https", self._asked.https, HTTPS_PORT)
            console.host = self._addresses[0]
        self._claim_osc()

    async def open(self, app: ASGIApp) -> None:
        """Answer on the ports that were claimed."""
        self._app = app
        if self._plain:
            await self._plain.listen(self._sockets["http"])
        else:
            self._plain = Web(app, self._sockets["http"])
        if "https" in self._sockets:
            certificate = await asyncio.to_thread(lan.certificate, self._addresses)
            self._secure = Web(app, self._sockets["https"], certificate)
        await self._open_osc()

    async def switch(self, *, to_lan: bool) -> None:
        """Open the room to the local network, or close it. If it cannot open, it stays closed."""
        async with self._turn:
            if to_lan == self._on_lan:
                return
            try:
                await (self._open_to_lan() if to_lan else self._close_to_lan())
            except EnsembleError:
                if to_lan:
                    await self._close_to_lan()
                raise
            finally:
                for tell in self.when_moved:
                    tell()

    async def listen_for_osc(self, port: int | None) -> None:
        """Move OSC to another port. With none, it is heard only while phones may join."""
        async with self._turn:
            before, self._asked.osc = self._asked.osc, port
            await self._close_osc()
            try:
                self._claim_osc()
            except EnsembleError:
                self._asked.osc = before
                self._claim_osc()
                raise EnsembleError(f"Port {port} is in use. Choose another number.") from None
            finally:
                await self._open_osc()

    async def close(self) -> None:
        """Close every port."""
        await self._close_osc()
        await asyncio.gather(*(web.close() for web in (self._plain, self._secure) if web))
        for door in self._sockets.values():
            door.close()

    async def _open_to_lan(self) -> None:
        # The slow steps come first, so that the page has its secret as soon as that is asked for.
        self._addresses = await asyncio.to_thread(lan.addresses)
        await asyncio.to_thread(lan.certificate, self._addresses)
        await self._console.server.reopen(lan=True)
        await self._release()
        self._on_lan = True
        self.claim()
        await self.open(self._app)

    async def _close_to_lan(self) -> None:
        console = self._console
        await self._release()
        for web, spared in ((self._plain, LOOPBACK), (self._secure, None)):
            if web:
                web.hang_up(spared)
        secure, self._secure = self._secure, None
        console.host, console.https_port = LOOPBACK, None
        console.gateway.asking.clear()
        self._on_lan = False
        try:
            self.claim()
            await self.open(self._app)
        finally:
            await console.server.reopen(lan=False)
            if secure:
                secure.hang_up()
                await secure.close()

    async def _release(self) -> None:
        await self._close_osc()
        for web in (self._plain, self._secure):
            if web:
                await web.stop_listening()
        while self._sockets:
            self._sockets.popitem()[1].close()

    def _claim_osc(self) -> None:
        if self._on_lan or self._asked.osc is not None:
            port = self._bind("osc", self._asked.osc, OSC_PORT, socket.SOCK_DGRAM)
            self._console.osc_port = port

    async def _open_osc(self) -> None:
        if "osc" in self._sockets:
            self._osc, _ = await asyncio.get_running_loop().create_datagram_endpoint(
                lambda: self._console.gateway, sock=self._sockets["osc"]
            )

    async def _close_osc(self) -> None:
        if self._osc:
            self._osc.abort()
            await asyncio.sleep(0)  # the transport lets go of its socket on the loop's next turn
        with contextlib.suppress(KeyError):
            self._sockets.pop("osc").close()
        self._osc = self._console.osc_port = None

    def _bind(
        self, name: str, asked: int | None, usual: int, kind: int = socket.SOCK_STREAM
    ) -> int:
        host = EVERYWHERE if self._on_lan else LOOPBACK
        self._sockets[name] = bind(f"--{name}-port", host, asked, usual, kind)
        return int(self._sockets[name].getsockname()[1])
