"""Which adapters lead to a router, as the system's routing table has it. Nothing is sent."""

import re
import subprocess
import sys
from pathlib import Path

_COMMANDS = {
    "win32": ["route", "print", "-4", "0.0.0.0"],
    "darwin": ["/usr/sbin/netstat", "-rn", "-f", "inet"],
}
_DEFAULT_ROUTES = {
    # Destination, mask, gateway, the adapter's address, metric. Only the headings are translated.
    "win32": r"^ *0\.0\.0\.0 +0\.0\.0\.0 +[\d.]+ +([\d.]+) +\d+",
    # Destination, gateway, flags, adapter.
    "darwin": r"^default +[\d.]+ +\w+ +(\w+)",
    # Adapter, destination, gateway, four counts, mask.
    "linux": r"^(\S+)\t0{8}\t(?:\w+\t){5}0{8}\t",
}


def default_routes() -> list[str]:
    """The adapters that have a default route: their addresses on Windows, and their names elsewhere."""
    try:
        table = _table()
    except (OSError, subprocess.SubprocessError):
        return []
    return routes_in(table, sys.platform)


def routes_in(table: str, system: str) -> list[str]:
    """The default routes in this system's table."""
    return re.findall(_DEFAULT_ROUTES.get(system, _DEFAULT_ROUTES["linux"]), table, re.MULTILINE)


def _table() -> str:
    if command := _COMMANDS.get(sys.platform):
        return subprocess.check_output(command, timeout=2).decode(errors="replace")
    return Path("/proc/net/route").read_text(errors="replace")
