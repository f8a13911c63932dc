"""Writes to the store on a thread of its own, so that a slow or full disk never holds up a note."""

import json
import logging
import sqlite3
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

from ensemble import log, supervision
from ensemble.errors import EnsembleError
from ensemble.motion.recording import Recording
from ensemble.store.belongings import key_of
from ensemble.store.damage import DamagedStoreError, is_damage
from ensemble.store.database import connect
from ensemble.store.visits import Fields

_EVERY_S = 0.25
_MOST_WAITING = 20_000
"""About 20 minutes of five players. Beyond that, motion is let go first."""
_MOST_EVENTS = 5 * _MOST_WAITING
_AT_ONCE = 500
_UNSTORABLE = (OverflowError, sqlite3.ProgrammingError, sqlite3.InterfaceError, sqlite3.DataError)
"""The row's own values are at fault, so to try it again would only hold up all the others."""


class Writer:
    """Commits four times a second. What cannot be written waits, and is tried again."""

    def __init__(self) -> None:
        self.problem: str | None = None
        """Why nothing is being written, with its cure."""
        self.dropped = 0
        """How many events and batches of motion found no room to wait in."""
        self._waiting: deque[tuple[str, tuple[Any, ...]]] = deque()
        self._closing = False
        self._hurry = threading.Event()
        self._thread = supervision.start_thread("store", self._run)

    def session(self, session: str, started: float, zone_s: int) -> None:
        """Begin a session, unless it is there."""
        self._put(
            "INSERT OR IGNORE INTO sessions VALUES (?1, ?2, ?2, ?3, '[]')", session, started, zone_s
        )

    def went_on(self, session: str, until: float, recordings: list[str]) -> None:
        """Keep a session's end up to date, so that it is whole however the room stops."""
        query = "UPDATE sessions SET ended = ?, recordings = ? WHERE id = ?"
        if len(self._waiting) < _MOST_WAITING:
            self._put(query, until, json.dumps(recordings), session)

    def wearer(
        self, wearer: str, session: str, device: str, joined: float, person: str | None
    ) -> None:
        """Add a wearer, or say who an earlier one is."""
        self._put(
            "INSERT INTO wearers (id, session, device, joined, person) "
            "VALUES (?1, ?2, ?3, ?4, coalesce((SELECT person FROM merged WHERE id = ?5), ?5)) "
            "ON CONFLICT (id) DO UPDATE SET person = excluded.person",
            *(wearer, session, device, joined, person),
        )

    def event(self, wearer: str, t: float, kind: str, fields: Fields) -> None:
        """Add a note, a miss, or an activity's results."""
        text = json.dumps(fields, ensure_ascii=False)
        if self._has_room(_MOST_EVENTS):
            self._put("INSERT INTO events VALUES (?, ?, ?, ?)", wearer, t, kind, text)

    def file(self, wearer: str, path: Path) -> None:
        """Make a file of the home folder a wearer's."""
        self._put("INSERT OR REPLACE INTO files VALUES (?, NULL, ?)", key_of(path), wearer)

    def motion(self, wearer: str, run: int, to_room: float, samples: Recording) -> None:
        """Add samples, with what brings their times to the room's clock."""
        gyro = None if samples.gyro is None else samples.gyro.astype("<f4").tobytes()
        data = (samples.t.astype("<f8").tobytes(), samples.acc.astype("<f4").tobytes(), gyro)
        if self._has_room(_MOST_WAITING):
            self._put("INSERT INTO motion VALUES (?, ?, ?, ?, ?, ?)", wearer, run, to_room, *data)

    def settle(self) -> None:
        """Wait a little for what has been handed over to be written."""
        deadline = time.monotonic() + 3
        self._hurry.set()
        while self._waiting and time.monotonic() < deadline:
            time.sleep(0.003)

    def close(self) -> None:
        """Write what still waits."""
        self._closing = True
        self._hurry.set()
        self._thread.join(15)
        if self._waiting:
            logging.getLogger(__name__).warning(
                "The last %d pieces of the session were not saved: %s",
                len(self._waiting),
                self.problem or "the store was too slow",
            )

    def _has_room(self, limit: int) -> bool:
        if len(self._waiting) < limit:
            return True
        self.dropped += 1
        return False

    def _put(self, query: str, *values: Any) -> None:
        self._waiting.append((query, values))

    def _run(self) -> None:
        db, last_round = None, False
        while not last_round:
            self._hurry.wait(4 * _EVERY_S if self.problem else _EVERY_S)
            self._hurry.clear()
            last_round = self._closing
            try:
                while self._waiting:
                    db = db or connect()
                    count = min(len(self._waiting), _AT_ONCE)
                    self._commit(db, [self._waiting[n] for n in range(count)])
                self.problem = None
            except Exception as error:
                self._note(error)
                if db:
                    db.close()
                db = None
        if db:
            db.close()

    def _note(self, error: Exception) -> None:
        if not self.problem:
            log.write("the store's thread", error)
        if is_damage(error):
            self.problem = DamagedStoreError().for_a_page
        elif isinstance(error, EnsembleError):
            self.problem = error.for_a_page
        elif isinstance(error, sqlite3.Error | OSError):
            self.problem = f"It cannot be written: {error}. Free some disk space."
        else:
            self.problem = f"There is a fault in Ensemble: {type(error).__name__}."

    def _commit(self, db: sqlite3.Connection, work: list[tuple[str, tuple[Any, ...]]]) -> None:
        with db:
            for query, values in work:
                try:
                    db.execute(query, [_encodable(value) for value in values])
                except sqlite3.IntegrityError:
                    pass  # A person who was erased meanwhile takes their rows with them.
                except _UNSTORABLE as error:
                    supervision.report("store", error)
        for _ in work:
            self._waiting.popleft()


def _encodable(value: object) -> object:
    """Half of a surrogate pair, as a badly encoded file name gives, becomes a question mark."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
