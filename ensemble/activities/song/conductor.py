"""Leads a room through a routine."""

import dataclasses
import math
from collections.abc import Collection
from typing import Any

from msgspec.structs import replace

from ensemble.activities.song.routine import Routine, Step
from ensemble.errors import EnsembleError
from ensemble.gestures.ways import STROKE
from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.notes import Note
from ensemble.music.sounds import PITCHED
from ensemble.room.backing import backing
from ensemble.room.beat import AHEAD_S
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.score import Part
from ensemble.room.transport import GRIDS, Loan
from ensemble.sound.commands import PREVIEW, Strike
from ensemble.store.events import RoutineEvent

_REACH_BEATS = 0.5
"""How far from its cue a movement still answers it."""
_EARLY_BEATS = 0.25
_ARRIVES_S = 0.05
_LOOKED_AT = 40
_SHOWN_BEATS = 10
_ANY_REACH = "reach"
_HINT_S, _LONGEST_WAIT_S = 5.0, 30.0
"""How long a wait lasts before a hint is given, and before a group goes on without the step."""
_FOR_A_TUNE = "vibraphone"
"""What a drummer plays where the routine has a note of the tune."""


@dataclasses.dataclass(eq=False)
class Call:
    """A step of the routine, and what became of it."""

    step: Step
    result: str | None = None
    """`right`, `other` for another gesture, or `missed`."""
    waited: bool = False
    by: str | None = None
    """The device that it counts for, until its result has been reported."""


def loan_for(routine: Routine, grid: str) -> Loan:
    """The beat on which a routine comes out as written. The room's grid stays if it fits."""

    def fits(name: str) -> bool:
        places = [step.beat * GRIDS[name] for step in routine.steps]
        return all(abs(place - round(place)) < 1e-6 for place in places)

    return Loan(
        mode="sync",
        tempo=routine.heading.tempo,
        grid=next(filter(fits, (grid, *GRIDS)), "sixteenths"),
        key=routine.heading.key or None,
        scale=routine.heading.scale,
        bar=routine.beats_in_bar,
        cues_movements=True,
    )


def _asked_of(part: Part) -> list[str]:
    """What a routine can ask of a player. Along a harp, any movement will do."""
    return [_ANY_REACH] if part.settings.plays == "reach" else part.gestures


