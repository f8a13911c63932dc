"""One player's line: the note that answers each movement, and the figure that follows the arm.

A line moves by rungs, which are the steps of the present chord's scale.
"""

import math
from dataclasses import dataclass

from msgspec.structs import replace

from ensemble.activities.solo.excursion import Excursion
from ensemble.activities.solo.moment import HALF_BAR, Moment
from ensemble.gestures.ways import STROKE
from ensemble.music.chords import Chord
from ensemble.music.melody import chord_tone_near, contour, nearest_in
from ensemble.music.notes import CARRIED, Mark, Note
from ensemble.music.sounds import KITS, PATCHES, PITCHED
from ensemble.room.movers import USUAL_STRENGTH, Mover
from ensemble.room.score import Part

_STRENGTH, _ACCENT, _UNDER_THE_ANSWER, _OFF_THE_BEAT = 0.8, 0.3, 0.03, 0.04
_ALONE = 0.1
_SEATS_RUNG = (2, -1, 1, 0, -2)
"""Each seat has its own register, so that two players of one instrument are told apart."""
_RUNGS_PER_SIZE, _RUNGS_PER_DOUBLED_PACE, _MOST_FOR_PACE = 8, 4, 2
_LOWEST_PITCH, _HIGHEST_PITCH, _BASSES_UNDER = 33, 96, 40
_RHYTHMS = ("x-x-x-xx", "x--xx-x-", "x-xx--x-", "-xx-x-x-", "x-x-xx-x")
"""The steps on which a figure may have a note: `x` always, and `-` when few are playing."""
_FIGURE_FROM_S, _RUNGS_PER_S, _WIDEST_FIGURE = 1.7, 1.0, 5
"""A quicker arm is its own rhythm. A slower one has a wider figure, up to this many rungs."""
_MOST_SHARE, _TURNS_BY_RUNGS, _CLEAR_S = 1.6, 0.8, 0.2
_SHORTEST_S, _OVERLAP_S, _BASS_STEPS = 0.25, 0.1, 2
_FALLING = ("down", "left")
_KIT_RUNGS = {
    "drums": ("kick", "low_tom", "mid_tom", "high_tom", "rim", "snare"),
    "percussion": ("frame_drum", "low_conga", "high_conga", "bongo", "woodblock", "tambourine"),
}
"""Each kit's pieces, from the lowest."""
_KICK_BELOW, _RUNGS_PER_PIECE = 2, 1.5


@dataclass
class _Figure:
    """The notes that follow one movement, out and back."""

    start: int
    """The rung of its answer."""
    width: float
    """The rungs that a movement of the usual size covers."""
    sign: int
    gone: int = 0
    returning: bool = False


