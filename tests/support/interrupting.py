"""Stops a piece of work at any one of its steps: a change to a file, or a statement to the store."""

import contextlib
import errno
import multiprocessing
import os
import sqlite3
import threading
from pathlib import Path

import pytest

from ensemble import EnsembleError

_ON_FILES = ("mkdir", "open", "fsync", "replace", "rename", "unlink", "rmdir")
_NEED_NO_SPACE = ("replace", "rename", "unlink", "rmdir")


def ctrl_c(what, is_first):
    if is_first:
        raise KeyboardInterrupt


def no_space(what, is_first):
    if what == "sql":
        raise sqlite3.OperationalError("database or disk is full")
    if what not in _NEED_NO_SPACE:
        raise OSError(errno.ENOSPC, "No space left on device")


def crash(what, is_first):
    """As a kill, in this process: no step works any more, so nothing can be tidied up."""
    raise SystemExit


def _kill(what, is_first):
    os._exit(9)


def interrupted(work, step, failure):
    """Do the work, failing from this step on. It gives what was raised, or None if it got through."""
    thread, taken = threading.get_ident(), 0

    def take(what):
        nonlocal taken
        if threading.get_ident() == thread:
            taken += 1
            if taken > step:
                failure(what, taken == step + 1)

    def counted(name, real):
        def call(target, *rest, **options):
            # The system frees a dead process's locks, and making a folder that is there is no step.
            is_there = name == "mkdir" and Path(target).is_dir()
            if not (str(target).endswith(".lock") or is_there):
                take(name)
            return real(target, *rest, **options)

        return call

    class Counted(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.split()[0] not in ("SELECT", "PRAGMA") or "checkpoint" in statement:
                take("sql")
            return super().execute(statement, *values)

        def __exit__(self, kind, *rest):
            if kind is None and self.in_transaction:
                try:
                    take("sql")
                except BaseException:
                    self.rollback()
                    raise
            return super().__exit__(kind, *rest)

    connect = sqlite3.connect
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, factory=Counted, **k))
        for name in _ON_FILES:
            patch.setattr(os, name, counted(name, getattr(os, name)))
        try:
            work()
        except (EnsembleError, KeyboardInterrupt, SystemExit) as error:
            return error
    return InterruptedError() if taken > step else None


def killed(work, step):
    """Do the work in a process that dies at this step, and say whether it did."""
    if "forkserver" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__, "tests.support.clinic"])
    else:
        context = multiprocessing.get_context("spawn")
    process = context.Process(target=_die, args=(work, step, os.environ["ENSEMBLE_HOME"]))
    with contextlib.closing(process):
        process.start()
        process.join()
        assert process.exitcode in (0, 9)
        return process.exitcode == 9


def _die(work, step, home):
    os.environ["ENSEMBLE_HOME"] = home
    assert interrupted(work, step, _kill) is None
