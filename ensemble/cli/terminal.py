"""Printing that never waits. A terminal stops taking text at Ctrl-S, or at a click on Windows."""

import contextlib
import ctypes
import io
import queue
import sys
from collections.abc import Iterator
from typing import TextIO

from ensemble.supervision import start_thread

MOST_WAITING = 10_000
"""Beyond so many writes, the further ones are dropped."""
_STDOUT_HANDLE, _ESCAPE_CODES = -11, 4
_waiting: queue.Queue[tuple[TextIO, str] | None] = queue.Queue(MOST_WAITING)


class _QueuedStream(io.TextIOBase):
    """Stands in for standard output or error."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._is_terminal = stream, stream.isatty()

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # Libraries try bytes, to tell what kind of stream it is.
            raise TypeError("write() takes text")
        with contextlib.suppress(queue.Full):
            _waiting.put_nowait((self._stream, text))
        return len(text)

    def isatty(self) -> bool:
        return self._is_terminal

    def fileno(self) -> int:
        return self._stream.fileno()

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self._stream.encoding

    @property
    def errors(self) -> str | None:  # type: ignore[override]
        return self._stream.errors


@contextlib.contextmanager
def printing_aside() -> Iterator[None]:
    """Have a thread write all that is printed, in order. Only the block's end waits for it."""
    _allow_escape_codes()
    streams = sys.stdout, sys.stderr
    printer = start_thread("terminal", _print_waiting)
    sys.stdout, sys.stderr = map(_QueuedStream, streams)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams
        _waiting.put(None)
        printer.join()


def is_behind() -> bool:
    """Whether something that was printed has not reached the terminal yet."""
    return bool(_waiting.unfinished_tasks)


def catch_up() -> None:
    """Wait until it has. This is never for the room's own thread."""
    _waiting.join()


def _print_waiting() -> None:
    while True:
        piece = _waiting.get()
        try:
            if piece is None:
                return
            stream, text = piece
            with contextlib.suppress(OSError, ValueError):  # The terminal has been closed.
                stream.write(text)
                stream.flush()
        finally:
            _waiting.task_done()


def _allow_escape_codes() -> None:
    """Without them, rich moves Windows' cursor by calls of its own, ahead of the text that waits."""
    if sys.platform == "win32":
        kernel, mode = ctypes.WinDLL("kernel32"), ctypes.c_ulong()
        kernel.GetStdHandle.restype = ctypes.c_void_p
        handle = ctypes.c_void_p(kernel.GetStdHandle(_STDOUT_HANDLE))
        if kernel.GetConsoleMode(handle, ctypes.byref(mode)):
            kernel.SetConsoleMode(handle, mode.value | _ESCAPE_CODES)
