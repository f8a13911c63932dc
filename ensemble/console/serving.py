"""Runs a room with its console and its doors for devices."""

import contextlib
import importlib
from collections.abc import AsyncIterator
from dataclasses import dataclass, field, replace

from ensemble import supervision
from ensemble.activities import offered
from ensemble.console import osc_routes
from ensemble.console.app import make_app
from ensemble.console.building import build_room
from ensemble.console.context import Console
from ensemble.console.entrances import Entrances, Ports
from ensemble.console.open_pages import OpenPages
from ensemble.console.opening import Opening
from ensemble.console.sensors import Sensors
from ensemble.console.sound_routes import open_remembered_midi, with_remembered_sound
from ensemble.notices import notice
from ensemble.room import resuming
from ensemble.room.gateway import Gateway
from ensemble.room.keeper import Keeper
from ensemble.room.outputs import Outputs
from ensemble.room.room import Room
from ensemble.room.score import Score
from ensemble.room.server import Options, Server, serving
from ensemble.room.setup import Setup
from ensemble.store.backup.restoring import home_in_use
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
    opening: Opening = field(default_factory=Opening)
    flags: frozenset[str] = frozenset()
    """The remembered choices that were overridden on the command line, or in a set-up file."""
    resumes: bool = False
    """Whether a session that was under way a moment ago goes on, with its music."""


@contextlib.asynccontextmanager
async def open_room(setup: Setup, options: Options, doors: Doors) -> AsyncIterator[Console]:
    """A room and its console, for the length of the block."""
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(supervision.watching())
        restored = stack.enter_context(home_in_use())
        preferences = Preferences(doors.flags)
        resumption = resuming.claim(stack, options.room) if doors.resumes else None
        setup = resumption.setup(setup, doors.flags) if resumption else setup
        remembered = preferences.at_start
        options = with_remembered_sound(options, preferences)
        server = Server(replace(options, lan=options.lan or remembered.lan))
        console = Console(
            server,
            Gateway(server),
            preferences=preferences,
            restored=restored,
        )
        console.sensors = Sensors(server, preferences)
        console.entrances = Entrances(
            console, Ports(doors.http_port, doors.https_port, doors.osc_port)
        )
        stack.push_async_callback(console.entrances.close)
        console.entrances.claim()

        def keeper(room: Room) -> Keeper:
            return Keeper(room, lambda: server.engine.recording)

        def build(score: Score, origin: float) -> Room:
            return build_room(
                score,
                origin,
                server.publish,
                server.engine.send,
                server.topics,
                keeper=keeper if doors.history else None,
                outputs=lambda room: Outputs(room, server.clock, doors.midi, doors.osc_out),
            )

        def prepare() -> None:
            if restored:
                server.room.say(notice("found_at_start", restored))
            if preferences.notice:
                server.room.say(notice("preferences_damaged", preferences.notice))
            if resumption:
                resumption.resume(server.room)
            open_remembered_midi(console)
            console.pages = server.room.events.listen(OpenPages(server.room))
            for activity in offered("startup"):
                activity.start(console)
            doors.opening.start(server.room)

        app = make_app(console)
        # Loading it takes the GIL, which would hold up the notes as phones are first let in.
        importlib.import_module("cryptography.x509")
        await stack.enter_async_context(serving(server, setup, build, prepare))
        if resumption:
            await stack.enter_async_context(resumption.following(server.room))
        # The ports close before the room does, so that no request finds it gone.
        stack.push_async_callback(console.entrances.close)
        await console.entrances.open(app)
        await osc_routes.resume(console)
        stack.push_async_callback(console.sensors.close)
        console.sensors.start()
        stack.callback(console.jobs.close)
        stack.callback(lambda: [task.cancel() for task in console.simulated.values()])
        yield console