class Line:
    """Size sets a line's height and loudness, pace its height and flow, and direction its contour."""

    def __init__(self, seat: int, mover: Mover) -> None:
        self.seat, self.mover = seat, mover
        self.excursion = Excursion()
        self._contour = contour(seat)
        self._figure: _Figure | None = None
        self._answer: Note | None = None
        self._came_back = True
        self._last_at = -math.inf
        self._last_pitch: int | None = None
        self._last_chord: Chord | None = None

    def answer(self, note: Note, part: Part, moment: Moment, *, alone: bool) -> Note:
        """A movement's own note. One who plays alone has the room to fill, and is louder."""
        strength = _within_reason(self._strength(note) + _ALONE * alone)
        note = replace(note, strength=strength, mark=Mark(_role(note.instrument)))
        if note.plays == "strokes" and note.gesture not in part.settings.sounds:
            note = self._stroke(note, part, moment)
        else:
            self._figure = None
            note = self._chosen(note, part, moment)
        self._answer = note
        return self._sounded(note, moment)

    def follow(self, moment: Moment, section: int, *, crowded: bool) -> Note | None:
        """The figure's note for this step, if the arm has come to another rung."""
        figure, rhythm = self._figure, _RHYTHMS[(self.seat + section) % len(_RHYTHMS)]
        if not figure or not self.mover.presence(moment.at):
            return None
        next_due_at = self.mover.moved_at + self.mover.period_s
        is_clear = min(moment.at - self._last_at, abs(moment.at - next_due_at)) > _CLEAR_S
        if not is_clear or (crowded and rhythm[moment.place] != "x"):
            return None
        gone = min(self.excursion.share, _MOST_SHARE) * figure.width
        figure.returning |= gone < figure.gone - _TURNS_BY_RUNGS
        if not (round(gone) < figure.gone if figure.returning else round(gone) > figure.gone):
            return None
        figure.gone = round(gone)
        if not figure.gone:
            self._figure = None
        rests_on_it = not figure.gone or moment.place % HALF_BAR == 0
        note = self._carried(figure.start + figure.sign * figure.gone, moment, stable=rests_on_it)
        repeats = note.pitch is not None and note.pitch == self._last_pitch
        return None if repeats else self._sounded(note, moment)

    def last_note(self, moment: Moment) -> Note | None:
        """The note on which a player who is still moving ends, with the band's last chord."""
        self._figure = None
        if not self._answer or not self.mover.presence(moment.at):
            return None
        if self._answer.instrument not in (*PITCHED, *KITS):
            return None
        self._last_pitch = None
        note = self._carried(_SEATS_RUNG[self.seat], moment, stable=True)
        return replace(note, seconds=note.pitch and round(moment.chord_ends_at - moment.at, 3))

    def break_off(self) -> None:
        """The arm has been lost sight of, so its figure ends."""
        self._figure = None
        self.excursion.restart()

    def _strength(self, note: Note) -> float:
        """A gesture's size is known when it sounds. A stroke's is foretold, mostly by those before."""
        accent = note.strength - USUAL_STRENGTH
        size = accent if note.plays == "gestures" else self.mover.size + _ACCENT * accent
        return _STRENGTH + size

    def _chosen(self, note: Note, part: Part, moment: Moment) -> Note:
        """A gesture or a harp's step keeps its place among the others, whatever the chord."""
        if note.pitch is None:
            return note
        if note.held or note.gesture in part.settings.sounds:
            return replace(note, pitch=nearest_in(moment.scale, note.pitch))
        rung = (part.sounds[note.gesture].degree or 1) - 1 + _SEATS_RUNG[self.seat]
        return replace(note, pitch=_pitch(rung, note.instrument, moment))

    def _stroke(self, note: Note, part: Part, moment: Moment) -> Note:
        """Answer a stroke, and begin its figure."""
        self._came_back = part.settings.both_ways and not self._came_back and self.excursion.is_out
        if self._came_back and (figure := self._figure):
            figure.returning = True
            return self._on_rung(note, figure.start + figure.sign * figure.gone, moment)
        if not self._came_back:
            self.excursion.begin()
        period_s = self.mover.period_s
        width = min(_RUNGS_PER_S * period_s, _WIDEST_FIGURE) * (period_s > _FIGURE_FROM_S)
        sign = -1 if note.gesture in _FALLING else 1
        rung = _SEATS_RUNG[self.seat] - sign * round(width / 3)
        if note.gesture == STROKE:
            rung += next(self._contour) + self._lift(note)
        else:
            rung += (part.sounds[note.gesture].degree or 1) - 1
        self._figure = _Figure(rung, width, sign) if width else None
        if note.gesture != STROKE and note.pitch is None:
            return note
        return self._on_rung(note, rung, moment, stable=bool(width) and note.gesture == STROKE)

    def _lift(self, note: Note) -> int:
        """The rungs by which a movement is higher for being larger or sooner than usual."""
        gap_s = max(note.moved_at - self.mover.moved_at, _CLEAR_S)
        sooner = math.log2(max(self.mover.period_s / gap_s, 1))
        for_pace = min(_RUNGS_PER_DOUBLED_PACE * sooner, _MOST_FOR_PACE)
        return round(_RUNGS_PER_SIZE * self.mover.size) + int(for_pace)

    def _carried(self, rung: int, moment: Moment, *, stable: bool) -> Note:
        assert self._answer
        softer = _UNDER_THE_ANSWER + _OFF_THE_BEAT * (moment.place % 2)
        note = replace(
            self._answer,
            gesture=self._answer.mark.role,
            strength=_within_reason(self._answer.strength - softer),
            moved_at=moment.at,
            sounds_at=moment.at,
            plays=CARRIED,
            beat=None,
            late=False,
            held=False,
        )
        return self._on_rung(note, rung, moment, stable=stable)

    def _on_rung(self, note: Note, rung: int, moment: Moment, *, stable: bool = False) -> Note:
        """A `stable` note is a tone of the chord, as is the first over each chord.

        A bass keeps to the chord's tones, and its first is the root.
        """
        if pieces := _KIT_RUNGS.get(note.instrument):
            height = round((rung - _SEATS_RUNG[self.seat] + _KICK_BELOW) / _RUNGS_PER_PIECE)
            return replace(note, sound=pieces[min(max(height, 0), len(pieces) - 1)])
        pitch = _pitch(rung, note.instrument, moment)
        new_chord = moment.chord != self._last_chord
        if new_chord and note.mark.role == "bass":
            pitch = moment.chord.root(max(pitch, _LOWEST_PITCH + 6))
        elif new_chord or stable or note.mark.role == "bass":
            pitch = chord_tone_near(moment.chord, pitch, self._last_pitch)
        return replace(note, pitch=pitch)

    def _sounded(self, note: Note, moment: Moment) -> Note:
        """Remember a note, and give it a length that keeps it out of the next chord."""
        self._last_at, self._last_pitch, self._last_chord = note.sounds_at, note.pitch, moment.chord
        if note.pitch is None:
            return note
        is_bass = note.mark.role == "bass"
        own_s = _BASS_STEPS * moment.step_s if is_bass else PATCHES[note.instrument].seconds
        left_s = max(moment.chord_ends_at + _OVERLAP_S - note.sounds_at, _SHORTEST_S)
        return replace(note, seconds=round(min(own_s, left_s), 3))


def _role(instrument: str) -> str:
    if instrument not in PITCHED:
        return "percussion" if instrument in KITS else "answer"
    return "bass" if PITCHED[instrument] < _BASSES_UNDER else "tune"


def _pitch(rung: int, instrument: str, moment: Moment) -> int:
    """The pitch of a rung, where 0 is by the instrument's tonic. One out of range moves by octaves."""
    pitch = moment.scale.pitch(rung + 1, PITCHED[instrument])
    while not _LOWEST_PITCH <= pitch <= _HIGHEST_PITCH:
        pitch += 12 if pitch < _LOWEST_PITCH else -12
    return pitch


def _within_reason(strength: float) -> float:
    return round(min(max(strength, 0.2), 1), 3)
