"""Runs long work as an `ensemble` command in a process of its own, so that no note waits for it."""

import asyncio
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import psutil

from ensemble.console.wording import error_for_a_page
from ensemble.errors import EnsembleError
from ensemble.scratch import own_folder, remove_leftovers

_AT_ONCE = 2


class Jobs:
    """The work under way, and a folder for what it makes, which goes when the room stops."""

    def __init__(self) -> None:
        self.progress: dict[str, float] = {}
        self._running: set[subprocess.Popen[str]] = set()
        self._slots = asyncio.Semaphore(_AT_ONCE)
        self._folder = own_folder()
        remove_leftovers()

    def path(self, name: str) -> Path:
        """A place for a file."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._folder / name

    async def run(self, title: str, *arguments: object) -> dict[str, Any]:
        """The command's JSON. Its error, if it fails, is raised in words for a page."""
        async with self._slots:
            try:
                self.progress[title] = 0
                return await asyncio.to_thread(self._run, title, [str(a) for a in arguments])
            finally:
                self.progress.pop(title, None)

    def close(self) -> None:
        """End all work."""
        for process in list(self._running):
            process.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _run(self, title: str, arguments: list[str]) -> dict[str, Any]:
        quiet = {"ENSEMBLE_PROGRESS": "1", "OMP_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        with (
            tempfile.TemporaryFile() as result,
            subprocess.Popen(
                [sys.executable, "-P", "-m", "ensemble", *arguments, "--json"],
                stdin=subprocess.DEVNULL,
                stdout=result,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                env=os.environ | quiet,
            ) as process,
        ):
            self._running.add(process)
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
            last = f"{title} was stopped."
            assert process.stderr
            for line in process.stderr:
                if line.startswith("progress "):
                    self.progress[title] = float(line.split()[1])
                else:
                    last = line.strip() or last
            self._running.discard(process)
            if process.wait():
                said = last.removeprefix("ensemble: ").replace(f"{self._folder}{os.sep}", "")
                raise EnsembleError(error_for_a_page(said))
            result.seek(0)
            return dict(json.load(result))
