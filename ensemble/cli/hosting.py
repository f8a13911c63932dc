"""What the commands that run a room share."""

import asyncio
import contextlib
import sys
import threading
from collections.abc import Awaitable, Callable

import segno

from ensemble.cli import terminal
from ensemble.cli.browser import browse
from ensemble.cli.common import printable
from ensemble.cli.stopping import until_stopped
from ensemble.console.context import Console
from ensemble.console.serving import Doors, open_room
from ensemble.room.server import Options
from ensemble.room.setup import Setup


def host(
    setup: Setup,
    options: Options,
    doors: Doors,
    work: Callable[[Console], Awaitable[None]],
    *,
    browser: bool = False,
    tell: Callable[[str], None] = lambda line: print(printable(line), flush=True),
) -> None:
    """Open a room, say how to reach it, do the work in it, and say what it recorded."""
    opened: list[Console] = []

    async def main() -> None:
        async with open_room(setup, options, doors) as console:
            opened.append(console)
            _welcome(console, tell)
            console.entrances.when_moved.append(lambda: _say_links(console, tell))
            if browser:
                threading.Thread(target=browse, args=[console.local_url], daemon=True).start()
            await work(console)

    until_stopped(main())
    for console in opened:
        for path in console.server.engine.recordings:
            tell(f"Recorded {path}")


async def ask(question: str) -> str | None:
    """A typed line, while the room plays on. With nobody to type, none."""
    loop = asyncio.get_running_loop()
    answer: asyncio.Future[str | None] = loop.create_future()

    def read() -> None:
        terminal.catch_up()
        try:
            line = input(question).strip().lower()
        except (EOFError, OSError):
            line = None
        loop.call_soon_threadsafe(lambda: None if answer.done() else answer.set_result(line))

    threading.Thread(target=read, daemon=True).start()
    return await answer


async def first_watch(console: Console, device: str | None, tell: Callable[[str], None]) -> str:
    """Wait for this device, or for any."""
    tell(f"Waiting for {device or 'a watch'} to join.")
    while not (found := [name for name in console.room.seats.players if device in (None, name)]):
        await asyncio.sleep(0.1)
    return found[0]


def _welcome(console: Console, tell: Callable[[str], None]) -> None:
    server = console.server
    tell(f"The room {server.topics.room!r} is open on {server.address}.")
    _say_links(console, tell)
    if server.engine.moved_aside:
        tell(f"The earlier recording of that name is now {server.engine.moved_aside}")
    tell(server.engine.describe().text)


def _say_links(console: Console, tell: Callable[[str], None]) -> None:
    tell(f"Console: {console.local_url}")
    if console.server.options.lan:
        tell(f"Console on a tablet: {console.tablet_url}")
        tell(f"Join code {console.join_code}. Phones: {console.phone_url}")
        if sys.stdout.isatty():
            with contextlib.suppress(UnicodeError):
                segno.make(console.phone_url).terminal(compact=True)
