"""Keeps the room's session in the store: who wears what, their notes and their motion."""

import contextlib
import secrets
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Miss
from ensemble.motion.recording import Recording
from ensemble.music.notes import Note
from ensemble.room.observer import Observer
from ensemble.room.room import Room
from ensemble.store.database import opened
from ensemble.store.people import Person
from ensemble.store.sessions import visits
from ensemble.store.visits import Fields
from ensemble.store.writer import Writer

_FLUSH_S = 0.3
_FORGET_S = 600
"""A watch that is away for longer may be on another arm, so its wearer is a guest again."""


@dataclass
class _Wearer:
    id: str
    joined: float
    person: Person | None
    heard: float
    run: int = 0
    to_room: float = 0.0
    samples: list[Recording] = field(default_factory=list)


class Keeper(Observer):
    """A session begins with its first sample. A wearer is a guest until somebody confirms them."""

    def __init__(self, room: Room, recordings: list[Path]) -> None:
        self.session: str | None = None
        self.in_seats: dict[int, Person | None] = {}
        """Whose settings each seat holds, which outlasts their watch's leaving."""
        self._room, self._recordings = room, recordings
        self._sessions: list[str] = []
        self._first_recording = 0
        self._writer = Writer()
        self._wearers: dict[str, _Wearer] = {}
        self._flush_at = 0.0
        self._problem: str | None = None

    def person(self, device: str) -> Person | None:
        """Who is confirmed as wearing the device."""
        return wearer.person if (wearer := self._wearers.get(device)) else None

    def confirm(self, device: str, person: Person | None) -> None:
        """Say who wears a device. A guest's playing so far becomes theirs; another person's stays."""
        if (before := self.person(device)) and (not person or before.id != person.id):
            self._flush(self._room.now)
            del self._wearers[device]
        wearer = self._wearer(device)
        wearer.person = person
        self._write_wearer(device, wearer)

    def end_session(self) -> None:
        """What comes next is a new session, in which everybody is a guest."""
        self._flush(self._room.now)
        self.session, self._wearers, self.in_seats = None, {}, {}
        self._first_recording = max(len(self._recordings) - 1, 0)

    def settle(self) -> None:
        """Block until the store holds what has happened so far."""
        self._writer.settle()

    def on_result(self, device: str, kind: str, fields: Fields) -> None:
        """Keep an activity's results."""
        self._writer.event(self._wearer(device).id, self._room.now, kind, fields)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Gather samples until the next flush."""
        if device in self._room.play.players or self._room.claimed(device):
            wearer, last = self._wearer(device), float(samples.t[-1])
            wearer.samples.append(samples)
            wearer.to_room = self._room.devices[device].link.sync.to_room(last) - last

    def on_restart(self, device: str) -> None:
        """Samples on a new clock are a new run."""
        if wearer := self._wearers.get(device):
            self._flush(self._room.now)
            wearer.run += 1

    def on_note(self, note: Note) -> None:
        """Keep a note, with how it was mixed and how it lay against its cue."""
        play = self._room.play
        setup, player = play.score.setup, play.score.parts[note.seat].player
        fields = msgspec.to_builtins(note)
        fields |= {
            "volume": player.volume * (not player.mute),
            "pan": player.pan,
            "tempo": setup.tempo,
        }
        del fields["device"]
        if note.cued_at or setup.wants(setup.pulse) or setup.wants(setup.vibrate):
            steps = play.grid.steps_in_beat
            moved = note.moved_at - setup.speaker_delay_ms / 1000
            cue = note.cued_at or play.grid.time_of(round(play.grid.beat_at(moved) * steps) / steps)
            fields["off_s"] = moved - cue
            fields["period_s"] = play.grid.beat_s if note.cued_at else play.grid.step_s
            fields["clock_s"] = self._room.devices[note.device].link.sync.uncertainty_s
        self._writer.event(self._wearer(note.device).id, note.moved_at, "note", fields)

    def on_miss(self, device: str, miss: Miss) -> None:
        """Keep an attempt."""
        self._writer.event(self._wearer(device).id, miss.start, "miss", {"reason": miss.reason})

    def on_tick(self, now: float) -> None:
        """Flush, and tell the therapist when saving stops or starts again."""
        if now >= self._flush_at:
            self._flush(now)
        if bool(problem := self._writer.problem) != bool(self._problem):
            stopped = f"The session is not being saved ({problem}). Free some disk space; the music goes on."
            self._room.say(stopped if problem else "The session is being saved again.")
        self._problem = problem

    def view(self, now: float) -> dict[str, Any]:
        """The session, and who is confirmed."""
        people = {device: w.person.name for device, w in self._wearers.items() if w.person}
        return {"session": self.session, "people": people, "problem": self._problem}

    def close(self) -> None:
        """Write everything out."""
        self._flush(self._room.now)
        self._writer.close()
        # Measured now, a session costs a later report nothing. If that fails, the report does it.
        with contextlib.suppress(EnsembleError):
            for session in self._sessions:
                with opened() as db:
                    visits(db, session=session)

    def _wearer(self, device: str) -> _Wearer:
        now = self._room.now
        if not self.session:
            local = datetime.fromtimestamp(now).astimezone()
            self.session = f"{local:%Y%m%d-%H%M}-{secrets.token_hex(3)}"
            self._sessions.append(self.session)
            self._writer.session(
                self.session, now, round((local.utcoffset() or local - local).total_seconds())
            )
        wearer = self._wearers.get(device)
        if not wearer or now - wearer.heard > _FORGET_S:
            wearer = self._wearers[device] = _Wearer(secrets.token_hex(8), now, None, now)
            self._write_wearer(device, wearer)
        wearer.heard = now
        return wearer

    def _write_wearer(self, device: str, wearer: _Wearer) -> None:
        assert self.session
        person = wearer.person.id if wearer.person else None
        self._writer.wearer(wearer.id, self.session, device, wearer.joined, person)

    def _flush(self, now: float) -> None:
        since, self._flush_at = self._flush_at - _FLUSH_S, now + _FLUSH_S
        for wearer in self._wearers.values():
            if wearer.samples:
                self._writer.motion(
                    wearer.id, wearer.run, wearer.to_room, Recording.join(wearer.samples)
                )
                wearer.samples = []
        if self.session and any(wearer.heard >= since for wearer in self._wearers.values()):
            files = [str(path.absolute()) for path in self._recordings[self._first_recording :]]
            self._writer.went_on(self.session, now, files)
