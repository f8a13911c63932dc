"""A helper process that talks in lines of JSON, and never outlives its parent.

The child ends when its standard input does, which happens even if the parent is killed.
"""

import contextlib
import faulthandler
import os
import queue
import select
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any

import msgspec

from ensemble import log
from ensemble.errors import Code, EnsembleError

_BACKLOG = 2000
_WHOLE_WRITE = 512
"""POSIX promises that a pipe with any room takes so many bytes at once."""
_LAST_LINES = 80


class Child:
    """The parent's end. Neither starting nor sending blocks, whatever the child does.

    A child that it is `replacing` is closed first, with this much patience.
    """

    def __init__(
        self,
        module: str,
        first_message: object,
        *,
        replacing: "Child | None" = None,
        patience_s: float = 0,
    ) -> None:
        self.dropped = 0
        self._module = module
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._queued = self._written = 0
        self._closed = self._killed = False
        self._inbox: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._replacing = replacing
        self._launched = threading.Event()
        self.send(first_message)
        threading.Thread(target=self._run, args=[patience_s], name=module, daemon=True).start()

    @property
    def pid(self) -> int:
        """The child's process id, once it has one."""
        self._launched.wait()
        assert self._process
        return self._process.pid

    @property
    def alive(self) -> bool:
        """Whether the child still runs, or is about to."""
        return not self._launched.is_set() or bool(self._process and self._process.poll() is None)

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
        if reply and "error" not in reply:
            return reply
        self.close()
        if error := reply.get("error"):
            raise EnsembleError.unpacked(error)
        raise EnsembleError(
            f"{self._module} did not start.",
            cure="Press Check this computer, under This computer.",
            terminal_cure="Run `ensemble doctor`, or set ENSEMBLE_DEBUG=1 to see why.",
            code=Code.FAILED,
        )

    def replies(self) -> list[dict[str, Any]]:
        """What the child has said since the last call."""
        said = [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [reply for reply in said if reply]

    def close(self, patience_s: float = 5) -> None:
        """Ask the child to finish, and wait until it has gone."""
        self._closed = True
        self._outbox.put(b"")
        self._launched.wait()
        if not self._process:
            return
        try:
            self._process.wait(patience_s)
        except subprocess.TimeoutExpired:
            self._killed = True
            self._process.kill()
            self._process.wait()

    def _wrote_at_once(self, line: bytes) -> bool:
        """Windows cannot say whether a pipe has room, so there every line waits for the thread."""
        pipe = self._process.stdin if self._process else None
        if sys.platform == "win32" or self._closed or len(line) > _WHOLE_WRITE or not pipe:
            return False
        try:
            has_room = bool(select.select([], [pipe], [], 0)[1])
            return has_room and os.write(pipe.fileno(), line) > 0
        except (OSError, ValueError):
            return False

    def _run(self, patience_s: float) -> None:
        try:
            if self._replacing:
                self._replacing.close(patience_s)
            self._process = process = self._launch()
        except OSError as error:
            log.write(self._module, error)
            self._inbox.put({})
            return
        finally:
            self._replacing = None
            self._launched.set()
        for pump in (self._read, self._log_death):
            threading.Thread(target=pump, args=[process], name=self._module, daemon=True).start()
        self._write(process)

    def _launch(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", self._module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Sound libraries chatter on standard error, which would tear the terminal view.
            stderr=None if os.environ.get("ENSEMBLE_DEBUG") else subprocess.PIPE,
            start_new_session=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYO_GUI_WX": "0"},
        )

    def _write(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        with contextlib.suppress(OSError), process.stdin as pipe:
            while line := self._outbox.get():
                pipe.write(line)
                pipe.flush()
                self._written += 1

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with process.stdout as pipe:
            for line in pipe:
                with contextlib.suppress(msgspec.DecodeError):
                    self._inbox.put(msgspec.json.decode(line))
        self._inbox.put({})

    def _log_death(self, process: subprocess.Popen[bytes]) -> None:
        """A crash, or a failed import, leaves its only trace on standard error."""
        last_lines: deque[bytes] = deque(maxlen=_LAST_LINES)
        if process.stderr:
            with process.stderr as pipe:
                last_lines.extend(pipe)
        if (status := process.wait()) and not self._killed:
            printed = (line.decode(errors="replace") for line in last_lines)
            log.write_exit(self._module, status, printed)


class Parent:
    """The child's end. Whatever libraries print goes to standard error, and not to the parent."""

    def __init__(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        self._replies, self._sending = os.dup(1), threading.Lock()
        os.dup2(2, 1)
        log.start()
        if sys.platform != "win32":  # There it also reports exceptions that drivers handle.
            faulthandler.enable(all_threads=False)

    def lines(self) -> Iterator[bytes]:
        """The parent's messages, until it closes or dies."""
        return iter(sys.stdin.buffer.readline, b"")

    def reply(self, **fields: object) -> None:
        """Tell the parent something, as these fields."""
        self.send(fields)

    def send(self, message: object) -> None:
        """Tell the parent something, from any thread."""
        with contextlib.suppress(OSError), self._sending:
            os.write(self._replies, msgspec.json.encode(message) + b"\n")