class Conductor(Piece):
    """Cues each gesture one lag before its note is due, and gives notes the routine's pitches."""

    kind, stays_shown = "routine", True

    def __init__(
        self,
        room: Room,
        routine: Routine,
        count_in: int = BEATS_IN_BAR,
        seats: Collection[int] = (),
    ) -> None:
        self.routine, self.title = routine, routine.heading.title
        self._room = room
        seats = seats or [player.seat for player in room.seats.players.values()]
        gestures = {seat: _asked_of(room.seats.parts[seat]) for seat in seats}
        self.calls = [Call(step) for step in routine.cast(gestures)]
        if not self.calls:
            raise EnsembleError("A routine needs a player. Switch a watch on first.")
        self._loan, self._count_in = loan_for(routine, room.seats.score.setup.grid), count_in
        self.start = 0
        """The room's beat on which the routine's first falls. Waiting moves it on."""
        self._beats = routine.beats * routine.heading.repeat
        self._open = list(self.calls)
        self._next_backing = 0
        self._began = room.now
        self._held_since: float | None = None
        self._hinted = False
        self.any_movement = False
        """Whether any movement answers a step."""

    def loan(self) -> Loan:
        """While any movement counts, those on gestures play strokes."""
        on_strokes = ("untaught", "gestures") if self.any_movement else ()
        return dataclasses.replace(self._loan, on_strokes=on_strokes)

    def begin(self) -> None:
        """Count in, up to the start of a bar."""
        bar, self._began = self.routine.beats_in_bar, self._room.now
        counted_in = self._room.beat.grid.beat_at(self._room.now) + self._count_in
        self.start = bar * math.ceil(counted_in / bar)

    def on_resume(self, paused_s: float) -> None:
        """Whoever is waited for has their whole time again."""
        self._held_since = None

    def skip(self) -> None:
        """Go on without the steps that the music is waiting for."""
        for call in self._held():
            self._miss(call)

    def again(self) -> "Conductor":
        """The same routine from its start, for whoever is here now."""
        conductor = Conductor(self._room, self.routine)
        conductor.any_movement = self.any_movement
        return conductor

    def cue_time(self, step: Step) -> float:
        """When the step's movement should have its accent."""
        beat = self._room.beat
        lag_s = self._room.lag(step.part) * beat.grid.step_s if beat.transport.mode == "sync" else 0
        return beat.grid.time_of(self.start + step.beat) - lag_s

    def arrange(self, note: Note) -> Note:
        """Tick off the step that the note answers, and fit its pitch to the tune or the chord."""
        grid = self._room.beat.grid
        beat = grid.beat_at(note.sounds_at) - self.start + 0.01
        if not -1 < beat < self._beats:
            return note
        degree, semitones = None, 0
        if call := self._answered(note):
            is_right = self._wanted(call) in (note.gesture, STROKE, _ANY_REACH)
            call.result = "right" if is_right else "other"
            call.by = note.device
            degree, semitones, beat = call.step.degree, call.step.semitones, call.step.beat
            if not call.waited:
                note = replace(note, cued_at=self.cue_time(call.step))
            if call.result == "right" or not self.routine.heading.wait:
                self._open.remove(call)
        if degree and note.pitch is None:
            own_instrument = self._room.seats.parts[note.seat].settings.instrument
            instrument = own_instrument if own_instrument in PITCHED else _FOR_A_TUNE
            note = replace(note, instrument=instrument, sound=instrument)
        elif note.pitch is None or note.plays == "reach":
            return note
        scale, home = self._room.beat.scale, PITCHED[note.instrument]
        if degree:
            return replace(note, pitch=scale.pitch(degree, home) + semitones)
        if note.gesture == STROKE and note.pitch and note.pitch % 12 in self._chord(beat).tones:
            return note
        own = self._room.seats.parts[note.seat].sounds[note.gesture].degree or 1
        return replace(note, pitch=self._chord(beat).pitch(own, scale.pitch(1, home)))

    def chord_at(self, time: float) -> Chord:
        """The routine's chord. A movement that is a little early gets the coming bar's."""
        return self._chord(self._room.beat.grid.beat_at(time) - self.start + _EARLY_BEATS)

    def on_tick(self, now: float) -> None:
        """Close or hold the steps that are overdue, and play the backing."""
        seats, grid = self._room.seats, self._room.beat.grid
        seated = {player.seat for player in seats.players.values()}
        for call in self._open[:_LOOKED_AT]:
            # A decision comes some time after its movement, so a step stays open that much longer.
            open_for_s = _REACH_BEATS * grid.beat_s + seats.delay_s(call.step.part) + _ARRIVES_S
            if now < self.cue_time(call.step) + open_for_s:
                continue
            if self._is_waited_for(call):
                self._hold(call.step.beat)
            else:
                self._miss(call)
        self._watch_the_wait(now)
        has_bass = any(seats.parts[seat].settings.instrument == "bass" for seat in seated)
        while (at := grid.time_of(self.start + self._next_backing)) < now + AHEAD_S:
            beat, self._next_backing = self._next_backing, self._next_backing + 1
            if beat < self._beats and at > now:
                chord, bar = self._chord(beat), self.routine.beats_in_bar
                for strike in backing(chord, beat, at, bass=not has_bass, bar=bar):
                    self._room.strike(strike)
        if not self._open:
            self._report()
            if grid.beat_at(now) >= self.start + self._beats:
                self._room.slot.end(self, "finished")

    def close(self) -> None:
        """Report how each player did, if it ends before its last step."""
        self._report()

    def _report(self) -> None:
        for device in {call.by for call in self.calls if call.by}:
            self.on_handover(device)

    def on_handover(self, device: str) -> None:
        """Report the steps that have passed for a device's wearer, once."""
        if own := [call for call in self.calls if call.by == device]:
            for call in own:
                call.by = None
            right = sum(call.result == "right" for call in own)
            event = RoutineEvent(
                title=self.routine.heading.title,
                right=right,
                steps=len(own),
                since=self._began,
                until=self._room.now,
            )
            self._room.report(device, event)

    def results(self) -> dict[int, tuple[int, int]]:
        """For each seat, the steps that were right and those that have passed."""
        passed = [call for call in self.calls if call.result]
        return {
            seat: (
                sum(c.result == "right" for c in passed if c.step.part == seat),
                sum(c.step.part == seat for c in passed),
            )
            for seat in sorted({call.step.part for call in self.calls})
        }

    def view(self, now: float) -> dict[str, Any]:
        """The lanes of coming gestures, and how each player is doing."""
        beat = self._room.beat.grid.beat_at(now) - self.start
        return {
            "title": self.routine.heading.title,
            "beat": beat,
            "beats": self._beats,
            "done": self.outcome is not None,
            "stopped": self.outcome == "stopped",
            "waiting": [call.step.part for call in self._held()],
            "hint": self._hinted,
            "any_movement": self.any_movement,
            "results": {str(seat): result for seat, result in self.results().items()},
            "calls": [
                {
                    "id": number,
                    "seat": call.step.part,
                    "gesture": self._wanted(call),
                    "at": self.cue_time(call.step),
                    "result": call.result,
                    "held": call.waited and call.result in (None, "other"),
                }
                for number, call in enumerate(self.calls)
                if -3 < call.step.beat - beat < _SHOWN_BEATS and self.outcome != "stopped"
            ],
        }

    def _wanted(self, call: Call) -> str:
        """The step's gesture, or any movement if its player can no longer make that one."""
        can_make = _asked_of(self._room.seats.parts[call.step.part])
        if can_make == [_ANY_REACH]:
            return _ANY_REACH
        return (
            STROKE if self.any_movement or call.step.gesture not in can_make else call.step.gesture
        )

    def _is_waited_for(self, call: Call) -> bool:
        """Nobody is waited for who has left, is muted, or is busy with something else."""
        seats, seat = self._room.seats, call.step.part
        device = seats.device_in(seat)
        can_play = device and not self._room.claimed(device) and not seats.parts[seat].settings.mute
        return self.routine.heading.wait and bool(can_play)

    def _hold(self, beat: float) -> None:
        """Wait one more beat, for everybody who still has a step at this one."""
        self.start += 1
        for call in self._open[:_LOOKED_AT]:
            if call.step.beat == beat and self._is_waited_for(call):
                call.waited = True

    def _held(self) -> list[Call]:
        return [] if self.outcome else [call for call in self._open[:_LOOKED_AT] if call.waited]

    def _miss(self, call: Call) -> None:
        call.result, call.by = "missed", self._room.seats.device_in(call.step.part)
        self._open.remove(call)

    def _watch_the_wait(self, now: float) -> None:
        """Hint at a step that is long in coming. In the end a group goes on, but not one player."""
        if not (held := self._held()):
            self._held_since, self._hinted = None, False
        elif self._held_since is None:
            self._held_since = now
        elif now - self._held_since > _HINT_S and not self._hinted:
            self._hinted = True
            self._hint(held, now)
        elif now - self._held_since > _LONGEST_WAIT_S and len(self._room.seats.players) > 1:
            self.skip()

    def _hint(self, held: list[Call], now: float) -> None:
        """A soft bell, and a buzz on each awaited wrist."""
        room = self._room
        pitch = self._chord(held[0].step.beat).pitch(1, PITCHED["bells"])
        room.strike(Strike(now, PREVIEW, "bells", pitch, 0.4))
        for call in held:
            if device := room.seats.device_in(call.step.part):
                room.buzz(device)

    def _answered(self, note: Note) -> Call | None:
        def off_s(call: Call) -> float:
            return 0 if call.waited else abs(self.cue_time(call.step) - note.moved_at)

        own = [call for call in self._open[:_LOOKED_AT] if call.step.part == note.seat]
        reach_s = _REACH_BEATS * self._room.beat.grid.beat_s
        return min((call for call in own if off_s(call) <= reach_s), key=off_s, default=None)

    def _chord(self, beat: float) -> Chord:
        return self.routine.chord_at(beat, self._room.beat.scale)
