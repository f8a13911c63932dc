"""The checks that `doctor` makes. Each gives what it found, or raises the fault with its cure."""

import asyncio
import shutil
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec

from ensemble.child import Child
from ensemble.console.checkup import LEAST_FREE
from ensemble.console.ports import HTTP_PORT
from ensemble.errors import EnsembleError
from ensemble.files import MB, home
from ensemble.gestures.storage import load_model
from ensemble.links.bridge import Radio
from ensemble.sound.commands import Start
from ensemble.sound.replies import Began
from ensemble.sound.route import Route
from ensemble.store.database import opened
from ensemble.store.preferences import Preferences


def examine(model: Path | None, mqtt_port: int, http_port: int | None) -> list[dict[str, Any]]:
    """Every check's result."""
    checks: dict[str, Callable[[], str]] = {
        "sound": _sound,
        "bluetooth": lambda: f"{len(asyncio.run(Radio().scan()))} known devices are in reach.",
        "mqtt port": lambda: _port(mqtt_port, "--mqtt-port"),
        "http port": lambda: _port(http_port or HTTP_PORT, "--http-port"),
        "model": lambda: f"It knows {', '.join(load_model(model).labels)}.",
        "store": _store,
    }
    results = []
    for name, check in checks.items():
        try:
            results.append({"name": name, "ok": True, "says": check()})
        except EnsembleError as fault:
            results.append({"name": name, "ok": False, "says": str(fault)})
    return results


def _sound() -> str:
    route = Route(Preferences().chosen.audio or "auto", or_default=True)
    child = Child("ensemble.sound.process", Start(route.audio, 0, or_default=True, or_none=True))
    began = msgspec.convert(child.ready(), Began)
    child.close()
    route.opened(began.card, began.refused, 0)
    if route.card:
        return f"It plays through {route.card.name}. {route.trouble()}".strip()
    found = "" if began.refused else "No sound card was found. "
    raise EnsembleError(found + route.trouble())


def _port(port: int, flag: str) -> str:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        raise EnsembleError(
            f"Port {port} is in use. Stop what is using it, or give {flag}."
        ) from None
    return f"Port {port} is free."


def _store() -> str:
    with opened() as db:
        if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
            raise EnsembleError(f"The store in {home()} is damaged. Restore a backup.")
    free = shutil.disk_usage(home()).free
    if free < LEAST_FREE:
        raise EnsembleError(f"Only {free // MB} MB are free for {home()}. Free some space.")
    return f"It is in {home()}, with {free / MB / 1000:.0f} GB free."
