"""The devices that have no login, and so are dropped when the room opens to the local network."""

import asyncio
import contextlib

from ensemble.child import Child
from ensemble.console.context import Console
from ensemble.links.link import GONE_S
from ensemble.links.wire import LONGEST_BATCH_S
from ensemble.notices import Notice, notice
from ensemble.room.listener import Listener
from ensemble.room.reception import RECONNECT_S
from ensemble.room.room import Room
from ensemble.room.server import Server

PUSHED_WITHOUT_LOGIN = "#push"
"""The source of an app's HTTP push that has no right password. No MQTT topic can equal it."""
_ANSWER_S = 3.0
_LEAVES_WITHIN_S = RECONNECT_S + GONE_S + 2 * LONGEST_BATCH_S
_NOT_ITS_STREAM = ("status", "pong")
"""These come seldom or never, so the last one may be from before the device had a login."""


async def without_login(console: Console) -> dict[str, str]:
    """The devices in the room that would be refused, and what the therapist knows each as."""
    server, room = console.server, console.room
    if server.options.lan:
        return {}
    sources = {PUSHED_WITHOUT_LOGIN}
    if server.broker:
        async with console.asking_broker:
            sources.update(await _refused_topics(server.broker, console.keys.key))
    refused = console.gateway.devices_from(sources)
    for device, leaf in filter(None, map(server.topics.split, sources)):
        if leaf not in _NOT_ITS_STREAM:
            refused.add(device)
    return {device: _called(room, device) for device in room.devices if device in refused}


class LockedOut(Listener):
    """Says why each of the dropped devices has left, as it leaves."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._leaving: dict[str, str] = {}
        self._until = 0.0

    def expect(self, devices: dict[str, str]) -> None:
        """These devices have just been cut off. One that stays has found a way back in."""
        self._leaving = dict(devices)
        self._until = self._server.room.now + _LEAVES_WITHIN_S

    def on_tick(self, now: float) -> None:
        """Explain those that have gone."""
        room = self._server.room
        if now > self._until or not self._server.options.lan:
            self._leaving.clear()
        for device in [each for each in self._leaving if each not in room.devices]:
            room.say(_needs_login(device, self._leaving.pop(device)))


def explain_leaving(console: Console, devices: dict[str, str]) -> None:
    """Have the therapist told why these devices leave, now that the room asks for logins."""
    events = console.room.events
    locked_out = events.find(LockedOut) or events.listen(LockedOut(console.server))
    locked_out.expect(devices)


async def _refused_topics(broker: Child, key: str) -> list[str]:
    """Ask the broker. One that does not answer is being replaced, and has no connections."""
    broker.replies()  # A late answer to an earlier question.
    broker.send({"key": key})
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_ANSWER_S):
            while broker.alive:
                for reply in broker.replies():
                    if "refused" in reply:
                        return list(reply["refused"])
                await asyncio.sleep(0.01)
    return []


def _called(room: Room, device: str) -> str:
    seats = room.seats
    if device in seats.players or device in seats.members:
        return f"{room.reception.plainly_called(device)}'s watch"
    return "A watch with no seat" if room.devices[device].moves else "A heart sensor"


def _needs_login(device: str, called: str) -> Notice:
    return notice(
        "device_needs_login",
        f"{device} has left because it has no login, which a room on the local network asks for. "
        f"Give it the password from `ensemble login {device}`, or close the room to the network.",
        f"{called} has left because it has no login, and needs one while phones may join. "
        "To have it back, press Stop phones joining under More, This computer.",
        device=device,
    )
