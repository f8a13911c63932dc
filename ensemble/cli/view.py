"""A room in the terminal: its players, their gestures and the beat."""

import asyncio
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from ensemble.cli import terminal
from ensemble.cli.common import printable
from ensemble.room.server import Server
from ensemble.supervision import surviving

_FRESH_S = 0.35


async def show(server: Server) -> None:
    """Redraw the room on a terminal. Anywhere else, print its news line by line."""
    console, told = Console(), 0
    with Live(console=console, auto_refresh=False, transient=True) as live:
        while True:
            news = server.room.news
            already_told = max(len(news.latest) - (news.count - told), 0)
            for _, said in list(news.latest)[already_told:]:
                console.print(Text(printable(said.text)), soft_wrap=True)
            told = news.count
            if console.is_terminal and not terminal.is_behind():
                with surviving("terminal's view"):
                    live.update(picture(server.state()), refresh=True)
            await asyncio.sleep(0.12)


def picture(state: dict[str, Any]) -> Group:
    """One frame."""
    beat = int((state["now"] - state["origin"]) * state["tempo"] / 60) % state["bar"]
    beats = " ".join("●" if n == beat else "○" for n in range(state["bar"]))
    lag = f", lag {state['lag']} ({state['lag_s']:.2f} s)" if state["mode"] == "sync" else ""
    heading = (
        f"{beats}   {state['tempo']:g} BPM, {state['key']} {state['scale']}, {state['mode']}{lag}"
    )
    table = Table("Player", "Instrument", "Gesture", "Notes", "Late", "Link", box=None)
    for player in state["players"]:
        last, link = player["last"], player["link"]
        gesture = f"{last['gesture']} {last['confidence']:.0%}" if last else ""
        fresh = last and state["now"] - last["at"] < _FRESH_S
        table.add_row(
            Text(printable(player["name"])),
            player["instrument"],
            Text(printable(f"{gesture:24}"), "reverse" if fresh else ""),
            str(player["notes"]),
            str(player["late"]),
            link["warning"] or f"{link['state']}, {link['hz']:.0f} Hz",
        )
    dropped = f"{state['dropped']} broken messages dropped. " if state["dropped"] else ""
    body = table if state["players"] else Text("Waiting for a watch to join.")
    return Group(Text(heading, "bold"), body, Text(f"{dropped}Ctrl-C stops the room.", "dim"))
