"""The routes that devices use. None of them opens anything of the console's or of another player's."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable, Iterator

import msgspec
from fastapi import APIRouter, HTTPException, Request, Response, WebSocket, WebSocketDisconnect

from ensemble.console.context import Console, Here, Json
from ensemble.console.logins import PUSHED_WITHOUT_LOGIN
from ensemble.links import wire
from ensemble.links.access import same
from ensemble.room.devices import MOST_DEVICES
from ensemble.room.server import Server

router = APIRouter(prefix="/device")
_Said = list[tuple[str, msgspec.Raw]]
_MOST_AT_ONCE = 100
_MOST_WAITING = 20
_FRESH_S = 2.0
"""An older message is dropped, so that a device that comes back is not shown a turn that is over."""
_LOGIN_S = 5
_REST_S = 0.004
"""A pause after each of a socket's messages, which limits its rate."""


class Join(msgspec.Struct):
    """A device asks for a login."""

    code: str = ""
    name: str = "device"


class Exchange(msgspec.Struct):
    """A device's login, with anything that it has to say as [leaf, message] pairs."""

    device: str
    password: str
    said: _Said = []


class Mailbox:
    """What waits for one connection of a device."""

    def __init__(self, device: str, clock: Callable[[], float]) -> None:
        self.device = device
        self.arrived = asyncio.Event()
        self._clock = clock
        self._waiting: deque[tuple[float, str, bytes]] = deque(maxlen=_MOST_WAITING)

    def put(self, leaf: str, payload: bytes) -> None:
        """Leave a message."""
        self._waiting.append((self._clock(), leaf, payload))
        self.arrived.set()

    def take(self) -> bytes:
        """Empty it, and give the fresh messages as a list of [leaf, message] pairs."""
        since = self._clock() - _FRESH_S
        fresh = [(leaf, msgspec.Raw(payload)) for at, leaf, payload in self._waiting if at > since]
        self._waiting.clear()
        self.arrived.clear()
        return wire.encode(fresh)


class Mailboxes:
    """The room's messages for the devices that come over HTTP.

    Each WebSocket has its own mailbox, or one that died unnoticed would empty its successor's.
    """

    def __init__(self, server: Server) -> None:
        self._topics = server.topics
        self._clock = server.clock
        self._polled: dict[str, Mailbox] = {}
        self._of_sockets: list[Mailbox] = []
        server.taps.append(self._deliver)

    def polled_by(self, device: str) -> Mailbox:
        """The mailbox of a device that makes plain requests. The one longest unused gives way."""
        box = self._polled.pop(device) if device in self._polled else Mailbox(device, self._clock)
        self._polled[device] = box
        if len(self._polled) > MOST_DEVICES:
            del self._polled[next(iter(self._polled))]
        return box

    @contextlib.contextmanager
    def for_socket(self, device: str) -> Iterator[Mailbox]:
        """A mailbox for the length of the block."""
        box = Mailbox(device, self._clock)
        self._of_sockets.append(box)
        try:
            yield box
        finally:
            self._of_sockets.remove(box)

    def _deliver(self, topic: str, payload: bytes) -> None:
        device, leaf = self._topics.split(topic) or ("", "")
        if leaf in wire.ORDERS:
            for box in (self._polled.get(device), *self._of_sockets):
                if box and box.device == device:
                    box.put(leaf, payload)


@router.post("/join")
async def join(request: Request, console: Here) -> Json:
    """Trade the join code for a new device's login, which is good for MQTT too."""
    asked = wire.decode(await request.body(), Join)
    typed = "".join(filter(str.isalnum, asked.code)).upper()
    if console.server.options.lan and not same(typed, console.join_code):
        raise HTTPException(401, "That is not this room's join code. Scan its QR code again.")
    device, password = console.keys.new_device(asked.name)
    place = f"http://{console.host}:{console.http_port}"
    return {
        "device": device,
        "password": password,
        "broker": f"{console.host}:{console.server.address.port}",
        "topic": console.server.topics.of_device(device, "app"),
        "push": f"{place}/device/push?device={device}&password={password}",
    }


@router.post("/push")
async def push(request: Request, console: Here, device: str = "", password: str = "") -> None:
    """Take Sensor Logger's HTTP push."""
    if console.server.options.lan:
        _check(console, device, password)
    source = "" if _knows(console, device, password) else PUSHED_WITHOUT_LOGIN
    console.gateway.from_app(device if wire.is_name(device) else None, await request.body(), source)


@router.post("/exchange")
async def exchange(request: Request, console: Here) -> Response:
    """Take a device's messages, and answer with the room's."""
    asked = wire.decode(await request.body(), Exchange)
    _check(console, asked.device, asked.password)
    _pass_on(console, asked.device, asked.said)
    mailboxes: Mailboxes = request.app.state.mailboxes
    return Response(mailboxes.polled_by(asked.device).take(), media_type="application/json")


@router.websocket("/socket")
async def socket(socket: WebSocket, console: Here) -> None:
    """The same exchange over a WebSocket, whose first message is the login."""
    mailboxes: Mailboxes = socket.app.state.mailboxes

    async def write(device: str) -> None:
        with mailboxes.for_socket(device) as box:
            while True:
                await socket.send_text(box.take().decode())
                await box.arrived.wait()

    await socket.accept()
    with contextlib.suppress(
        ExceptionGroup, WebSocketDisconnect, HTTPException, ValueError, KeyError, OSError
    ):
        first = await asyncio.wait_for(socket.receive_text(), _LOGIN_S)
        login = wire.decode(first.encode(), Exchange)
        _check(console, login.device, login.password)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(write(login.device))
            while True:
                text = await socket.receive_text()
                _pass_on(console, login.device, wire.decode(text.encode(), _Said))
                await asyncio.sleep(_REST_S)


def _knows(console: Console, device: str, password: str) -> bool:
    return wire.is_name(device) and console.keys.accepts(device, password)


def _check(console: Console, device: str, password: str) -> None:
    if not _knows(console, device, password):
        raise HTTPException(401, "This room does not know the device. Join it again.")


def _pass_on(console: Console, device: str, said: _Said) -> None:
    for leaf, message in said[:_MOST_AT_ONCE]:
        if leaf in wire.LEAVES:
            console.server.publish(console.server.topics.of_device(device, leaf), bytes(message))
