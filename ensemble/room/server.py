"""Runs a room: its broker, its sound process and its connection, each kept alive."""

import asyncio
import contextlib
import gc
import secrets
import socket
import sys
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import aiomqtt

from ensemble import supervision
from ensemble.child import Child
from ensemble.clock import Clock
from ensemble.errors import Code, EnsembleError
from ensemble.gestures.warming import warm_room
from ensemble.links import wire
from ensemble.links.access import Keys
from ensemble.links.link import GONE_S, STALE_S
from ensemble.links.mqtt import PORT, RETRY_S, Address, converse
from ensemble.links.wire import Topics
from ensemble.notices import notice
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.room.score import Score, open_score
from ensemble.room.setup import Setup
from ensemble.room.state import describe
from ensemble.room.strain import Strain
from ensemble.sound.commands import Record
from ensemble.sound.engine import Engine
from ensemble.supervision import keep_running, surviving

_TICK_S = 0.02
_STATE_S = 0.5
_HURRIED_S = 0.1
"""How long samples gather while the room hurries. Heard together, they cost far less."""
_CLOSING_S = 3.0
_LOST = notice(
    "broker_lost",
    "The broker was lost. Connecting again.",
    "The link to the watches was lost. Connecting again.",
)
_BACK = notice("broker_back", "The broker is back.", "The link to the watches is back.")
Build = Callable[[Score, float], Room]
"""Makes the room, from its score and the time of its first sample."""


@dataclass(frozen=True)
class Options:
    """Where a room listens and sounds. Each field is the `serve` option of the same name."""

    room: str = "main"
    broker: str | None = None
    mqtt_port: int = PORT
    lan: bool = False
    audio: str = "auto"
    record: Path | None = None
    block: int | None = None
    spare_recording: bool = True
    """Whether to record when `auto` finds no sound card."""
    audio_may_be_away: bool = False
    """Whether the default output stands in for `audio`, as it does for a remembered choice."""

    @property
    def bind(self) -> str:
        """The address that every port listens on."""
        return "0.0.0.0" if self.lan else "127.0.0.1"


