"""The saved set-ups as plain tables, for finding and removing what they hold of a person."""

import contextlib
from collections.abc import Collection
from pathlib import Path

import tomli_w

from ensemble.errors import EnsembleError
from ensemble.files import home, write_whole
from ensemble.settings import read_toml
from ensemble.store.visits import Fields

_THE_SEATS_OWN = ("device", "pan", "mute")


def saved_setups() -> dict[Path, Fields]:
    """Each set-up in the home folder. One that cannot be read is left as it is."""
    found = {}
    for path in sorted((home() / "setups").glob("*.toml")):
        with contextlib.suppress(EnsembleError):
            found[path] = read_toml(path)
    return found


def save_table(setup: Fields, path: Path) -> None:
    """Write a set-up."""
    write_whole(path, tomli_w.dumps(setup).encode())


def seats_of(setup: Fields) -> list[Fields]:
    """A set-up's seats."""
    seats = setup.get("players")
    if not isinstance(seats, list | tuple):
        return []
    return [seat for seat in seats if isinstance(seat, dict)]


def cleared(seat: Fields) -> Fields:
    """A seat with none of its guest's settings."""
    return {name: seat[name] for name in _THE_SEATS_OWN if name in seat}


def without(setup: Fields, ids: Collection[str], gone: Collection[Path], folder: Path) -> Fields:
    """A set-up without a person, and without the models that go with them.

    Its relative paths start from `folder`.
    """

    def uses_what_goes(part: Fields) -> bool:
        return bool(part.get("model")) and folder / str(part["model"]) in gone

    def kept(seat: Fields) -> Fields:
        if seat.get("copy_of") in ids:
            return cleared(seat)
        if uses_what_goes(seat) or (uses_what_goes(setup) and not seat.get("model")):
            return {name: seat[name] for name in seat if name not in ("model", "sounds", "off")}
        return seat

    changed = dict(setup)
    if uses_what_goes(setup):
        del changed["model"]
    if seats_of(setup):
        changed["players"] = [kept(seat) for seat in seats_of(setup)]
    if "people" in setup:
        changed["people"] = [person for person in setup["people"] if person not in ids]
    return changed
