"""Folders for a running room's passing files, such as uploads and reports on their way out."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil

from ensemble.errors import Code, EnsembleError
from ensemble.files import home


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
    """Remove what rooms that were killed have left, since it may hold anybody's data."""
    running = {f"room-{pid}" for pid in psutil.pids()}
    for folder in (home() / "work").glob("*"):
        if folder.name not in running:
            shutil.rmtree(folder, ignore_errors=True)