class Server:
    """A running room. It plays inside `serving`."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.clock = Clock()
        self.topics = Topics(options.room)
        self.connected = asyncio.Event()
        self.address = Address.parse(options.broker)
        self.broker: Child | None = None
        self.routes: dict[str, Callable[[str, bytes], None]] = {}
        """Further topic filters to subscribe to, and who takes their messages."""
        self.taps: list[Callable[[str, bytes], None]] = []
        """Called with everything that the room publishes."""
        self._id = secrets.token_hex(8)
        self._outbox: asyncio.Queue[tuple[str, bytes, bool]] = asyncio.Queue(5000)
        self._backlog = asyncio.Event()
        self._reading = False
        self._reopening = False
        self._has_connected = False
        self.engine: Engine
        self.room: Room
        self.roster: Roster

    def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> None:
        """Send a message. While the broker is away it is dropped, so that none comes late."""
        for tap in self.taps:
            tap(topic, payload)
        if not self.connected.is_set():
            return
        if self._outbox.full():
            self.room.lose("messages to devices and listeners")
        else:
            self._outbox.put_nowait((topic, payload, retain))

    async def finish_recording(self) -> None:
        """End any recording, and wait a moment for its file to be closed."""
        self.engine.send(Record(None))
        deadline = self.clock() + _CLOSING_S
        while self.engine.closing and self.clock() < deadline:
            await asyncio.sleep(_TICK_S)

    def state(self) -> dict[str, Any]:
        """The room's state, with its sound."""
        sound = self.engine.state()
        return describe(self.room, self.clock()) | {"server": self._id, "sound": sound}

    async def start(self, setup: Setup, build: Build, stack: contextlib.ExitStack) -> None:
        """Start the processes side by side, and leave it to `stack` to end them."""
        options = self.options
        if not options.broker:
            self.address = Address(port=options.mqtt_port or _free_port()).as_owner()
            self.broker = self._start_broker()
            stack.callback(self._close_broker)
        # The first start of a plain install compiles here, before any recording has begun.
        score = open_score(setup)
        warm_room(score.model)
        # Nothing may be recorded over until it is sure that the room will run.
        if self.broker:
            await asyncio.to_thread(self.broker.ready)
        else:
            await self._check_claim()
        self.engine = Engine(
            options.audio,
            self.clock,
            options.record,
            options.block,
            spare=options.spare_recording,
            or_default=options.audio_may_be_away,
        )
        stack.callback(self.engine.close)
        origin = await asyncio.to_thread(self.engine.wait)
        self.room = build(score, origin)
        self.roster = Roster(self.room)

    async def reopen(self, *, lan: bool) -> None:
        """Open the broker to the LAN or close it. It starts anew, so every login is checked again."""
        self.options = replace(self.options, lan=lan)
        if not self.broker:
            return
        self._reopening = True
        try:
            self.connected.clear()
            self.broker = self._start_broker()
            await asyncio.to_thread(self.broker.ready)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self.connected.wait(), _CLOSING_S)
        finally:
            self._reopening = False

    async def keep_connected(self) -> None:
        """Carry messages both ways, and connect again whenever the broker has gone."""
        state, lost = self.topics.of_room("state"), False
        while True:
            try:
                async with self.address.client(
                    self._take, aiomqtt.Will(state, b"", retain=True)
                ) as client:
                    try:
                        filters = [self.topics.of_device("+", leaf) for leaf in wire.LEAVES]
                        await client.subscribe([(f, 0) for f in (*filters, *self.routes)])
                        if lost:
                            self.room.say(_BACK)
                        lost, self._outbox = False, asyncio.Queue(self._outbox.maxsize)
                        self.connected.set()
                        self._has_connected = True
                        await converse(client, self._outbox)
                    except asyncio.CancelledError:
                        await client.publish(state, b"", retain=True, timeout=0.5)
                        raise
            except* aiomqtt.MqttError:
                if not lost and not self._reopening:
                    self.room.say(_LOST)
                    lost = True
            finally:
                self.connected.clear()
            if asyncio.current_task().cancelling():  # type: ignore[union-attr]
                return
            if self.broker and not self.broker.alive:
                self.broker = self._start_broker()
            await asyncio.sleep(RETRY_S)

    async def keep_time(self) -> None:
        """Tick the room, watch the sound, and publish the state. A fault in one spares the others."""
        state_due, seated, strain = 0.0, [""], Strain(self.clock())
        ticked_at = self.clock()
        while True:
            now = self.clock()
            own_broker_is_away = self.broker and self._has_connected and not self.connected.is_set()
            if own_broker_is_away or now - ticked_at > GONE_S - STALE_S:
                self.room.reception.keep_seats(now)
            ticked_at = now
            with surviving("room's clock"):
                self.room.hurry(strain.tick(now) and bool(self.room.seats.players))
                self.room.lead_s = self.engine.lead_s
                self.room.tick(now)
            with surviving("watch on the sound"):
                for said in self.engine.watch():
                    self.room.say(said)
                self.room.lose("sounds", self.engine.newly_dropped())
            for said in supervision.news():
                self.room.say(said)
            if self.connected.is_set() and (now >= state_due or seated != [*self.room.devices]):
                state_due, seated = now + _STATE_S, [*self.room.devices]
                with surviving("room's state"):
                    state = wire.encode(self.state())
                    self.publish(self.topics.of_room("state"), state, retain=True)
            await asyncio.sleep(_TICK_S)

    async def keep_up(self) -> None:
        """Work through waiting samples in at most half of the time, and after any unread message."""
        while await self._backlog.wait():
            began = self.clock()
            if not self.room.work(began):
                self._backlog.clear()
            if self.room.hurried:
                await asyncio.sleep(_HURRIED_S)
                continue
            await asyncio.sleep(self.clock() - began)
            while self._reading:
                self._reading = False
                # Unlike sleep(0), this lets the loop read the socket before it comes back.
                await asyncio.sleep(1e-6)

    def _take(self, message: aiomqtt.Message) -> None:
        self._reading = True
        topic = message.topic.value
        device, leaf = self.topics.split(topic) or ("", "")
        if message.retain and leaf != "status":
            return
        if leaf not in wire.LEAVES:
            for wanted, route in self.routes.items():
                if message.topic.matches(wanted):
                    route(topic, message.payload)
            return
        self.room.receive(topic, message.payload, self.clock())
        if device in self.room.devices and self.room.devices[device].waiting:
            self._backlog.set()

    async def _check_claim(self) -> None:
        """Fail if the broker is out of reach, or another server is running this room on it."""
        states: list[aiomqtt.Message] = []
        try:
            async with self.address.client(states.append) as client:
                await client.subscribe(self.topics.of_room("state"))
                await asyncio.sleep(0.15)
                # A retained state may be left over from a crash. Only a fresh one shows a server.
                await asyncio.sleep(2 * _STATE_S if states else 0)
        except aiomqtt.MqttError as error:
            raise self.address.refusal(error) from None
        if any(not state.retain and state.payload for state in states):
            raise EnsembleError(
                f"Another server is running the room {self.topics.room!r} on {self.address}.",
                cure="Stop it, and start Ensemble again.",
                terminal_cure="Stop it, or choose another --room.",
                code=Code.UNAVAILABLE,
            )

    def _close_broker(self) -> None:
        if self.broker:
            self.broker.close()

    def _start_broker(self) -> Child:
        start = {
            "host": self.options.bind,
            "port": self.address.port,
            "room": self.topics.room,
            "key": Keys.of_this_machine().key if self.options.lan else None,
        }
        return Child("ensemble.links.broker", start, replacing=self.broker, patience_s=1)


@contextlib.asynccontextmanager
async def serving(
    server: Server, setup: Setup, build: Build, prepare: Callable[[], None]
) -> AsyncIterator[None]:
    """A room that plays for the length of the block. `prepare` runs before any device is heard."""
    with contextlib.ExitStack() as stack:
        await server.start(setup, build, stack)
        stack.callback(server.room.close)
        prepare()
        # A full collection over torch's and numba's objects would hold notes up for 0.1 s.
        gc.freeze()
        # Nor may another thread keep the GIL from the notes for the usual 5 ms.
        sys.setswitchinterval(0.0005)
        async with asyncio.TaskGroup() as group:
            jobs = {
                "link to the broker": server.keep_connected,
                "room's clock": server.keep_time,
                "work on movements": server.keep_up,
            }
            tasks = [group.create_task(keep_running(*job), name=job[0]) for job in jobs.items()]
            try:
                await server.connected.wait()
                yield
            finally:
                for task in tasks:
                    task.cancel()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
