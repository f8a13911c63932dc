"""Goals in a room: each player's meter fills as they play."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field
from sqlite3 import Connection
from statistics import median
from typing import Any

from ensemble.activities.progress.counting import MovingSeconds, movement_counts, note_counts
from ensemble.activities.progress.goals import Achieved, standing
from ensemble.motion.recording import Recording
from ensemble.music.notes import Note
from ensemble.room.keeper import Keeper
from ensemble.room.listener import Listener
from ensemble.room.room import Room
from ensemble.store import goals, people, sessions
from ensemble.store.database import in_store
from ensemble.store.events import Event, RepetitionEvent
from ensemble.store.goals import Goal
from ensemble.store.visits import Fields

_COUNT_EVERY_S = 0.5
"""Samples gather for this long, since counting them together costs far less."""


@dataclass
class _Tally:
    """What one wearer has done. A guest has one too, since they may yet be named."""

    repetitions: int = 0
    degrees: list[float] = field(default_factory=list)
    earlier_runs_s: int = 0
    run: MovingSeconds = field(default_factory=MovingSeconds)
    waiting: list[Recording] = field(default_factory=list)

    @classmethod
    def stored(cls, db: Connection, wearer: str) -> "_Tally":
        """What a wearer did before a restart."""
        tally = cls()
        for note in sessions.moved_notes(db, [wearer]):
            tally.repetitions += note_counts(note.plays)
        for movement in sessions.events(db, [wearer], RepetitionEvent):
            tally.count_movement(movement)
        for run in sessions.motion(db, wearer):
            tally.waiting.append(run)
            tally.end_run()
        return tally

    def count_movement(self, movement: RepetitionEvent) -> None:
        self.repetitions += movement_counts(movement.plays)
        if movement.degrees:
            self.degrees.append(float(movement.degrees))

    def count_motion(self) -> None:
        if self.waiting:
            samples, self.waiting = Recording.join(self.waiting), []
            self.run.feed(samples)

    def end_run(self) -> None:
        self.count_motion()
        self.earlier_runs_s += self.run.count
        self.run = MovingSeconds()


class Goals(Listener):
    """Counts under the very wearers that the keeper stores under, and so agrees with the report.

    The store says which wearers are one person's visit, and what goal that has.
    """

    def __init__(self, room: Room, keeper: Keeper) -> None:
        self._room, self._keeper = room, keeper
        self.stale = asyncio.Event()
        """Set when `catch_up` should be called soon."""
        self._tallies: dict[str, _Tally] = {}
        self._session: str | None = None
        self._visits: dict[str, tuple[Goal, list[str]]] = {}
        """The goal and the wearers of each person who has a goal in that session."""
        self._shown: dict[str, Fields] = {}
        """Each person's meter, until what they have done changes."""
        self._told: dict[str, Fields] = {}
        self._count_at = 0.0
        self._one_at_a_time = asyncio.Lock()

    async def catch_up(self) -> None:
        """Follow the store, which must hold the session so far. A new visit gets its goal here."""
        async with self._one_at_a_time:
            session = self._keeper.session
            visits = await in_store(lambda db: _with_goals(db, session)) if session else {}
            self._tallies |= await in_store(lambda db: self._from_before(db, session))
            self._session, self._visits, self._shown = session, visits, {}

    def _from_before(self, db: Connection, session: str | None) -> dict[str, _Tally]:
        """The tallies of the named people who were in this session before the room opened."""
        return {
            wearer: _Tally.stored(db, wearer)
            for visit in sessions.visits(db, session=session)
            for wearer in visit.wearers
            if visit.person and wearer not in self._tallies and not self._keeper.kept(wearer)
        }

    def achieved(self, wearers: Sequence[str]) -> Achieved | None:
        """What these wearers have done, if they did it in this room or its session."""
        tallies = [self._tallies[wearer] for wearer in wearers if wearer in self._tallies]
        if not tallies:
            return None
        degrees = [each for tally in tallies for each in tally.degrees] or [0]
        return Achieved(
            sum(tally.repetitions for tally in tallies),
            round(max(degrees)),
            round(median(degrees)),
            sum(tally.earlier_runs_s + tally.run.count for tally in tallies),
        )

    def on_note(self, note: Note) -> None:
        """Count a repetition."""
        if note_counts(note.plays) and (tally := self._tally(note.device)):
            tally.repetitions += 1
            self._shown = {}

    def on_result(self, device: str, event: Event) -> None:
        """Count a movement out and back, and keep how far it went."""
        if isinstance(event, RepetitionEvent) and (tally := self._tally(device)):
            tally.count_movement(event)
            self._shown = {}

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Gather the samples that the keeper keeps."""
        kept = device in self._room.seats.players or self._room.claimed(device)
        if kept and (tally := self._tally(device)):
            tally.waiting.append(samples)

    def on_restart(self, device: str) -> None:
        """Samples on a new clock are a new run."""
        if tally := self._tally(device):
            tally.end_run()

    def on_pause(self) -> None:
        """So are those after a pause."""
        for device in self._room.devices:
            self.on_restart(device)

    def on_change(self) -> None:
        """Somebody may have been named."""
        self.stale.set()

    def on_tick(self, now: float) -> None:
        """Count the seconds of movement, and let a phone know that its meter has moved."""
        if now < self._count_at:
            return
        self._count_at, self._shown = now + _COUNT_EVERY_S, {}
        for tally in self._tallies.values():
            tally.count_motion()
        told, self._told = self._told, self.view(now)
        for name, device in self._room.devices.items():
            if device.link.status.kind == "phone" and told.get(name) != self._told.get(name):
                device.next_word = min(device.next_word, now)

    def goal_of(self, device: str) -> Fields | None:
        """The meter of whoever wears a device."""
        member = self._room.seats.members.get(device)
        if not member or member.id not in self._visits or self._session != self._keeper.session:
            return None
        if member.id not in self._shown:
            goal, wearers = self._visits[member.id]
            self._shown[member.id] = standing(goal, self.achieved(wearers) or Achieved(0, 0, 0, 0))
        return self._shown[member.id]

    def view(self, now: float) -> dict[str, Any]:
        """The meter for each device whose wearer has a goal."""
        return {name: meter for name in self._room.seats.members if (meter := self.goal_of(name))}

    def _tally(self, device: str) -> _Tally | None:
        if (wearer := self._keeper.wearer_of(device)) and wearer not in self._tallies:
            self._tallies[wearer] = _Tally()
        return self._tallies.get(wearer or "")


def _with_goals(db: Connection, session: str) -> dict[str, tuple[Goal, list[str]]]:
    # A goal that is being changed must not be read before the change, and written after it.
    db.execute("BEGIN IMMEDIATE")
    found = {}
    for visit in sessions.visits(db, session=session):
        if person := people.by_id(db, visit.person or ""):
            goal = goals.of_visit(db, visit.wearers) or goals.of_person(person)
            if any(goals.of_visit(db, [wearer]) != goal for wearer in visit.wearers):
                goals.set_for_visit(db, visit.wearers, goal)
            if goal:
                found[person.id] = goal, visit.wearers
    return found
