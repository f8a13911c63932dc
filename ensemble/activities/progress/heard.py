"""Which of the stored notes were heard. A note is stored as it is made, a moment before it sounds."""

import math
from collections.abc import Callable, Sequence
from sqlite3 import Connection

from msgspec.structs import replace

from ensemble.music.notes import Note
from ensemble.room.listener import Listener
from ensemble.room.room import Room
from ensemble.store.events import Event, HeldEvent, NoteEvent, Number
from ensemble.store.sessions import events


class CutOffEvent(Event, frozen=True, tag="cut_off"):
    """A note that did not sound when it was due. The last event for a note is the one that holds."""

    seat: int
    due_at: Number
    heard_at: Number | None = None
    """When it sounded after all, as a pause ended."""


class CutOffs(Listener):
    """Reports the notes that Silence all, Pause or Mute kept from sounding."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._to_come: dict[Note, float] = {}
        """Each note that has yet to sound, and when it will."""
        self._paused: dict[Note, float] = {}
        """The same for those that the pause cut off."""

    def on_note(self, note: Note) -> None:
        """Follow a note until it has sounded."""
        self._forget_sounded()
        if not note.held and not self._room.silenced:
            self._to_come[note] = note.sounds_at

    def on_silence(self) -> None:
        """Nothing that was still to come sounds."""
        self._paused = self._cut(lambda _: True)

    def on_change(self) -> None:
        """Nor does that of a player who has just been muted."""
        self._cut(lambda note: self._room.seats.parts[note.seat].settings.mute)

    def on_resume(self, paused_s: float) -> None:
        """The room has sent again those that were all but due."""
        paused, self._paused = self._paused, {}
        for note, at in paused.items():
            if self._is_sent(note.seat, at + paused_s):
                self._to_come[note] = at + paused_s
                self._report(note, heard_at=at + paused_s)

    def on_handover(self, device: str) -> None:
        """What is reported from now on is another wearer's."""
        self._to_come = {note: at for note, at in self._to_come.items() if note.device != device}
        self._paused = {note: at for note, at in self._paused.items() if note.device != device}

    def _is_sent(self, seat: int, at: float) -> bool:
        return any(
            strike.channel == seat and math.isclose(strike.at, at, rel_tol=0, abs_tol=1e-4)
            for strike in self._room.ahead
        )

    def _forget_sounded(self) -> None:
        self._to_come = {note: at for note, at in self._to_come.items() if at > self._room.now}

    def _cut(self, is_cut: Callable[[Note], bool]) -> dict[Note, float]:
        self._forget_sounded()
        cut = {note: at for note, at in self._to_come.items() if is_cut(note)}
        for note in cut:
            del self._to_come[note]
            self._report(note, heard_at=None)
        return cut

    def _report(self, note: Note, heard_at: float | None) -> None:
        self._room.report(note.device, CutOffEvent(note.seat, note.sounds_at, heard_at))


def struck_notes(db: Connection, wearers: Sequence[str]) -> list[NoteEvent]:
    """The struck notes that were heard, each at the time when it was."""
    cut_off = {(cut.seat, cut.due_at): cut.heard_at for cut in events(db, wearers, CutOffEvent)}
    heard = []
    for note in events(db, wearers, NoteEvent):
        at = cut_off.get((note.seat, note.sounds_at), note.sounds_at)
        if at is not None and note.volume and not note.held:
            heard.append(replace(note, sounds_at=at))
    return heard


def held_notes(db: Connection, wearers: Sequence[str]) -> list[HeldEvent]:
    """The stretches of held notes that were heard. One that was muted ends there."""
    heard = []
    sounding: dict[int, bool] = {}
    for stretch in events(db, wearers, HeldEvent):
        if not stretch.points:
            continue
        (_, cents, _), (*_, last_level) = stretch.points[0], stretch.points[-1]
        if stretch.volume:
            heard.append(stretch)
        elif sounding.get(stretch.seat):
            heard.append(replace(stretch, points=[(0, cents, 0)]))
        sounding[stretch.seat] = bool(stretch.volume and last_level)
    return heard
