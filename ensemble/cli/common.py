"""What the commands share: options, and ways of printing."""

import contextlib
import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum, auto
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
ModelFile = Annotated[
    Path | None, Option(help="A gesture model. The default is the starter model.")
]
Broker = Annotated[str | None, Option(help="A broker, as mqtt[s]://[user:password@]host[:port].")]
RoomName = Annotated[str, Option(help="The room's name in MQTT topics.")]
MqttPort = Annotated[
    int, Option(min=0, max=65535, help="The broker's port, or 0 for any free one.")
]
HttpPort = Annotated[int | None, Option(min=0, max=65535, help="The console's port.")]
Lan = Annotated[bool, Option("--lan", help="Open the room to the local network.")]
Audio = Annotated[str, Option(help="auto, none, jack, or a sound card's name or number.")]
RecordTo = Annotated[Path | None, Option("--record", help="A WAV file for the mix.")]
Paper = Annotated[bool, Option("--paper", help="Use the paper's method.")]
Name = Annotated[str, Argument(help="A person's name.")]
NoBrowser = Annotated[bool, Option("--no-browser", help="Do not open the console.")]


class How(StrEnum):
    """The ways in which a song can be played."""

    CARRY = auto()
    LEAD = auto()
    ALONG = auto()


_READ_OPTIONS: dict[str, tuple[type, str]] = {
    "unit": (str, "The file's unit: m/s2, g, mg, or one count's size, such as 1/256g."),
    "time_unit": (str, "The unit of its times: s, ms, us, ns, min or days."),
    "hz": (float, "Its sample rate, in place of any time column."),
    "columns": (str, "Its time, x, y and z columns, by name or number."),
    "axes": (str, "Where our x, y and z are in it, such as -y,x,z."),
    "part": (str, "The file in a zip, the sheet in a workbook, or the device in a file."),
    "encoding": (str, "Its text encoding."),
    "date_order": (str, "dmy or mdy."),
}


def reads_recordings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's options, which it receives together as `options`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        from ensemble.motion.options import ReadOptions

        command(options=ReadOptions(**{name: given.pop(name) for name in _READ_OPTIONS}), **given)

    # Typer finds a command's options in its signature, so the wrapper is given a new one.
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, Option(help=text)],
        )
        for name, (kind, text) in _READ_OPTIONS.items()
    ]
    with_options.__dict__["__signature__"] = inspect.Signature([*own, *added])
    with_options.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
    return with_options


def report(result: Mapping[str, Any], as_json: bool, *lines: str) -> None:
    """Print the result as JSON, or else the lines that say it in words."""
    print(json.dumps(result) if as_json else "\n".join(map(printable, lines)))


def say(text: str) -> None:
    """A remark that is no part of a command's result."""
    print(printable(text), file=sys.stderr, flush=True)


def is_job() -> bool:
    """Whether the console runs this command, and reads its `progress` and `error` lines."""
    return bool(os.environ.get("ENSEMBLE_PROGRESS"))


def printable(text: str) -> str:
    """Text in which no name can move the cursor or start a new line."""
    return "".join(c if c.isprintable() else " " for c in text)


@contextlib.contextmanager
def progress(doing: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, which is told the share that is done."""
    if is_job():
        # The cache makes each hundredth be said only once.
        told = functools.cache(lambda share: say(f"progress {share}"))
        yield lambda share: told(round(share, 2))
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(doing, total=1)
        yield lambda share: bar.update(task, completed=share)
