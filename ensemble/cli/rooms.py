"""The command that runs a room."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from ensemble.cli.common import (
    Audio,
    Broker,
    How,
    HttpPort,
    ModelFile,
    MqttPort,
    NoBrowser,
    RecordTo,
    RoomName,
)

app = Typer()


@app.command()
def serve(
    context: Context,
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
    lan: Annotated[
        bool,
        Option("--lan/--no-lan", help="Open the room to the local network, or keep it closed."),
    ] = False,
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
    song: Annotated[Path | None, Option(help="A song file, which waits for the players.")] = None,
    how: Annotated[How, Option(help="How that song is played.")] = How.LEAD,
) -> None:
    """Run a room until Ctrl-C."""
    from ensemble.cli.hosting import host
    from ensemble.cli.view import show
    from ensemble.console.opening import Opening
    from ensemble.console.serving import Doors
    from ensemble.music.songs.reading import read_song
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup, read_setup
    from ensemble.settings import read_toml, word
    from ensemble.store.preferences import Chosen

    given = {"model": model and str(model.absolute()), "mode": mode, "tempo": tempo}
    chosen = read_setup(setup) if setup else Setup.checked({}, "")
    sources = {name: context.get_parameter_source(name) for name in Chosen.model_fields}
    flags = {name for name, source in sources.items() if source and source.name == "COMMANDLINE"}
    flags |= {name for name, value in given.items() if value is not None}
    flags |= {str(word(name)) for name in (read_toml(setup) if setup else ())}
    host(
        chosen.changed({name: value for name, value in given.items() if value is not None}),
        Options(room, broker, mqtt_port, lan, audio, record, block),
        Doors(
            http_port,
            https_port,
            osc_port,
            midi,
            osc_out,
            not no_history,
            Opening(read_song(song) if song else None, how),
            frozenset(flags),
            resumes=not no_history,
        ),
        lambda console: show(console.server),
        browser=not no_browser,
    )
