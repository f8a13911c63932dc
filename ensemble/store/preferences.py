"""What was chosen in the console for this computer, and is used again at the next start."""

import itertools
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import Field

from ensemble.errors import EnsembleError
from ensemble.files import home, write_whole
from ensemble.settings import Settings, read_toml

FILE = "preferences.toml"
VERSION = 1
_Text = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]


class Chosen(Settings):
    """Each choice is named as the flag that overrides it. Empty text or 0 is no choice."""

    audio: _Text = ""
    block: Annotated[int, Field(ge=0, le=4096)] = 0
    midi: _Text = ""
    osc_out: _Text = ""
    osc_port: Annotated[int, Field(ge=0, le=65_535)] = 0
    lan: bool = False
    bluetooth: dict[_Text, _Text] = Field(default_factory=dict, max_length=50)
    """The name of each sensor to connect, by its address."""
    usb: tuple[_Text, ...] = Field(default=(), max_length=50)
    """The ports of sensors on a cable."""
    song_folder: _Text = ""


class Preferences:
    """The remembered choices. A file that cannot be read never stops a room, and is never lost."""

    def __init__(self, flags: Collection[str] = ()) -> None:
        self.flags = frozenset(flags)
        """The choices that a flag overrides at this start. A flag is never remembered."""
        self.chosen, self.notice = _read(home() / FILE)

    @property
    def at_start(self) -> Chosen:
        """The choices that a room starts with: those that no flag overrides."""
        return Chosen.checked(self.chosen.model_dump(exclude=set(self.flags)), "")

    def change(self, **changes: object) -> None:
        """Remember these choices, beside any that another room has made meanwhile."""
        path = home() / FILE
        stored, fault = _read(path)
        changed = stored.changed(changes)
        if fault:
            self.notice = f"The choices that could not be read are kept in {_keep_aside(path)}."
        table = {"version": VERSION, **changed.model_dump(exclude_defaults=True)}
        write_whole(path, tomli_w.dumps(table).encode())
        self.chosen = changed


def adopt(path: Path) -> None:
    """Take a backup's choices if this computer has none, but none that would use the network."""
    if path.exists() and not (home() / FILE).exists():
        chosen, _ = _read(path)
        Preferences().change(**chosen.model_dump(exclude={"lan", "osc_out", "midi"}))


def _read(path: Path) -> tuple[Chosen, str]:
    """Every choice that can be read, and a notice if there is any that cannot."""
    if not path.exists():
        return Chosen(), ""
    try:
        table = read_toml(path)
    except EnsembleError:
        table = {}
    version = table.pop("version", None)
    if not isinstance(version, int):
        return Chosen(), _notice(f"The file {path} is damaged")
    if version > VERSION:
        return Chosen(), _notice(f"A newer Ensemble wrote {path}")
    sound = {name: value for name, value in table.items() if _is_choice(name, value)}
    faulty = ", ".join(name[:40] for name in [*sorted(table.keys() - sound.keys())][:5])
    notice = _notice(f"The file {path} has a mistake in {faulty}") if faulty else ""
    return Chosen.checked(sound, str(path)), notice


def _is_choice(name: str, value: Any) -> bool:
    try:
        Chosen.checked({name: value}, "")
    except EnsembleError:
        return False
    return True


def _notice(cause: str) -> str:
    return (
        f"{cause}, so not all of this computer's choices could be read. "
        "Choose them again under This computer. The old file will be kept."
    )


def _keep_aside(path: Path) -> Path:
    places = (path.with_stem(f"{path.stem}-unread-{number}") for number in itertools.count(1))
    try:
        return path.rename(next(place for place in places if not place.exists()))
    except OSError as error:
        raise EnsembleError(
            f"{path}: it cannot be moved aside: {error.strerror}. Remove it, and choose again."
        ) from error
