"""The commands behind the files that are double-clicked."""

from typing import Annotated

from typer import Option, Typer

from ensemble.cli.common import HttpPort, NoBrowser, progress

app = Typer()


@app.command()
def launch(
    mqtt_port: Annotated[int | None, Option(min=0, max=65535, help="The broker's port.")] = None,
    http_port: HttpPort = None,
    no_browser: NoBrowser = False,
) -> None:
    """Start a room with the console's remembered choices, or open the one that was launched."""
    from ensemble.cli.launched import claim, run_room

    with claim() as running:
        if running:
            running.show(browser=not no_browser)
        else:
            run_room(mqtt_port, http_port, browser=not no_browser)


@app.command()
def prepare() -> None:
    """Compile now what a room or a training would compile at its first use."""
    from ensemble.cli.preparing import prepare_all

    with progress("Preparing") as report:
        prepare_all(report)
