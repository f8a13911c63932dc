"""The log of faults, in the home folder. It can be sent to anybody, as it can hold no name.

Nothing is scrubbed. An entry is built from the program's own identifiers and from whole numbers:
never from a message, a path, or the name of a thread or task, any of which may name a person.
"""

import builtins
import contextlib
import errno
import functools
import logging
import re
import sys
import time
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType, TracebackType

import msgspec

from ensemble import __version__
from ensemble.errors import EnsembleError
from ensemble.files import home

FOLDER = "log"
LARGEST = 250_000
"""In bytes. A file of this size becomes the older one, in place of the one before."""
_NEWER, _OLDER = "faults.jsonl", "faults.1.jsonl"
_REPEAT_S = 60.0
_MOST_FRAMES = 12
_PACKAGE = Path(__file__).parent
_PRINTED_FRAME = re.compile(r'\s*File "(.+)", line (\d+)')
_written_at: dict[tuple[object, ...], float] = {}


class Entry(msgspec.Struct, frozen=True):
    """One fault, which is one line of JSON."""

    format: int
    time: str
    version: str
    source: str
    """The code that reported it, or the module of the child process that ended."""
    errors: list[str]
    """The exception's class, and then those of its causes."""
    frames: list[str]
    """Where it was raised, the innermost last."""
    numbers: list[int]
    """Such as an exit status."""

    def __str__(self) -> str:
        what = " from ".join(self.errors) or "A fault"
        numbers = f" {self.numbers}" if self.numbers else ""
        where = f", at {' < '.join(self.frames[:-4:-1])}" if self.frames else ""
        return f"{self.time} ({self.version}) {what}{numbers} in {self.source}{where}"


class _Handler(logging.Handler):
    """Keeps where a record was made, its exception and its whole numbers. Its words are left out."""

    def emit(self, record: logging.LogRecord) -> None:
        numbers = [each for each in record.args or () if type(each) is int]
        error = record.exc_info[1] if record.exc_info else None
        write(f"{record.name}.{record.funcName}:{record.lineno}", error, numbers)


_HANDLER = _Handler(logging.WARNING)


def start() -> None:
    """Log this process's warnings and uncaught exceptions. They are still printed, in full."""
    assert logging.lastResort
    for handler in (_HANDLER, logging.lastResort):
        logging.getLogger("ensemble").addHandler(handler)
    sys.excepthook = _uncaught


def write(source: str, error: BaseException | None = None, numbers: Iterable[int] = ()) -> None:
    """Add an entry. `source` must be a constant of the program."""
    chain = _chain(error)
    frames = [place for each in reversed(chain[:2]) for place in _places(each)]
    _append(source, [_kind(each) for each in chain], frames, list(numbers))


def write_exit(module: str, status: int, printed: Iterable[str]) -> None:
    """Add the death of a child process, with what is safe of its last lines on standard error.

    That is the lines of our own files that a traceback names, and a built-in exception's class.
    """
    errors: list[str] = []
    frames: list[str] = []
    innermost_first = False
    for line in printed:
        innermost_first |= "(most recent call first)" in line
        if (frame := _PRINTED_FRAME.match(line)) and frame[1] in _our_modules():
            frames.append(f"{_our_modules()[frame[1]]}:{frame[2]}")
        kind = getattr(builtins, line.partition(":")[0].rstrip(), None)
        if isinstance(kind, type) and issubclass(kind, BaseException):
            errors = [kind.__name__]
    _append(module, errors, frames[::-1] if innermost_first else frames, [status])


def last_faults(count: int = 10) -> list[Entry]:
    """The latest entries, the newest last. A line that is damaged is passed over."""
    entries = []
    for name in (_OLDER, _NEWER):
        with contextlib.suppress(OSError, EnsembleError):
            for line in (home() / FOLDER / name).read_bytes().splitlines():
                with contextlib.suppress(ValueError, msgspec.DecodeError):
                    entries.append(msgspec.json.decode(line, type=Entry))
    return entries[-count:]


@functools.cache
def _our_modules() -> dict[str, str]:
    """The name of each, by its file."""
    return {
        str(path): ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for path in _PACKAGE.rglob("*.py")
    }


def _uncaught(kind: type[BaseException], error: BaseException, tb: TracebackType | None) -> None:
    if isinstance(error, Exception):
        write("an uncaught exception", error.with_traceback(tb))
    sys.__excepthook__(kind, error, tb)


def _append(source: str, errors: list[str], frames: list[str], numbers: list[int]) -> None:
    """The file is open for one write only, as several processes share it."""
    with contextlib.suppress(
        OSError, EnsembleError
    ):  # A full disk is no reason for a second fault.
        path, now = home() / FOLDER / _NEWER, time.monotonic()
        fault = (path, source, *errors, *frames, *numbers)
        if fault in _written_at and now - _written_at[fault] < _REPEAT_S:
            return
        _written_at[fault] = now
        when = time.strftime("%Y-%m-%d %H:%M:%S")
        entry = Entry(1, when, __version__, source, errors, frames[-_MOST_FRAMES:], numbers)
        path.parent.mkdir(exist_ok=True)
        with path.open("ab") as file:
            file.write(msgspec.json.encode(entry) + b"\n")
        if path.stat().st_size >= LARGEST:
            path.replace(path.with_name(_OLDER))


def _chain(error: BaseException | None) -> list[BaseException]:
    """An exception and its causes. Of a group, the first stands for all."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        if isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        else:
            chain.append(error)
            error = error.__cause__ or error.__context__
    return chain


def _kind(error: BaseException) -> str:
    """Its class, with the system's or SQLite's symbol for it."""
    kind = type(error)
    name = f"{kind.__module__}.{kind.__qualname__}".removeprefix("builtins.")
    if isinstance(error, OSError) and error.errno and error.errno in errno.errorcode:
        return f"{name} {errno.errorcode[error.errno]}"
    return f"{name} {getattr(error, 'sqlite_errorname', '')}".rstrip()


def _places(error: BaseException) -> list[str]:
    """Our own frames, and the innermost, which may be a library's."""
    frames = traceback.walk_tb(error.__traceback__)
    places = [f"{_module(frame)}.{frame.f_code.co_name}:{line}" for frame, line in frames]
    return [place for place in places[:-1] if place.startswith("ensemble.")] + places[-1:]


def _module(frame: FrameType) -> str:
    return str(getattr(frame.f_globals.get("__spec__"), "name", "__main__"))
