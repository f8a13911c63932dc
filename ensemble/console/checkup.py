"""The doctor's checks for a room that is running, with a report that can be sent to anybody.

The report is made of fixed words and numbers alone. No name, path or error's text is ever put in
it, so there is nothing to be scrubbed out. The same holds for the log, whose last faults end it.
"""

import asyncio
import importlib.metadata
import platform
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import psutil

from ensemble import log
from ensemble.console.context import Console, Json
from ensemble.errors import EnsembleError
from ensemble.files import MB, home
from ensemble.store.database import opened

LEAST_FREE = 500 * MB
_GB = 1000 * MB
_LIBRARIES = ("ensemble", "pyo", "bleak", "torch", "numpy")


@dataclass(frozen=True)
class Finding:
    """One check's result."""

    name: str
    ok: bool
    says: str
    private: str = ""
    """More for the page, which may hold a name and so stays out of the report."""


async def check_up(console: Console) -> Json:
    """Every finding, and the report."""
    bluetooth, store = await asyncio.gather(_bluetooth(console), asyncio.to_thread(_store))
    findings = [
        _sound(console),
        bluetooth,
        _phones(console),
        _devices(console),
        store,
        _disk(),
        _choices(console),
    ]
    lines = [f"{'ok   ' if f.ok else 'FAULT'} {f.name}: {f.says}" for f in findings]
    machine, faults = await asyncio.to_thread(lambda: (_machine(), log.last_faults()))
    report = "\n".join([*machine, *lines, *told_faults(faults)])
    return {"checks": [asdict(finding) for finding in findings], "report": report}


def told_faults(faults: Sequence[object]) -> list[str]:
    """The log's last faults, as the end of a report. They are past, so they fail no check."""
    heading = "The log's last faults:" if faults else "The log has no faults."
    return [heading, *(f"  {fault}" for fault in faults)]


def _machine() -> list[str]:
    versions = [f"{name} {_version(name)}" for name in _LIBRARIES]
    memory = psutil.virtual_memory().total / _GB
    # A Linux kernel's own suffix is free text.
    release = platform.mac_ver()[0] or platform.release().split("-")[0]
    return [
        ", ".join([*versions, f"Python {platform.python_version()}"]),
        f"{platform.system()} {release}, {platform.machine()}, "
        f"{psutil.cpu_count()} cores, {memory:.0f} GB of memory",
    ]


def _version(library: str) -> str:
    try:
        return importlib.metadata.version(library)
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def _sound(console: Console) -> Finding:
    if output := console.server.engine.output:
        return Finding("Sound", True, "The room has a speaker to play through.", f"It is {output}.")
    return Finding(
        "Sound", False, "Nothing can be heard. Plug in a speaker, and choose it on this page."
    )


async def _bluetooth(console: Console) -> Finding:
    near = await console.sensors.find_bluetooth()
    problem = console.sensors.problem
    return Finding("Bluetooth", not problem, problem or f"It works. Sensors found nearby: {near}.")


def _phones(console: Console) -> Finding:
    if not console.server.options.lan:
        return Finding("Phones", True, "They may not join. Only this computer can reach the room.")
    if console.host.startswith(("127.", "169.254.")):
        cure = "Join the Wi-Fi, then switch Let phones join off and on."
        return Finding("Phones", False, f"This computer is on no network. {cure}")
    return Finding("Phones", True, "They may join.", f"This computer is at {console.host}.")


def _devices(console: Console) -> Finding:
    if not console.server.connected.is_set():
        return Finding("Devices", False, "The room cannot hear them. Start Ensemble again.")
    return Finding(
        "Devices", True, f"The room is listening. In it now: {len(console.room.devices)}."
    )


def _store() -> Finding:
    try:
        with opened() as db:
            whole = db.execute("PRAGMA quick_check").fetchone()[0] == "ok"
    except EnsembleError as fault:
        return Finding("People and sessions", False, "They cannot be opened.", fault.for_a_page)
    says = "They are in good order." if whole else "They are damaged. Restore a backup."
    return Finding("People and sessions", whole, says, f"They are kept in {home()}")


def _disk() -> Finding:
    free = shutil.disk_usage(home()).free
    if free < LEAST_FREE:
        return Finding("Space", False, f"Only {free // MB} MB are free. Delete or move some files.")
    return Finding("Space", True, f"{free / _GB:.1f} GB are free.")


def _choices(console: Console) -> Finding:
    if notice := console.preferences.notice:
        return Finding("Remembered choices", False, "Some could not be read.", notice)
    return Finding("Remembered choices", True, "They are in good order.")
