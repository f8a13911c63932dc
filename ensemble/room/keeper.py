"""Keeps the room's session in the store: who wears what, their notes and their motion."""

import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import asdict, replace

from ensemble.gestures.gesture import Miss
from ensemble.links.wire import Heart
from ensemble.motion.recording import Recording
from ensemble.music.notes import Held, Note
from ensemble.notices import notice
from ensemble.room.listener import Listener
from ensemble.room.members import Member
from ensemble.room.room import Room
from ensemble.store.events import Event, MissEvent, NoteEvent, PassingEvent
from ensemble.store.held import Gatherer, Mix
from ensemble.store.writer import Writer

_FLUSH_S = 0.3
_FORGET_S = 600
"""A watch that is away for longer may be on another arm, so its wearer is a guest again."""
_NEW_SESSION_S = 3600
"""After this long with nobody heard, what comes next is another session."""
_PASSING_S = 60
"""Somebody who had a watch for less than this may have been named by mistake."""


class Bookmark(msgspec.Struct, frozen=True):
    """All that another room needs to go on with a session. Its times are the system's."""

    session: str
    started: float
    zone_s: int
    last_heard: float


@dataclass
class _Wearer:
    id: str
    joined: float
    named_at: float | None = None
    last_heard: float = 0.0
    """This and `named_at` are on the system's clock."""
    run: int = 0
    to_room: float = 0.0
    samples: list[Recording] = field(default_factory=list)


@dataclass
class _Session:
    id: str
    started: float
    zone_s: int
    recordings: list[Path] = field(default_factory=list)
    """The sound files that were open while somebody was heard."""
    wearers: dict[str, _Wearer] = field(default_factory=dict)
    went_on: bool = False
    """Whether anybody has been heard since the last flush."""


