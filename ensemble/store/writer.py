"""Writes to the store on a thread of its own, so that a slow or full disk never holds up a note."""

import contextlib
import json
import logging
import sqlite3
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Recording
from ensemble.store.belongings import key_of
from ensemble.store.database import connect
from ensemble.store.visits import Fields

_EVERY_S = 0.25
_MOST_WAITING = 20_000
"""About 20 minutes of five players. Beyond that, motion is let go first."""
_MOST_EVENTS = 5 * _MOST_WAITING
_AT_ONCE = 500


class Writer:
    """Commits four times a second. What cannot be written waits, and is tried again."""

    def __init__(self) -> None:
        self.problem: str | None = None
        self.dropped = 0
        """How many events and batches of motion found no room to wait in."""
        self._waiting: deque[tuple[str, tuple[Any, ...]]] = deque()
        self._closing = False
        self._hurry = threading.Event()
        self._thread = threading.Thread(target=self._run, name="store", daemon=True)
        self._thread.start()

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
            except (sqlite3.Error, OSError, EnsembleError) as error:
                self.problem = str(error)
        if db:
            db.close()

    def _commit(self, db: sqlite3.Connection, work: list[tuple[str, tuple[Any, ...]]]) -> None:
        with db:
            for query, values in work:
                # A person who was erased meanwhile takes their rows with them.
                with contextlib.suppress(sqlite3.IntegrityError):
                    db.execute(query, values)
        for _ in work:
            self._waiting.popleft()
