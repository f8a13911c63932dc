"""Carrying: the song keeps its own rhythm, and the players keep it going.

docs/engineers/band.md describes it.
"""

import dataclasses
import math
from collections import deque
from typing import Any

from ensemble.activities.song import parts
from ensemble.activities.song.performance import LATE_S, Performance, off_the_grid
from ensemble.activities.song.rota import Rota, turn_starts
from ensemble.activities.song.song_clock import SongClock
from ensemble.activities.song.voices import Voices
from ensemble.motion.recording import Recording
from ensemble.music.chords import Chord
from ensemble.music.notes import CARRIED, Note
from ensemble.music.songs.arrangement import ARPEGGIO, Arrangement, vamp
from ensemble.music.songs.band import BandNote, style_for
from ensemble.music.songs.band_plan import SAME_BEAT, melody_in
from ensemble.music.songs.song import Song
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import PREVIEW, Strike

_AHEAD_S, _STARTS_IN_S = 0.08, 0.25
_EARLY_S = 0.08
"""A movement that is this little before a change of chord is meant for the new one."""
_SHORTEST_S, _ENOUGH_S, _LONGEST_S = 60.0, 210.0, 360.0
"""A song goes round for the first, for its verses until the second, and for fairness until the last."""
_BARS_BEFORE_PASSING, _BARS_BEFORE_RESTING = 2, 2
_RITARDANDO = 1.1
_BAND_ALONE, _BAND_PER_PLAYER = 0.1, -0.03
"""Added to the band's strength, so that it fills the room for one player and yields to five."""


