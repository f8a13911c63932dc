"""The command for the self-check."""

from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ensemble.cli import common
from ensemble.cli.common import (
    AsJson,
    Audio,
    Broker,
    Lan,
    MqttPort,
    Name,
    RoomName,
    say,
)

if TYPE_CHECKING:
    from ensemble.console.context import Console

app = Typer()


@app.command()
def check(
    name: Name,
    device: Annotated[
        str | None, Option(help="The watch. The default is the first to join.")
    ] = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    lan: Lan = False,
    audio: Audio = "auto",
    as_json: AsJson = False,
) -> None:
    """Be led through the self-check, and hear how it compares with earlier ones."""
    from ensemble.activities.check.live import latest_check, run_check
    from ensemble.cli.hosting import first_watch, host
    from ensemble.console.serving import Doors
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup

    async def lead(console: "Console") -> None:
        watch = await first_watch(console, device, say)
        person = await console.roster.confirm(watch, name or " ")
        assert person
        await run_check(
            console.room, watch, lambda e: say(f"{e.title}, after the bell: {e.instruction}")
        )
        found = await latest_check(console.roster, person)
        lines = [
            f"{e['title']}: {e['value']} {e['unit']}, {e['verdict']}" for e in found["exercises"]
        ]
        common.report(found, as_json, *lines, f"To practise: {found['practise']}.")

    options = Options(room, broker, mqtt_port, lan, audio, spare_recording=False)
    host(Setup.checked({"mode": "free"}, ""), options, Doors(), lead, tell=say)
