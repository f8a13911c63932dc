"""Runs long work as an `ensemble` command in a process of its own, so that no note waits for it."""

import asyncio
import contextlib
import json
import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from ensemble.errors import Code, EnsembleError
from ensemble.scratch import own_folder, remove_leftovers

_AT_ONCE = 2
_RAISED = re.compile(r"([\w.]+(?:Error|Exception))(?::|$)")
"""The kind of exception, on a traceback's last line."""
_log = logging.getLogger(__name__)


class _Job:
    """One command. `run` blocks, so it has a thread; `kill` may come from another, at any time."""

    def __init__(self, title: str, arguments: list[str]) -> None:
        self.title = title
        self.share = 0.0
        self._arguments = arguments
        self._process: subprocess.Popen[str] | None = None
        self._killed = False

    def kill(self) -> None:
        """End the process, even one that is only now starting."""
        self._killed = True
        if self._process:
            self._process.kill()

    def run(self, report: Callable[[float], object], folder: Path) -> dict[str, Any]:
        """The command's JSON."""
        quiet = {"ENSEMBLE_PROGRESS": "1", "OMP_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        with (
            tempfile.TemporaryFile() as result,
            subprocess.Popen(
                [sys.executable, "-P", "-m", "ensemble", *self._arguments, "--json"],
                stdin=subprocess.DEVNULL,
                stdout=result,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                env=os.environ | quiet,
            ) as process,
        ):
            self._process = process
            if self._killed:
                process.kill()
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
            error = crash = None
            assert process.stderr
            for line in process.stderr:
                if line.startswith("progress "):
                    report(float(line.split()[1]))
                elif line.startswith("error {"):
                    error = EnsembleError.unpacked(json.loads(line.removeprefix("error ")))
                elif raised := _RAISED.match(line):
                    crash = raised[1]
            if status := process.wait():
                raise (error or self._died(status, crash)).renamed(f"{folder}{os.sep}", "")
            result.seek(0)
            return dict(json.load(result))

    def _died(self, status: int, crash: str | None) -> EnsembleError:
        """The error of a command that gave none. Its last words may name a flag, or a person."""
        if self._killed or status < 0:
            return EnsembleError(f"{self.title} was stopped.", cure="Try again.", code=Code.STOPPED)
        _log.error("The job %s ended with status %d (%s)", self._arguments[0], status, crash)
        return EnsembleError(
            f"{self.title} met a fault in Ensemble{f' ({crash})' if crash else ''}.",
            cure="Try again. If it goes on, press Check this computer, under This computer.",
            code=Code.FAILED,
        )


class Jobs:
    """The work under way, and a folder for what it makes, which goes when the room stops."""

    def __init__(self) -> None:
        self._jobs: list[_Job] = []
        self._slots = asyncio.Semaphore(_AT_ONCE)
        self._folder = own_folder()
        remove_leftovers()

    @property
    def progress(self) -> dict[str, float]:
        """The share that is done, by title. Of jobs with one title, it is the oldest's."""
        return {job.title: job.share for job in reversed(self._jobs)}

    def path(self, name: str) -> Path:
        """A place for a file."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._folder / name

    async def run(
        self, title: str, *arguments: object, on_progress: Callable[[float], object] | None = None
    ) -> dict[str, Any]:
        """The command's JSON, or its error. Cancelling this kills the command.

        `on_progress` is told this job's own share that is done, on the event loop.
        """
        job = _Job(title, [str(argument) for argument in arguments])
        loop = asyncio.get_running_loop()

        def advance(share: float) -> None:
            job.share = share
            if on_progress:
                on_progress(share)

        def report(share: float) -> None:
            loop.call_soon_threadsafe(advance, share)

        self._jobs.append(job)
        try:
            async with self._slots:
                worker = loop.run_in_executor(None, job.run, report, self._folder)
                try:
                    return await asyncio.shield(worker)
                except asyncio.CancelledError:
                    job.kill()
                    # Once this has returned, the command writes nothing more.
                    await asyncio.gather(worker, return_exceptions=True)
                    raise
        finally:
            self._jobs.remove(job)

    def close(self) -> None:
        """End all work."""
        for job in self._jobs:
            job.kill()
        shutil.rmtree(self._folder, ignore_errors=True)
