"""An improvisation in a room. docs/engineers/improvising.md describes it."""

import math
from typing import Any

from ensemble.activities.solo.band import Band, energy_of
from ensemble.activities.solo.form import CLOSE, Form
from ensemble.activities.solo.line import Line
from ensemble.activities.solo.looper import Looper
from ensemble.activities.solo.moment import HALF_BAR, Moment
from ensemble.activities.solo.moods import MOODS, STEPS_IN_BAR, STEPS_IN_BEAT, USUAL_MOOD, Mood
from ensemble.activities.solo.record import Record
from ensemble.motion.recording import Recording
from ensemble.music.chords import NUMERALS, Chord
from ensemble.music.melody import chord_scale, nearest_in
from ensemble.music.notes import CARRIED, Mark, Note
from ensemble.music.scales import KEYS
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import Strike

_AHEAD_S = 0.1
"""How far ahead a step is played. A movement that early is meant for its chord."""
_FEW = 2
"""This many players may have figures on every step."""
_TEMPO_PER_BEAT, _RITARDANDO = 1.03, 0.8
_LOOPED_SOFTER = 0.1


class Improvisation(Piece):
    """Plays the form eighth by eighth: the players' figures, then the band round them."""

    kind = "solo"

    def __init__(
        self, room: Room, soloist: str | None = None, mood: Mood = MOODS[USUAL_MOOD]
    ) -> None:
        self.soloist = soloist
        """The one device that plays, or with none everybody."""
        self.backing = True
        self.mood = mood
        """The mood that was last asked for. The form takes it up with the next bar."""
        self.title = _title(mood)
        self.looper = Looper()
        self._room, self._form, self._band = room, Form(mood), Band()
        self._lines: dict[str, Line] = {}
        self._tempo = mood.tempo
        self._tempo_wanted: float | None = None
        self._step = 0
        """The next eighth to play, counted from the room's beat 0."""
        self._looped_until = 0.0
        self._record = Record(room)

    def loan(self) -> Loan:
        """The mood's scale and tempo, in the room's key. Every movement sounds at once."""
        return Loan(mode="free", scale=self._form.mood.scale, tempo=self._tempo)

    def begin(self) -> None:
        """The band comes in with the next bar."""
        self._record.began = self._room.now
        self._looped_until = self._room.beat.grid.beat_at(self._room.now + _AHEAD_S)
        self._step = math.ceil(self._looped_until * STEPS_IN_BEAT)

    def record_layer(self) -> None:
        """Start a layer now."""
        self.looper.record(self._room.beat.grid.beat_at(self._room.paused_at or self._room.now))

    def end_soon(self) -> None:
        """Finish the present two bars, and slow down through a cadence to a last chord."""
        self._form.ending_asked = True

    def admits(self, device: str) -> bool:
        """The others listen to a soloist."""
        return self.soloist in (None, device)

    def chord_at(self, time: float) -> Chord:
        """The chord that the form has come to."""
        return self._moment(self._step - 1).chord

    def arrange(self, note: Note) -> Note:
        """A movement is answered by the next note of its player's line."""
        if note.plays == CARRIED:
            return note
        self._record.answered[note.device] += 1
        line = self._lines.get(note.device)
        if not line or line.seat != note.seat:
            line = self._lines[note.device] = Line(note.seat, self._room.movers[note.device])
        seats = self._room.seats
        alone = bool(self.soloist) or len(seats.players) == 1
        return line.answer(note, seats.parts[note.seat], self._moment(self._step - 1), alone=alone)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """A stroke's figure follows the arm."""
        part, line = self._room.seats.part_of(device), self._lines.get(device)
        if line and part and part.settings.plays == "strokes":
            line.excursion.feed(samples)

    def on_note(self, note: Note) -> None:
        """The band leaves room for a note, and the looper may keep it."""
        self.looper.hear(self._room.beat.grid.beat_at(note.sounds_at), note)
        if not self._room.seats.parts[note.seat].settings.mute:
            self._band.hear(note)

    def on_restart(self, device: str) -> None:
        """Follow the arm anew."""
        if line := self._lines.get(device):
            line.break_off()

    def on_pause(self) -> None:
        """The arms will be elsewhere afterwards."""
        for line in self._lines.values():
            line.break_off()

    def on_resume(self, paused_s: float) -> None:
        """The record follows what is heard."""
        self._record.resume(paused_s)

    def on_handover(self, device: str) -> None:
        """A line is its player's, and a solo ends with them."""
        self._record.report(device, self.title)
        self._lines.pop(device, None)
        if device == self.soloist:
            self._room.slot.end(self, "stopped")

    def on_tick(self, now: float) -> None:
        """Play the steps that have come within reach. Those that a stall has missed are left out."""
        while self._time_of(self._step) < now + _AHEAD_S:
            if self._step % STEPS_IN_BAR == 0:
                self._begin_bar(now)
            if self._form.is_over:
                self._room.slot.end(self, "finished")
                return
            if (moment := self._moment(self._step)).at > now - _AHEAD_S:
                self._play_lines(moment)
                self._play_band(moment)
            if self._step % STEPS_IN_BEAT:
                self._ease_tempo()
            self._step += 1
        self._play_layers(now)

    def close(self) -> None:
        """Report what each player played."""
        for device in list(self._record.answered):
            self._record.report(device, self.title)

    def view(self, now: float) -> dict[str, Any]:
        """The mood, the place in the form, the band's level, and the looper's state."""
        moment = self._moment(self._step - 1)
        root, *above = moment.chord.tones
        return {
            "soloist": self.soloist,
            "backing": self.backing,
            "layers": [len(layer) for layer in self.looper.layers],
            "recording": self.looper.left_to_record(self._room.beat.grid.beat_at(now)),
            "chord": NUMERALS[moment.degree - 1].upper(),
            "chord_name": KEYS[root] + "m" * ((root + 3) % 12 in above),
            "bar": (moment.bar.number - 1) % 4 + 1,
            "mood": self.mood.name,
            "section": moment.bar.section if self._form.sections else "start",
            "level": self._band.level,
            "ending": self._form.ending_asked,
        }

    def _time_of(self, step: int) -> float:
        beat, is_off = divmod(step, STEPS_IN_BEAT)
        return self._room.beat.grid.time_of(beat + is_off * self._form.mood.swing)

    def _moment(self, step: int) -> Moment:
        beat, bar, place = self._room.beat, self._form.bar, step % STEPS_IN_BAR
        chord = Chord.on(bar.degrees[place // HALF_BAR], beat.scale)
        step_s = beat.grid.beat_s / STEPS_IN_BEAT
        return Moment(
            self._time_of(step), step_s, bar, place, chord, chord_scale(chord, beat.scale)
        )

    def _playing(self) -> dict[str, Line]:
        """The lines of those who have joined in, and can still be heard in their seats."""
        room = self._room
        return {
            device: line
            for device, line in self._lines.items()
            if room.seats.device_in(line.seat) == device
            and room.may_play(device)
            and not room.seats.parts[line.seat].settings.mute
        }

    def _begin_bar(self, now: float) -> None:
        form, movers = self._form, [line.mover for line in self._playing().values()]
        if self.mood is not form.mood and not form.ending_asked:
            form.change(self.mood)
            self.title, self._tempo_wanted = _title(self.mood), self.mood.tempo
            self._room.lend_beat(self.loan())
        was_ending, moving = form.is_ending, any(mover.presence(now) for mover in movers)
        form.advance(anybody_plays=moving or any(self.looper.layers))
        if form.is_ending and not was_ending:
            self._tempo_wanted = self._room.beat.transport.tempo * _RITARDANDO
        if movers and form.bar.number % 2:
            self._band.follow(energy_of(movers, now), form.bar.section)

    def _ease_tempo(self) -> None:
        """Come a little nearer to the tempo that is wanted, from the next beat on."""
        if wanted := self._tempo_wanted:
            tempo = self._room.beat.transport.tempo
            eased = min(max(wanted, tempo / _TEMPO_PER_BEAT), tempo * _TEMPO_PER_BEAT)
            self._tempo, self._tempo_wanted = round(eased, 1), None if eased == wanted else wanted

    def _play_lines(self, moment: Moment) -> None:
        lines = [line for line in self._playing().values() if line.mover.presence(moment.at)]
        for line in lines:
            if not self._has_closed:
                note = line.follow(moment, self._form.sections, crowded=len(lines) > _FEW)
            else:
                note = None if moment.place else line.last_note(moment)
            if note:
                self._room.play(note)

    def _play_band(self, moment: Moment) -> None:
        if self.backing:
            seats = self._room.seats
            taken = {seats.parts[each.seat].settings.instrument for each in seats.players.values()}
            for role, strike in self._band.play(self._form.mood, moment, taken):
                self._strike(strike, Mark(role))

    def _play_layers(self, now: float) -> None:
        """Send the layers' notes that have come within reach, each moved into the present chord."""
        grid = self._room.beat.grid
        since = max(self._looped_until, grid.beat_at(now - _AHEAD_S))
        self._looped_until = max(grid.beat_at(now + _AHEAD_S), since)
        for beat, note in (
            [] if self._has_closed else self.looper.between(since, self._looped_until)
        ):
            pitch = note.pitch and nearest_in(self._moment(self._step - 1).scale, note.pitch)
            strength = round(note.strength - _LOOPED_SOFTER, 3)
            strike = Strike(
                grid.time_of(beat), note.seat, note.sound, pitch, strength, note.seconds
            )
            self._strike(strike, note.mark)

    @property
    def _has_closed(self) -> bool:
        """Whether the last chord has been reached."""
        return self._form.is_ending and self._form.bar.section == CLOSE

    def _strike(self, strike: Strike, mark: Mark) -> None:
        self._record.struck.append(strike)
        self._room.strike(strike, mark)


def _title(mood: Mood) -> str:
    return f"{mood.name.capitalize()} improvisation"
