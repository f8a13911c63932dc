"""Folders for a running room's passing files, such as uploads and reports on their way out."""

import os
import shutil
from pathlib import Path

import psutil

from ensemble.files import home


def own_folder() -> Path:
    """The folder of the room that runs in this process."""
    return home() / "work" / f"room-{os.getpid()}"


def remove_leftovers() -> None:
    """Remove what rooms that were killed have left, since it may hold anybody's data."""
    running = {f"room-{pid}" for pid in psutil.pids()}
    for folder in (home() / "work").glob("*"):
        if folder.name not in running:
            shutil.rmtree(folder, ignore_errors=True)
