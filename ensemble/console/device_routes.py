"""The routes that devices use. None of them opens anything of the console's or of another player's."""

import asyncio
import contextlib
from collections import deque

import msgspec
from fastapi import APIRouter, HTTPException, Request, Response, WebSocket, WebSocketDisconnect

from ensemble.console.context import Console, Here, Json
from ensemble.links import wire
from ensemble.links.access import same
from ensemble.room.devices import MOST_DEVICES
from ensemble.room.server import Server

router = APIRouter(prefix="/device")
_Said = list[tuple[str, msgspec.Raw]]
_MOST_AT_ONCE = 100
_MOST_WAITING = 20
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


class Mailboxes:
    """The room's messages for the devices that come over HTTP."""

    def __init__(self, server: Server) -> None:
        self._topics = server.topics
        self._boxes: dict[str, tuple[deque[tuple[str, msgspec.Raw]], asyncio.Event]] = {}
        server.taps.append(self._deliver)

    def take(self, device: str) -> bytes:
        """What waits for the device."""
        if device not in self._boxes:
            self._boxes[device] = deque(maxlen=_MOST_WAITING), asyncio.Event()
        # The box moves to the end, so that the first is always the one longest unused.
        box, arrived = self._boxes.pop(device)
        self._boxes[device] = box, arrived
        if len(self._boxes) > MOST_DEVICES:
            del self._boxes[next(iter(self._boxes))]
        arrived.clear()
        return wire.encode([box.popleft() for _ in range(len(box))])

    async def wait(self, device: str) -> None:
        """Until something waits for the device."""
        _, arrived = self._boxes[device]
        await arrived.wait()

    def _deliver(self, topic: str, payload: bytes) -> None:
        device, leaf = self._topics.split(topic) or ("", "")
        if leaf in wire.ORDERS and device in self._boxes:
            box, arrived = self._boxes[device]
            box.append((leaf, msgspec.Raw(payload)))
            arrived.set()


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
    console.gateway.from_app(device if wire.is_name(device) else None, await request.body())


@router.post("/exchange")
async def exchange(request: Request, console: Here) -> Response:
    """Take a device's messages, and answer with the room's."""
    asked = wire.decode(await request.body(), Exchange)
    _check(console, asked.device, asked.password)
    _pass_on(console, asked.device, asked.said)
    return Response(request.app.state.mailboxes.take(asked.device), media_type="application/json")


@router.websocket("/socket")
async def socket(socket: WebSocket, console: Here) -> None:
    """The same exchange over a WebSocket, whose first message is the login."""
    mailboxes: Mailboxes = socket.app.state.mailboxes

    async def write(device: str) -> None:
        while True:
            await socket.send_text(mailboxes.take(device).decode())
            await mailboxes.wait(device)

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


def _check(console: Console, device: str, password: str) -> None:
    if not wire.is_name(device) or not console.keys.accepts(device, password):
        raise HTTPException(401, "This room does not know the device. Join it again.")


def _pass_on(console: Console, device: str, said: _Said) -> None:
    for leaf, message in said[:_MOST_AT_ONCE]:
        if leaf in wire.LEAVES:
            console.server.publish(console.server.topics.of_device(device, leaf), bytes(message))