class Keeper(Listener):
    """A session begins with its first sample. A wearer is a guest until somebody confirms them.

    Dates and absences come from the system's clock, since the room's stands still during sleep.
    """

    def __init__(
        self,
        room: Room,
        recording: Callable[[], Path | None] = lambda: None,
        system_time: Callable[[], float] = time.time,
    ) -> None:
        self.when_closed: list[Callable[[Sequence[str]], object]] = []
        """Each is called with the ids of the room's sessions, once all of them are stored."""
        self._room, self._recording, self._system_time = room, recording, system_time
        self._session: _Session | None = None
        self._sessions: list[str] = []
        self._own_wearers: set[str] = set()
        self._heard: dict[str, float] = {}
        self._last_heard = 0.0
        self._writer = Writer()
        self._held = Gatherer(self._write)
        self._flush_at = 0.0
        self._problem: str | None = None
        self._dropped = 0

    @property
    def session(self) -> str | None:
        """The id of the session that is under way."""
        return self._session.id if self._session else None

    @property
    def bookmark(self) -> Bookmark | None:
        """Where the session that is under way has come to."""
        if not (session := self._session):
            return None
        return Bookmark(session.id, session.started, session.zone_s, self._last_heard)

    def resume(self, bookmark: Bookmark, recordings: list[Path]) -> None:
        """Go on with a session of the room before. Everybody is a guest until they are confirmed."""
        self._session = _Session(bookmark.session, bookmark.started, bookmark.zone_s, recordings)
        self._sessions.append(bookmark.session)
        self._last_heard = bookmark.last_heard

    def kept(self, wearer: str) -> bool:
        """Whether a wearer is one of this room's, and not of the room before a restart."""
        return wearer in self._own_wearers

    def wearer_of(self, device: str) -> str | None:
        """The id under which a device's playing is now being kept."""
        wearer = self._session.wearers.get(device) if self._session else None
        return wearer.id if wearer else None

    def confirm(self, device: str, member: Member | None) -> None:
        """Say who wears a device. A guest's playing so far becomes theirs; another person's stays."""
        self._notice_absences()
        before = self._room.seats.members.get(device)
        if before and (not member or member.id != before.id):
            self._end_wearing(device)
        self._room.wear(device, member)
        if member:
            self._write_wearer(device, self._wearer(device))

    def end_session(self) -> None:
        """What comes next is a new session, in which everybody is a guest."""
        for device in {*self._heard, *self._room.seats.members}:
            self._forget(device)
        self._session = None
        self._room.unmute()

    def claim(self, device: str, path: Path) -> None:
        """Make a file of the home folder belong to whoever wears the device."""
        self._writer.file(self._wearer(device).id, path)

    def device_worn(self, session: str, wearer: str) -> str | None:
        """The device that a wearer, named by id or by device, still has on in this session."""
        if not self._session or self._session.id != session:
            return None
        worn = self._session.wearers.items()
        return next((device for device, known in worn if wearer in (device, known.id)), None)

    def flush(self) -> None:
        """Hand over the samples that have been gathered."""
        if not (session := self._session) or not session.went_on:
            return
        for wearer in session.wearers.values():
            if wearer.samples:
                samples, wearer.samples = Recording.join(wearer.samples), []
                self._writer.motion(wearer.id, wearer.run, wearer.to_room, samples)
        files = [str(path.absolute()) for path in session.recordings]
        self._writer.went_on(session.id, max(self._last_heard, session.started), files)
        session.went_on = False

    def settle(self) -> None:
        """Block until the store holds what has been handed over."""
        self._writer.settle()

    def on_result(self, device: str, event: Event) -> None:
        """Keep an activity's results, though the device may not have been heard for some time."""
        last = self._session.wearers.get(device) if self._session else None
        self._write((last or self._wearer(device)).id, self._room.now, event)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Gather samples until the next flush."""
        if device in self._room.seats.players or self._room.claimed(device):
            wearer, last = self._wearer(device), float(samples.t[-1])
            wearer.samples.append(samples)
            wearer.to_room = self._room.devices[device].link.sync.to_room(last) - last
        elif device in self._room.seats.members:
            self._wearer(device)

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """A strap that is heard is still on its wearer."""
        if device in self._room.seats.members:
            self._wearer(device)

    def on_restart(self, device: str) -> None:
        """Samples on a new clock are a new run."""
        if self._session and device in self._session.wearers:
            self.flush()
            self._session.wearers[device].run += 1

    def on_pause(self) -> None:
        """So are those after a pause."""
        for device in self._room.devices:
            self.on_restart(device)

    def on_note(self, note: Note) -> None:
        """Keep a note, with how it was mixed and how it lay against the beat."""
        beat, settings = self._room.beat, self._room.seats.parts[note.seat].settings
        played = asdict(note)
        del played["device"]
        volume = 0.0 if self._room.silenced else settings.heard_volume
        event = NoteEvent(**played, volume=volume, pan=settings.pan, tempo=beat.grid.tempo)
        if (off_s := beat.timing(note.moved_at, note.cued_at)) is not None:
            clock_s = self._room.devices[note.device].link.sync.uncertainty_s
            event = replace(event, off_s=off_s, period_s=beat.grid.beat_s, clock_s=clock_s)
        self._write(self._wearer(note.device).id, note.moved_at, event)

    def on_hold(self, held: Held) -> None:
        """Keep a held note, with how it was mixed."""
        if held.level <= 0:
            self._held.end(held.seat, held.at)
            return
        settings = self._room.seats.parts[held.seat].settings
        mix = Mix(settings.heard_volume, settings.pan, self._room.beat.grid.tempo)
        self._held.add(self._wearer(held.device).id, held, mix)

    def on_silence(self) -> None:
        """The held notes end here."""
        self._held.end_all(self._room.now)

    def on_miss(self, device: str, miss: Miss) -> None:
        """Keep an attempt."""
        self._write(self._wearer(device).id, miss.start, MissEvent(miss.reason))

    def on_tick(self, now: float) -> None:
        """Flush, and tell the therapist of anything that is not being saved."""
        self._notice_absences()
        if self._room.paused:
            # No samples are kept meanwhile, but a watch that is heard is still on its wearer.
            for device in self._heard.keys() & self._room.devices.keys():
                self._heard[device] = self._last_heard = self._system_time()
        self._held.end_lapsed(now)
        if now >= self._flush_at:
            self._flush_at = now + _FLUSH_S
            self.flush()
        problem, dropped = self._writer.problem, self._writer.dropped
        if problem and not self._problem:
            text = f"The session is not being saved, but the music goes on. {problem}"
            self._room.say(notice("not_saving", text, problem=problem))
        elif self._problem and not problem:
            self._room.say(notice("saving", "The session is being saved again."))
        self._room.lose("pieces of the session's record", dropped - self._dropped)
        self._problem, self._dropped = problem, dropped

    def view(self, now: float) -> dict[str, Any]:
        """The session, and who is confirmed."""
        return {
            "session": self.session,
            "people": {device: member.name for device, member in self._room.seats.members.items()},
            "problem": self._problem,
        }

    def close(self) -> None:
        """Write everything out."""
        try:
            self._held.end_all(self._room.now)
            self.flush()
            for device in list(self._heard):
                self._drop_wearer(device)
        finally:
            self._writer.close()
        for call in self.when_closed:
            call(self._sessions)

    def _write(self, wearer: str, t: float, event: Event) -> None:
        self._writer.event(wearer, t, event.kind(), event.fields())

    def _notice_absences(self) -> None:
        now = self._system_time()
        for device, heard in list(self._heard.items()):
            if now - heard > _FORGET_S:
                self._forget(device)
        if self._session and now - self._last_heard > _NEW_SESSION_S:
            self.end_session()

    def _forget(self, device: str) -> None:
        self._heard.pop(device, None)
        self._end_wearing(device)
        if device in self._room.seats.members:
            self._room.wear(device, None)

    def _end_wearing(self, device: str) -> None:
        self._room.hand_over(device)
        self.flush()
        self._drop_wearer(device)

    def _drop_wearer(self, device: str) -> None:
        wearer = self._session.wearers.pop(device, None) if self._session else None
        if wearer and wearer.named_at is not None:
            # An absence is noticed long after it began, and is no time with the watch on.
            seconds = wearer.last_heard - wearer.named_at
            if seconds < _PASSING_S:
                self._write(wearer.id, self._room.now, PassingEvent(round(seconds, 1)))

    def _wearer(self, device: str) -> _Wearer:
        """Whoever wears a device that has just been heard."""
        self._notice_absences()
        self._heard[device] = self._last_heard = self._system_time()
        session = self._session = self._session or self._begin_session()
        session.went_on = True
        if (recording := self._recording()) and recording not in session.recordings:
            session.recordings.append(recording)
        if device not in session.wearers:
            session.wearers[device] = _Wearer(secrets.token_hex(8), self._room.now)
            self._own_wearers.add(session.wearers[device].id)
            self._write_wearer(device, session.wearers[device])
        session.wearers[device].last_heard = self._last_heard
        return session.wearers[device]

    def _begin_session(self) -> _Session:
        started = self._system_time()
        local = datetime.fromtimestamp(started).astimezone()
        self._sessions.append(f"{local:%Y%m%d-%H%M}-{secrets.token_hex(3)}")
        zone = local.utcoffset() or timedelta()
        return _Session(self._sessions[-1], started, round(zone.total_seconds()))

    def _write_wearer(self, device: str, wearer: _Wearer) -> None:
        assert self._session
        session, member = self._session, self._room.seats.members.get(device)
        # Erasing a session's only player takes the session too, so each wearer brings it along.
        self._writer.session(session.id, session.started, session.zone_s)
        person = member.id if member else None
        if member and wearer.named_at is None:
            wearer.named_at = self._last_heard
        self._writer.wearer(wearer.id, session.id, device, wearer.joined, person)
