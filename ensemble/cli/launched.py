"""The one room that `launch` runs for a home folder, and how a second click finds it."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import filelock
import msgspec

from ensemble.cli.browser import browse
from ensemble.errors import Code, EnsembleError
from ensemble.files import home, write_whole
from ensemble.links.listening import listener

if TYPE_CHECKING:
    from ensemble.console.context import Console

_PATIENCE_S = 180


class Running(msgspec.Struct):
    """Where the launched room's console is. It is on the disk only while that room runs."""

    url: str
    format: int = 1

    def show(self, *, browser: bool) -> None:
        """Say where it is, and open it."""
        print(f"Ensemble is already running.\nConsole: {self.url}", flush=True)
        if browser:
            browse(self.url)


@contextlib.contextmanager
def claim() -> Iterator[Running | None]:
    """The room that is running; or none, and then no other is launched until the block ends."""
    lock = filelock.FileLock(home() / ".launched.lock", blocking=False)
    deadline = time.monotonic() + _PATIENCE_S
    while not _acquired(lock):
        if running := _read_note():
            yield running
            return
        # The other room is still starting, or it is closing.
        if time.monotonic() > deadline:
            raise EnsembleError(
                "Ensemble is open in another window, and stuck.",
                cure="Close that window.",
                code=Code.UNAVAILABLE,
            )
        time.sleep(0.2)
    try:
        _note().unlink(missing_ok=True)
        yield None
    finally:
        lock.release()


def run_room(mqtt_port: int | None, http_port: int | None, *, browser: bool) -> None:
    """Run a room until it is stopped, and leave a note of where its console is."""
    print("Starting Ensemble. Leave this window open while you play.", flush=True)
    from ensemble.cli.hosting import host
    from ensemble.cli.view import show
    from ensemble.console.serving import Doors
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup

    async def play(console: "Console") -> None:
        # The secret is needed as soon as the console lets phones join.
        url = f"http://127.0.0.1:{console.http_port}/?secret={console.secret}"
        write_whole(_note(), msgspec.json.encode(Running(url)))
        try:
            await show(console.server)
        finally:
            _note().unlink(missing_ok=True)

    options = Options(
        mqtt_port=_usual_or_any(Options.mqtt_port) if mqtt_port is None else mqtt_port
    )
    host(Setup.checked({}, ""), options, Doors(http_port, resumes=True), play, browser=browser)


def _usual_or_any(port: int) -> int:
    """Whoever double-clicks has no way to choose another port."""
    try:
        listener("127.0.0.1", port).close()
    except OSError:
        return 0
    return port


def _acquired(lock: filelock.BaseFileLock) -> bool:
    with contextlib.suppress(filelock.Timeout):
        lock.acquire()
    return lock.is_locked


def _note() -> Path:
    return home() / ".launched.json"


def _read_note() -> Running | None:
    try:
        return msgspec.json.decode(_note().read_bytes(), type=Running)
    except (OSError, msgspec.DecodeError):
        return None
