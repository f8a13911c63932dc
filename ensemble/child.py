"""A helper process that talks in lines of JSON, and never outlives its parent.

The child ends when its standard input does, which happens even if the parent is killed.
"""

import contextlib
import os
import queue
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

import msgspec

from ensemble.errors import EnsembleError

_BACKLOG = 2000
_WHOLE_WRITE = 512
"""POSIX promises that a pipe with any room takes so many bytes at once."""


class Child:
    """The parent's end. Sending never blocks, whatever the child does."""

    def __init__(self, module: str, first_message: object) -> None:
        self.dropped = 0
        self._module = module
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._queued = self._written = 0
        self._closed = False
        self._inbox: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        # Sound libraries chatter on standard error, which would tear the terminal view.
        chatter = None if os.environ.get("ENSEMBLE_DEBUG") else subprocess.DEVNULL
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=chatter,
            start_new_session=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYO_GUI_WX": "0"},
        )
        for pump in (self._write, self._read):
            threading.Thread(target=pump, name=module, daemon=True).start()
        self.send(first_message)

    @property
    def pid(self) -> int:
        """The child's process id."""
        return self._process.pid

    @property
    def alive(self) -> bool:
        """Whether the child still runs."""
        return self._process.poll() is None

    def send(self, message: object) -> None:
        """Pass a message on, or count it as dropped if the child has stopped reading.

        It is written at once if it can be, as the writing thread must wait for the GIL.
        """
        line = msgspec.json.encode(message, enc_hook=float) + b"\n"
        waiting = self._queued - self._written
        if not waiting and self._wrote_at_once(line):
            return
        if waiting < _BACKLOG:
            self._queued += 1
            self._outbox.put(line)
        else:
            self.dropped += 1

    def ready(self, timeout_s: float = 60) -> dict[str, Any]:
        """The child's first reply. If that is an error, or none comes, raise it."""
        try:
            reply = self._inbox.get(timeout=timeout_s)
        except queue.Empty:
            reply = {}
        if not reply or "error" in reply:
            self.close()
            cure = "Run `ensemble doctor`, or set ENSEMBLE_DEBUG=1 to see why."
            raise EnsembleError(reply.get("error", f"{self._module} did not start. {cure}"))
        return reply

    def replies(self) -> list[dict[str, Any]]:
        """What the child has said since the last call."""
        said = [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [reply for reply in said if reply]

    def close(self, patience_s: float = 5) -> None:
        """Ask the child to finish, and wait until it has gone."""
        self._closed = True
        self._outbox.put(b"")
        try:
            self._process.wait(patience_s)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _wrote_at_once(self, line: bytes) -> bool:
        """Windows cannot say whether a pipe has room, so there every line waits for the thread."""
        pipe = self._process.stdin
        if sys.platform == "win32" or self._closed or len(line) > _WHOLE_WRITE or not pipe:
            return False
        try:
            has_room = bool(select.select([], [pipe], [], 0)[1])
            return has_room and os.write(pipe.fileno(), line) > 0
        except (OSError, ValueError):
            return False

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while line := self._outbox.get():
                pipe.write(line)
                pipe.flush()
                self._written += 1

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for line in pipe:
                with contextlib.suppress(msgspec.DecodeError):
                    self._inbox.put(msgspec.json.decode(line))
        self._inbox.put({})


class Parent:
    """The child's end. Whatever libraries print goes to standard error, and not to the parent."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._replies = os.dup(1)
        os.dup2(2, 1)

    def lines(self) -> Iterator[bytes]:
        """The parent's messages, until it closes or dies."""
        return iter(sys.stdin.buffer.readline, b"")

    def reply(self, **fields: object) -> None:
        """Tell the parent something."""
        with contextlib.suppress(OSError):
            os.write(self._replies, msgspec.json.encode(fields) + b"\n")
