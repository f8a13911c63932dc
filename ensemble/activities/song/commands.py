"""The command that plays a piece with simulated watches."""

from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ensemble.activities.song import song_commands
from ensemble.cli.common import (
    Audio,
    HttpPort,
    MqttPort,
    NoBrowser,
    RecordTo,
)

if TYPE_CHECKING:
    from ensemble.console.context import Console

app = Typer()
app.add_typer(song_commands.app, name="song")


@app.command()
def demo(
    seconds: Annotated[float, Option(min=1, max=3600, help="The length of the music.")] = 83,
    record: RecordTo = None,
    no_browser: NoBrowser = False,
    audio: Audio = "auto",
    mqtt_port: MqttPort = 0,
    http_port: HttpPort = None,
) -> None:
    """Hear five simulated watches carry a song, and then play a routine. It enters no history."""
    import asyncio

    from ensemble.activities.song.demo import demo_setup, perform
    from ensemble.cli.hosting import host
    from ensemble.cli.view import show
    from ensemble.console.serving import Doors
    from ensemble.room.server import Options

    async def play(console: "Console") -> None:
        async with asyncio.TaskGroup() as tasks:
            view = tasks.create_task(show(console.server))
            await perform(console.server, seconds)
            view.cancel()

    options = Options(mqtt_port=mqtt_port, audio=audio, record=record)
    doors = Doors(http_port, history=False, flags=frozenset({"lan", "bluetooth", "usb"}))
    host(demo_setup(), options, doors, play, browser=not no_browser)
