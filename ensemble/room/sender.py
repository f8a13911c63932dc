"""Sends timed messages to one port from a thread of its own, and sees that every note ends."""

import contextlib
import heapq
import itertools
import math
import sys
import threading
import time
from collections.abc import Sequence
from typing import Any, Protocol

from msgspec.structs import replace

from ensemble import log
from ensemble.clock import Clock
from ensemble.music.notes import HOLD_LASTS_S, Held
from ensemble.supervision import start_thread

MOST_WAITING = 5000
_AT_ONCE = 0.0
_LOOK_EVERY_S = 0.05
_CLOSING_S = 1.0
_RETRY_S = 1.0
_COARSE_S = 0.02 if sys.platform == "win32" else 0.0
"""Windows ends a wait on a lock only at a tick of 15.6 ms. `time.sleep` has a finer timer."""
_NAP_S = 0.001


class Port(Protocol):
    """Where messages go. Any call but `ends_note` may block or fail."""

    def send(self, message: Any) -> None:
        """Send one message."""

    def ends_note(self, message: Any) -> bool:
        """Whether a note would stick without this message."""

    def hold(self, held: Held) -> None:
        """Start, steer or end a held note."""

    def keep_alive(self, now: float) -> None:
        """Do what the listener needs between messages."""

    def reopen(self) -> None:
        """Open the port afresh after a failure, with no note left on."""

    def close(self) -> None:
        """Let the port go."""


class Sender:
    """A full queue refuses new notes, but never the end of one.

    Held notes lapse by the thread's own reckoning, so they end even while the room stalls.
    A port that fails is opened again each second. What falls due meanwhile is dropped, since it
    would come late.
    """

    def __init__(self, port: Port, clock: Clock) -> None:
        self.failing = False
        """Whether the port has failed, and has taken no message since."""
        self._port, self._clock = port, clock
        self._open, self._reopened_at = True, -math.inf
        self._due: list[tuple[float, int, Any]] = []
        self._count = itertools.count()
        self._held: dict[int, tuple[float, Held]] = {}
        """For each seat that has not been given its end: when its note lapses, and how it is."""
        self._closing = False
        self._changed = threading.Condition()
        self._thread = start_thread("output of notes", self._run)

    def send(self, timed: Sequence[tuple[float, Any]]) -> bool:
        """Take all of a note's messages, or none, and say which."""
        with self._changed:
            if len(self._due) >= MOST_WAITING:
                return False
            for at, message in timed:
                self._put(at, message)
            return True

    def hold(self, held: Held) -> bool:
        """Start, steer or end a held note at once, and say whether there was room to."""
        if held.level <= 0:
            self.release(held.seat)
            return True
        with self._changed:
            if taken := self.send([(_AT_ONCE, held)]):
                self._held[held.seat] = self._clock() + HOLD_LASTS_S, held
            return taken

    def release(self, seat: int) -> None:
        """End a seat's held note, if it has one."""
        with self._changed:
            if seat in self._held:
                _, held = self._held.pop(seat)
                self._put(_AT_ONCE, replace(held, level=0))

    def silence(self) -> None:
        """Cancel what waits, except the ends of notes, which are sent at once."""
        with self._changed:
            waiting, self._due = sorted(self._due), []
            for _, _, message in waiting:
                is_held = isinstance(message, Held)
                if message.level <= 0 if is_held else self._port.ends_note(message):
                    self._put(_AT_ONCE, message)
            for seat in list(self._held):
                self.release(seat)

    def close(self) -> None:
        """End every note and close the port. One that hangs is not waited for long."""
        with self._changed:
            self.silence()
            self._closing = True
            self._changed.notify()
        self._thread.join(_CLOSING_S)

    def _put(self, at: float, message: Any) -> None:
        heapq.heappush(self._due, (at, next(self._count), message))
        self._changed.notify()

    def _run(self) -> None:
        while not self._closing or self._due:
            message = self._next()
            if not self._delivered(message):
                self._delivered(message)  # The port may open again at once.
        with contextlib.suppress(Exception):
            self._port.close()

    def _delivered(self, message: Any) -> bool:
        """Pass a message on, or with none only keep the port alive, and say whether that went well."""
        now = self._clock()
        if not self._open and (self._closing or now - self._reopened_at < _RETRY_S):
            return False
        try:
            if not self._open:
                self._reopened_at = now
                self._port.reopen()
                self._open = True
            if isinstance(message, Held):
                self._port.hold(message)
            elif message is not None:
                self._port.send(message)
            self._port.keep_alive(now)
        except Exception as error:  # Each back end has errors of its own.
            if not self.failing:
                log.write("a MIDI or OSC port", error)
            self._open, self.failing = False, True
            return False
        self.failing &= message is None
        return True

    def _next(self) -> Any:
        """The message that is due, or after a short wait none."""
        with self._changed:
            now = self._clock()
            for seat in [seat for seat, (lapses, _) in self._held.items() if lapses < now]:
                self.release(seat)
            wait_s = self._due[0][0] - now if self._due else _LOOK_EVERY_S
            if wait_s <= 0:
                return heapq.heappop(self._due)[2]
            if wait_s > _COARSE_S:
                self._changed.wait(min(wait_s - _COARSE_S, _LOOK_EVERY_S))
                return None
        time.sleep(min(wait_s, _NAP_S))
        return None