class Carrying(Performance):
    """Plays the arrangement note by note. Where the tune's holder rests, it waits by whole bars."""

    how = "carry"

    def __init__(self, room: Room, song: Song) -> None:
        super().__init__(room, song)
        self.verse = 1
        self.verses_wanted: int | None = None
        """How many verses the therapist has asked for, if she has."""
        self._style = style_for(song)
        self._arrangement = Arrangement(song, self._style)
        self._turn_starts = turn_starts(song)
        self._clock, self._rota, self._voices = SongClock(song.pulse), Rota(), Voices(self)
        self._next = 0
        """The number of the tune's next note."""
        self._offset = 0.0
        """What is added to a beat of this verse to give the clock's."""
        self._coming = deque(self._arrangement.introduction + self._arrangement.verse(1))
        self._vamp: deque[tuple[float, BandNote]] = deque()
        """The rest of a bar of waiting, each note with the clock's beat."""
        self._bars_waited = self._bars_alone = 0
        self._resting = self._ending_asked = False
        self._ends_on: float | None = None
        """The clock's beat on which the last chord has rung out, once it has been struck."""
        self._told: object = None

    def loan(self) -> Loan:
        """The song keeps a clock of its own."""
        return off_the_grid(super().loan())

    def begin(self) -> None:
        """The band's introduction counts the players in."""
        super().begin()
        self._clock.set(self._coming[0].beat, self.room.now + _STARTS_IN_S, self._written_s)

    def once_more(self) -> None:
        """Have one verse more than it would have had, even while the last chord rings."""
        self.verses_wanted = max(self.verses_wanted or self._usual_verses, self.verse) + 1
        self._ending_asked, self._ends_on = False, None

    def end_soon(self) -> None:
        """End with this verse. If it is waiting or nobody moves, the band plays the last chord."""
        self.verses_wanted, self._ending_asked = self.verse, True

    def chord_at(self, time: float) -> Chord:
        """The chord that the music has come to."""
        if self._ends_on is not None:
            return self._arrangement.last_chord
        return self._arrangement.chord_at(self._beat_at(time + _EARLY_S), self.verse)

    def role_of(self, device: str) -> str:
        """The tune for whoever has it, and their own part for the others."""
        own = parts.role_of(self._voices.parts.get(device, ""))
        return "tune" if device == self._rota.holder else own

    def arrange(self, note: Note) -> Note:
        """A movement is answered at once, and may lead the tempo."""
        if note.plays == CARRIED:
            return note
        self.played[note.device] += 1
        if not self._resting and note.device in self._voices.parts:
            self._clock.follow(note.device, note.moved_at, self.room.now, self._written_s)
        beat = self._beat_at(note.sounds_at)
        sounding = None if self._bars_waited else melody_in(self.song, beat, beat + 0.25)
        tune = sounding[-1].pitch if sounding else None
        return self._voices.answer(note, self.chord_at(note.sounds_at), tune)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """A slow arm's speed swells its part."""
        if not self.room.hurried:
            self._voices.follow(device, samples)

    def on_restart(self, device: str) -> None:
        """Follow the arm anew."""
        self._voices.forget(device)

    def on_handover(self, device: str) -> None:
        """The next wearer has a turn of their own to come."""
        super().on_handover(device)
        self._rota.forget(device)
        self._voices.joined.discard(device)

    def on_resume(self, paused_s: float) -> None:
        """Go on from where it was."""
        super().on_resume(paused_s)
        self._clock.delay(paused_s)

    def on_tick(self, now: float) -> None:
        """Play all that has come within reach."""
        self._voices.seat()
        self._keep_rota(now)
        if self._resting and not self._wake(now):
            return
        # After a stall of the room it goes on from where it was, and loses no note.
        if (late_s := now - self._clock.time_of(self._next_on)) > LATE_S:
            self._clock.delay(late_s + _AHEAD_S)
        slows = self._next == len(self.song.melody) - 1 and self._is_last_verse(now)
        self._clock.ease(now, self._written_s * (_RITARDANDO if slows else 1))
        while not self._resting and self._next_on < self._clock.beat_at(now + _AHEAD_S):
            self._play_next()
        if self._ends_on is not None and self._clock.beat_at(now) > self._ends_on:
            self.room.slot.end(self, "finished")

    def view(self, now: float) -> dict[str, Any]:
        """The song's progress, who has the tune and who is next, and how alive each part is."""
        now, rota, voices = min(now, self._ended_at), self._rota, self._voices
        beat, going = self._beat_at(now), not self.outcome and self._ends_on is None
        waiting = going and (self._bars_waited > 0 or self._resting)
        to_come = (self._due_on - self._clock.beat_at(now)) / self.song.pulse
        counts_in = going and not self._resting and (self.verse, self._next) == (1, 0)
        return self.shown(beat, self.verse) | {
            "turn": rota.holder if going else None,
            "next": rota.coming if going else None,
            "roles": {device: parts.role_of(part) for device, part in voices.parts.items()},
            "alive": {device: round(voices.presence(device, now), 2) for device in voices.parts},
            "waiting": waiting,
            "hint": waiting and not voices.presence(rota.holder, now),
            "resting": going and self._resting,
            "count_in": math.ceil(to_come) if counts_in and to_come > 0 else None,
            "verse": self.verse,
            "last_verse": self._is_last_verse(now),
            "more_verses": max((self.verses_wanted or 0) - self.verse, 0),
            "leader": self._clock.leader,
        }

    @property
    def _written_s(self) -> float:
        """The length of a quarter note, at the song's tempo or one that the therapist has set."""
        return 60 / self.room.beat.transport.tempo / self.song.pulse

    @property
    def _due_on(self) -> float:
        """The clock's beat for the tune's next note, or after the last for the next verse."""
        if self._next < len(self.song.melody):
            return self._offset + self.song.melody[self._next].beat
        return self._offset + self._arrangement.first + self._arrangement.verse_beats

    @property
    def _next_on(self) -> float:
        """The clock's beat for the next note of any part."""
        if self._vamp:
            return self._vamp[0][0]
        tune_on = self._due_on if self._ends_on is None else math.inf
        return min(tune_on, self._offset + self._coming[0].beat if self._coming else math.inf)

    @property
    def _usual_verses(self) -> int:
        """Enough to last a minute, and to have the words sung unless there are very many."""
        verse_s = self._arrangement.verse_beats * self._written_s
        for_words = min(len(self.song.verses), math.ceil(_ENOUGH_S / verse_s))
        return max(math.ceil(_SHORTEST_S / verse_s), for_words)

    def _beat_at(self, time: float) -> float:
        """The song's beat. It stands at the note that is waited for."""
        if self._bars_waited or self._resting:
            return self._due_on - self._offset
        return self._clock.beat_at(time) - self._offset

    def _keep_rota(self, now: float) -> None:
        """Name who is next. The tune starts with whoever moves first, and leaves whoever has gone."""
        rota, moving = self._rota, self._voices.moving(now)
        rota.plan(moving, now)
        if rota.holder not in self._voices.parts:
            rota.holder = None
            rota.pass_on(now)
        if self._told != (told := (rota.holder, self._voices.parts)):
            self._told = told
            self.room.tell_devices()

    def _play_next(self) -> None:
        """Play the next note of any part. On one beat, the tune's comes first."""
        beat = self._next_on
        at = self._clock.time_of(beat)
        if self._vamp:
            self._play_part(self._vamp.popleft()[1], at, keeps_time=True)
        elif self._ends_on is not None or beat < self._due_on - SAME_BEAT:
            introduces = (self.verse, self._next) == (1, 0)
            keeps_time = introduces or self._ends_on is not None
            self._play_part(self._coming.popleft(), at, keeps_time=keeps_time)
        elif self._next < len(self.song.melody):
            self._play_tune(at)
        elif self._ending_asked:
            self._close_early()
        else:
            self._begin_verse()

    def _begin_verse(self) -> None:
        self._offset += self._arrangement.verse_beats
        self.verse, self._next = self.verse + 1, 0
        self._coming = deque(self._arrangement.verse(self.verse))

    def _play_tune(self, at: float) -> None:
        """Play the tune's next note, or wait a bar for it."""
        rota, voices, tone = self._rota, self._voices, self.song.melody[self._next]
        new_turn = self._next in self._turn_starts and rota.notes.total() and not self._bars_waited
        rests = not voices.presence(rota.holder, at)
        if rests and (new_turn or self._bars_waited >= _BARS_BEFORE_PASSING):
            rota.pass_on(at)
        elif new_turn:
            rota.end_turn(at)
        if not (rota.holder and voices.presence(rota.holder, at)):
            self._wait(tone.beat, at)
            return
        voices.tune(rota.holder, tone, self.verse, at, self._clock.beat_s)
        rota.notes[rota.holder] += 1
        self._bars_waited = self._bars_alone = 0
        self._next += 1
        if self._next == len(self.song.melody) and self._is_last_verse(at):
            self._close()

    def _wait(self, beat: float, at: float) -> None:
        """Keep time on the chord for a bar, with a hint. With nobody moving, come to rest."""
        if self._ending_asked and not self._voices.moving(at):
            self._close_early()
            return
        self._bars_alone = 0 if self._voices.moving(at) else self._bars_alone + 1
        bar = vamp(self.song, self._style, beat)
        if self._bars_alone > _BARS_BEFORE_RESTING:
            self._rest_on(bar, at)
            return
        if not self._bars_waited and self._rota.holder:
            self.strike(Strike(at, PREVIEW, "bells", self.song.melody[self._next].pitch + 12, 0.45))
        self._vamp = deque((self._offset + note.beat, note) for note in bar)
        self._bars_waited += 1
        self._offset += self.song.beats_in_bar

    def _rest_on(self, bar: list[BandNote], at: float) -> None:
        """One soft chord, left to ring."""
        self._resting = True
        chord = {note.pitch: note for note in bar if note.role == "chords"}
        bass = [note for note in bar if note.role == "bass"][:1]
        for note in (*chord.values(), *bass):
            held = dataclasses.replace(note, beats=self.song.beats_in_bar, strength=0.45)
            self.sound(held, at, self._clock.beat_s)

    def _wake(self, now: float) -> bool:
        """Go on once somebody moves, or the ending is asked for, and say whether it has."""
        moving = self._voices.moving(now)
        if not moving and not self._ending_asked:
            return False
        self._resting, self._bars_alone = False, 0
        self._clock.set(self._due_on, now + _STARTS_IN_S, self._written_s)
        if moving:
            self._bars_waited = _BARS_BEFORE_PASSING
            self._wait(self.song.melody[self._next].beat, now)
        return True

    def _close(self) -> None:
        """Strike the last chord in place of the way into another verse."""
        ending = self._arrangement.ending
        self._coming = deque(ending)
        self._ends_on = self._offset + ending[0].beat + ending[0].beats

    def _close_early(self) -> None:
        """Strike the last chord where the tune's next note would have been."""
        self._offset = self._due_on - self.song.melody[-1].beat
        self._bars_waited, self._next = 0, len(self.song.melody)
        self._close()

    def _is_last_verse(self, now: float) -> bool:
        """Whether it has had its verses, and has been everybody's."""
        if self._ends_on is not None or self._ending_asked:
            return True
        if self.verse < (self.verses_wanted or self._usual_verses):
            return False
        sung_s = self.verse * self._arrangement.verse_beats * self._written_s
        return self._rota.is_fair(self._voices.moving(now)) or sung_s >= _LONGEST_S

    def _play_part(self, note: BandNote, at: float, *, keeps_time: bool) -> None:
        """The band plays what no player has. To keep time it also stands in for those who rest."""
        voices, beat_s = self._voices, self._clock.beat_s
        holder = self._rota.holder if len(voices.parts) == 1 or not self._bars_waited else None
        taken = voices.part(note, at, beat_s, holder)
        if keeps_time and taken:
            owners = [d for d, part in voices.parts.items() if part == note.role and d != holder]
            taken = any(voices.presence(device, at) for device in owners)
        # The first verse is plain. The band's second line comes in later, and it has no arpeggio.
        wanted = note.role != ARPEGGIO and (note.role != "second" or self.verse > 1)
        if wanted and not taken:
            lift = _BAND_ALONE + _BAND_PER_PLAYER * (len(voices.parts) - 1)
            self.sound(dataclasses.replace(note, strength=note.strength + lift), at, beat_s)
