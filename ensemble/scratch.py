"""Folders for a running room's passing files, such as uploads and reports on their way out."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil

from ensemble.errors import Code, EnsembleError
from ensemble.files import PARTIAL, home


def own_folder() -> Path:
    """The folder of the room that runs in this process."""
    return home() / "work" / f"room-{os.getpid()}"


def heard_folder() -> Path:
    """Where this room keeps the songs and recordings that it has made into small files."""
    return own_folder() / "heard"


def remove_heard() -> None:
    """Remove those files from every room. Whatever may still be heard is made again."""
    for folder in (home() / "work").glob("*/heard"):
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder on the home's own disk, for the length of the block."""
    try:
        own_folder().mkdir(parents=True, exist_ok=True)
        folder = tempfile.mkdtemp(dir=own_folder())
    except OSError as error:
        raise EnsembleError(
            f"{home()}: {error.strerror}.",
            cure="Check the disk's free space.",
            code=Code.UNAVAILABLE,
        ) from error
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_leftovers() -> None:
    """Remove what processes that were killed have left, since it may hold anybody's data."""
    # Listed before the processes are, so that nothing is taken from one that starts meanwhile.
    folders = list((home() / "work").glob("*"))
    notes = list((home() / PARTIAL).glob(".ensemble-*-*.v1.partial"))
    running = set(map(str, psutil.pids()))
    for folder in folders:
        if folder.name.removeprefix("room-") not in running:
            shutil.rmtree(folder, ignore_errors=True)
    for note in notes:
        if note.name.split("-")[1] not in running:
            with contextlib.suppress(OSError, ValueError):
                _remove_partial(note)


def _remove_partial(note: Path) -> None:
    """The note of a file on a drive that is unplugged waits for the drive to come back."""
    folder = Path(os.fsdecode(note.read_bytes()))
    if folder.is_dir():
        (folder / note.name).unlink(missing_ok=True)
        note.unlink()
