"""The players lead: each movement carries the tune on, and the band follows."""

import math
from collections import defaultdict, deque
from typing import Any

from msgspec.structs import replace

from ensemble.activities.song.pace import Pace
from ensemble.activities.song.parts import BASSES
from ensemble.activities.song.performance import LATE_S, Performance, off_the_grid
from ensemble.activities.song.roles import in_role, on_the_tune
from ensemble.activities.song.turns import Turns
from ensemble.music.chords import Chord
from ensemble.music.notes import CARRIED, Mark, Note
from ensemble.music.songs.phrases import unit_starts
from ensemble.music.songs.song import Song, Tone
from ensemble.music.sounds import KITS
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import PREVIEW, Strike

_AHEAD_S = 0.04
"""The band is sent no further ahead, since a player who comes early leaves its notes behind."""
_TUNE_PACES = (0.7, 1.7)
"""A bar or a phrase lasts between these shares of its written time, to stay a tune."""
_BAND_PACES = (0.45, 12.0)
_LEAST_PATIENCE_S, _PATIENCE = 4.0, 1.5
_HELD_SHARE = 0.8
"""How much of its written length a phrase's last note has before the next player can go on."""
_LONG_PULSES = 2
_SAME_BEAT = 1e-3
_OWN_ROLES = dict.fromkeys(KITS, "percussion") | dict.fromkeys(BASSES, "bass")
"""The part that goes with an instrument, so that whoever chose the drums plays them."""


