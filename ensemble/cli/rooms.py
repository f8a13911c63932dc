"""The commands that run a room."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import (
    Audio,
    Broker,
    HttpPort,
    Lan,
    ModelFile,
    MqttPort,
    NoBrowser,
    RoomName,
)
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.console.context import Console

app = Typer()
RecordTo = Annotated[Path | None, Option("--record", help="A WAV file for the mix.")]


@app.command()
def demo(
    seconds: Annotated[float, Option(min=1, max=3600, help="The length of the music.")] = 83,
    record: RecordTo = None,
    no_browser: NoBrowser = False,
    audio: Audio = "auto",
    mqtt_port: MqttPort = 0,
    http_port: HttpPort = None,
) -> None:
    """Hear five simulated watches play a piece. It enters no history."""
    import asyncio

    from ensemble.cli.hosting import host
    from ensemble.cli.view import show
    from ensemble.console.serving import Doors
    from ensemble.room.demo import demo_setup, perform
    from ensemble.room.server import Options

    async def play(console: "Console") -> None:
        async with asyncio.TaskGroup() as tasks:
            view = tasks.create_task(show(console.server))
            await perform(console.server, seconds)
            view.cancel()

    options = Options(mqtt_port=mqtt_port, audio=audio, record=record)
    host(demo_setup(), options, Doors(http_port, history=False), play, browser=not no_browser)


@app.command()
def serve(
    setup: Annotated[Path | None, Argument(help="A set-up file, in TOML.")] = None,
    model: ModelFile = None,
    mode: Annotated[str | None, Option(help="free or sync.")] = None,
    tempo: Annotated[float | None, Option(help="Beats a minute.")] = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    http_port: HttpPort = None,
    https_port: Annotated[
        int | None, Option(min=0, max=65535, help="The phones' port, with --lan.")
    ] = None,
    osc_port: Annotated[
        int | None, Option(min=0, max=65535, help="A UDP port for OSC apps.")
    ] = None,
    lan: Lan = False,
    audio: Audio = "auto",
    block: Annotated[int | None, Option(min=32, max=4096, help="Frames in an audio block.")] = None,
    record: RecordTo = None,
    midi: Annotated[
        str | None, Option(help="A MIDI output's name, virtual, or tcp:HOST:PORT.")
    ] = None,
    osc_out: Annotated[str | None, Option(help="HOST:PORT to send notes and gait to.")] = None,
    no_history: Annotated[
        bool, Option("--no-history", help="Keep nothing of the session.")
    ] = False,
    no_browser: NoBrowser = False,
) -> None:
    """Run a room until Ctrl-C."""
    from ensemble.cli.hosting import host
    from ensemble.cli.view import show
    from ensemble.console.serving import Doors
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup, read_setup

    given = {"model": model and str(model.absolute()), "mode": mode, "tempo": tempo}
    chosen = read_setup(setup) if setup else Setup.checked({}, "")
    host(
        chosen.changed({name: value for name, value in given.items() if value is not None}),
        Options(room, broker, mqtt_port, lan, audio, record, block),
        Doors(http_port, https_port, osc_port, midi, osc_out, history=not no_history),
        lambda console: show(console.server),
        browser=not no_browser,
    )


@app.command()
def record(
    folder: Annotated[Path, Argument(help="The set's folder, which is made or added to.")],
    gestures: Annotated[
        list[str] | None, Argument(help="Any names. The default is the nine.")
    ] = None,
    takes: Annotated[int, Option(min=1, max=50, help="New takes of each gesture.")] = 3,
    rest: Annotated[bool, Option("--rest", help="Also record ten seconds of rest.")] = False,
    device: Annotated[
        str | None, Option(help="The watch. The default is the first to join.")
    ] = None,
    out: Annotated[Path | None, Option(help="The model. The default is in the folder.")] = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    lan: Lan = False,
    audio: Audio = "auto",
) -> None:
    """Be led through the takes of a gesture set, and train its model."""
    from ensemble.cli.hosting import host
    from ensemble.cli.lesson import lead
    from ensemble.console.serving import Doors
    from ensemble.gestures.folder import SetFolder
    from ensemble.gestures.sets import LONGEST_LABEL, REST, tidy_label
    from ensemble.motion.wrist import GESTURES
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup

    names = [tidy_label(name) for name in gestures or GESTURES]
    if not all(0 < len(name) <= LONGEST_LABEL for name in names):
        raise EnsembleError(f"A gesture's name needs 1 to {LONGEST_LABEL} letters.")
    wanted, kept = [name for name in names for _ in range(takes)] + [REST] * rest, SetFolder(folder)
    host(
        Setup.checked({"mode": "free", "players": [{"mute": True}] * 5}, ""),
        Options(room, broker, mqtt_port, lan, audio, spare_recording=False),
        Doors(history=False),
        lambda console: lead(console, kept, wanted, device, out or folder / "model.safetensors"),
    )