class Leading(Performance):
    """The music runs from the last movement up to the note that needs the next, and waits there."""

    how = "lead"

    def __init__(self, room: Room, song: Song, unit: str = "note") -> None:
        super().__init__(room, song)
        self._unit, self._written_s = unit, 60 / song.tempo
        self._units = deque(unit_starts(song, unit))
        """The first note of each piece of the tune that is still to come."""
        self._carried: deque[tuple[Tone, Note]] = deque()
        """The rest of the bar or phrase that a movement has begun, with that movement's note."""
        self._queued: Note | None = None
        self._turns = Turns()
        self._told: str | None = None
        """Who had the turn when the devices were last told."""
        self._paces: dict[str, Pace] = defaultdict(lambda: Pace(self._written_s))
        self._last: tuple[str, float, float] | None = None
        """The device, time and beat of the last movement that carried the tune on."""
        self._held_until = -math.inf
        self._from_beat = self.first_beat
        self._from_time, self._beat_s = math.inf, self._written_s

    def loan(self) -> Loan:
        """The song keeps a clock of its own."""
        return off_the_grid(super().loan())

    def on_resume(self, paused_s: float) -> None:
        """The pause is no part of anybody's pace, nor of their turn."""
        super().on_resume(paused_s)
        self._from_time += paused_s
        self._held_until += paused_s
        self._last = None
        self._turns.wait_from(max(self._time_of(self._waits_at), self.room.now))

    def again(self) -> "Leading":
        """The same song from its start, with as much of it to each movement."""
        return Leading(self.room, self.song, self._unit)

    def chord_at(self, time: float) -> Chord:
        """The chord that the music has come to."""
        return self.song.chord_at(self._beat_at(time))

    def role_of(self, device: str) -> str:
        """The tune for whoever has the turn, and their own part for the others."""
        return "tune" if device == self._turns.holder else self._turns.roles.get(device, "")

    def arrange(self, note: Note) -> Note:
        """The tune's next note for whoever has the turn, and their own part for the others."""
        if note.plays == CARRIED:
            return note
        self._seat_players()
        self.played[note.device] += 1
        self._turns.moved(note.device)
        if note.device == self._turns.holder and self._units:
            if not self._carried and note.sounds_at >= self._held_until:
                return self._carry_on(note, note.sounds_at)
            self._queued = note
        role = self._turns.roles.get(note.device, "chords")
        chord = self.chord_at(note.sounds_at)
        return in_role(note, role, self.instruments[role], chord, self.played[note.device])

    def on_tick(self, now: float) -> None:
        """Play what is due, and watch over the turn."""
        self._seat_players()
        if self._told != self._turns.holder:
            self._told = self._turns.holder
            self.room.tell_devices()
        if self._turns.holder and math.isinf(self._from_time):
            self._from_time = now + _AHEAD_S
            self._turns.wait_from(self._time_of(self._waits_at))
        # After a stall of the room, the rest of a bar or a phrase goes on from where it was.
        if self._carried and (late_s := now - self._time_of(self._carried[0][0].beat)) > LATE_S:
            self._from_time += late_s
            self._held_until += late_s
        self._play_until(now + _AHEAD_S)
        due = self._held_until if self._unit == "note" else self._time_of(self._waits_at)
        if self._queued and self._units and not self._carried and due < now + _AHEAD_S:
            queued, self._queued = self._queued, None
            self._play(self._carry_on(queued, max(due, now)))
        if not (self._units or self._carried or self.band) and self._time_of(self.song.ends) < now:
            self.room.slot.end(self, "finished")
        elif self._units and self._turns.watch(now, self._patience_s()):
            self._hint(now)

    def view(self, now: float) -> dict[str, Any]:
        """The song's progress, whose turn it is, and each player's part."""
        turns, now = self._turns, min(now, self._ended_at)
        waiting = not self.outcome and bool(self._units) and self._time_of(self._waits_at) <= now
        shown = self.shown(self._beat_at(now))
        if waiting and self._units[0] in self.phrases:
            shown = self.shown(self._waits_at)
            shown["words"] = [word | {"sung": False} for word in shown["words"]]
        return shown | {
            "turn": turns.holder if self._units and not self.outcome else None,
            "roles": turns.roles,
            "waiting": waiting,
            "hint": turns.hinted,
        }

    @property
    def _waits_at(self) -> float:
        """The beat that needs the next movement."""
        return self.song.melody[self._units[0]].beat if self._units else math.inf

    def _time_of(self, beat: float) -> float:
        return self._from_time + (beat - self._from_beat) * self._beat_s

    def _beat_at(self, time: float) -> float:
        passed = max(time - self._from_time, 0) / self._beat_s
        return min(self._from_beat + passed, self._waits_at - _SAME_BEAT)

    def _seat_players(self) -> None:
        seats = self.room.seats
        by_seat = sorted(seats.players.values(), key=lambda player: player.seat)
        heard = [p.device for p in by_seat if not seats.parts[p.seat].settings.mute]
        instruments = {p.device: seats.parts[p.seat].settings.instrument for p in by_seat}
        suited = {d: _OWN_ROLES[name] for d, name in instruments.items() if name in _OWN_ROLES}
        free = [device for device in heard if not self.room.claimed(device)]
        self._turns.seat(free, self.room.now, suited)

    def _carry_on(self, note: Note, at: float) -> Note:
        """Begin the next piece of the tune at this time, and give its first note."""
        first = self._units.popleft()
        until = self._units[0] if self._units else len(self.song.melody)
        tone, *others = self.song.melody[first:until]
        self._keep_pace(note, tone.beat)
        self._from_beat, self._from_time = tone.beat, at
        self._carried.extend((other, note) for other in others)
        while self.band and self.band[0].beat < tone.beat - _SAME_BEAT:
            self.band.popleft()
        self._play_band(at + _AHEAD_S)
        self._turns.unanswered = 0
        due = self._time_of(self._waits_at)
        if any(first < start <= until for start in self.phrases):
            self._turns.pass_on(due)
            if self._turns.holder != note.device:
                last = self.song.melody[until - 1]
                held_s = _HELD_SHARE * last.beats * self._written_s
                self._held_until = self._time_of(last.beat) + held_s
        else:
            self._turns.wait_from(due)
        return self._as_tune(note, tone)

    def _keep_pace(self, note: Note, beat: float) -> None:
        pace = self._paces[note.device]
        if self._last and self._last[0] == note.device:
            pace.learn(note.moved_at - self._last[1], beat - self._last[2])
        self._last = note.device, note.moved_at, beat
        beats = min(self._waits_at, self.song.ends) - beat
        # With no movement to come, the ending keeps nearer to its written pace.
        least, most = _BAND_PACES if self._unit == "note" and self._units else _TUNE_PACES
        wanted_s = pace.expected_s(beats) / beats
        self._beat_s = min(max(wanted_s, least * self._written_s), most * self._written_s)

    def _as_tune(self, note: Note, tone: Tone) -> Note:
        timed = replace(note, sounds_at=self._time_of(tone.beat))
        is_long = tone.beats >= _LONG_PULSES * self.song.pulse
        seconds = tone.beats * max(self._beat_s, is_long * self._written_s)
        played = on_the_tune(timed, tone.pitch, seconds, self.instruments["melody"])
        return replace(played, mark=Mark("tune", tone.beat, 1))

    def _play_until(self, until: float) -> None:
        while self._carried and self._time_of(self._carried[0][0].beat) < until:
            tone, begun_by = self._carried.popleft()
            self._play(self._as_tune(begun_by, tone))
        self._play_band(until)

    def _play_band(self, until: float) -> None:
        while self.band and self.band[0].beat < self._waits_at - _SAME_BEAT:
            if (at := self._time_of(self.band[0].beat)) >= until:
                break
            self.sound(self.band.popleft(), at, self._beat_s)

    def _play(self, note: Note) -> None:
        """Sound a note of the tune that no movement of its own has made."""
        if note.device in self.room.seats.players:
            self.room.play(replace(note, plays=CARRIED))
        else:
            self.strike(
                Strike(
                    note.sounds_at, PREVIEW, note.sound, note.pitch, note.strength, note.seconds
                ),
                note.mark,
            )

    def _patience_s(self) -> float:
        """It goes by the holder's own pace, so nobody who keeps to that loses a turn."""
        holder = self._turns.holder or ""
        mover = self.room.movers[holder]
        own_s = mover.period_s if math.isfinite(mover.moved_at) else 0
        usual_s = max(self._paces[holder].expected_s(self.song.pulse), own_s)
        return max(_LEAST_PATIENCE_S, _PATIENCE * usual_s)

    def _hint(self, now: float) -> None:
        """The awaited note, softly and from afar."""
        pitch = self.song.melody[self._units[0]].pitch + 12
        self.room.strike(Strike(now, PREVIEW, "bells", pitch, 0.4))
