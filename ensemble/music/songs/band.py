"""The accompaniment of a song: bass, chords and percussion, with an introduction and an ending."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from ensemble.music.chords import Chord
from ensemble.music.songs import bass_line
from ensemble.music.songs.band_plan import SAME_BEAT, Span, melody_in, rubs, spans_of
from ensemble.music.songs.song import Song
from ensemble.music.songs.styles import BY_NAME, STYLES, Figure, Style
from ensemble.music.songs.voicing import HIGHEST, Voicing, lead_voices
from ensemble.settings import one_of

__all__ = ["STYLES", "BandNote", "accompany", "instruments_of", "style_for"]

_VOICES = {"all": (0, 1, 2), "upper": (1, 2), "low": (0,), "middle": (1,), "high": (2,)}
_SWUNG = 2 / 3
_CHANGE_STRENGTH = 0.55
_SLOW = 84
_BRISK = 116
_HEARD_AS_HELD = 1.0
"""A melody note of this many quarter notes is too long to pass over a clash."""


@dataclass(frozen=True)
class BandNote:
    """One note of the accompaniment. Times are in the song's quarter notes."""

    beat: float
    beats: float
    role: str
    """`bass`, `chords` or `percussion`."""
    sound: str
    """An instrument, or a piece of a kit."""
    pitch: int | None
    strength: float


def style_for(song: Song) -> str:
    """The style that the song names, or else one that suits its chords, metre and tempo."""
    if song.style in STYLES:
        return song.style
    home_seventh = tuple((song.tonic + step) % 12 for step in (0, 4, 7, 10))
    if song.chord_at(0).tones == song.chord_at(song.ends).tones == home_seventh:
        return "blues"
    if song.tempo < _SLOW:
        return "ballad"
    if song.metre[0] == 3:
        return "waltz"
    return "march" if song.metre in ((2, 4), (2, 2)) and song.tempo >= _BRISK else "folk"


def instruments_of(style: str) -> dict[str, str]:
    """An instrument for each of `melody`, `bass`, `chords` and `percussion`."""
    return dict(BY_NAME[one_of(style, STYLES)].instruments)


def accompany(song: Song, style: str) -> list[BandNote]:
    """The band's notes in order. The introduction lies before beat 0.

    Nothing starts after the melody's last note, with which the closing chord is struck.
    """
    band = _Band(song, BY_NAME[one_of(style, STYLES)])
    spans = spans_of(song)
    chords = [band.coloured(span) for span in spans]
    voicings = lead_voices(chords, [_melody_low(song, span) for span in spans])
    footings = bass_line.footings(song, spans)
    notes: list[BandNote] = []
    for number, (span, following) in enumerate(pairwise(spans)):
        goal = footings[number + 1] if following.chord != span.chord else None
        notes += band.bass(span, footings[number], goal)
        notes += band.chords(span, voicings[number])
        notes += band.percussion(span)
    notes += band.ending(spans[-1], footings[-1], voicings[-1])
    return sorted(_one_at_a_time(notes), key=lambda note: note.beat)


@dataclass(frozen=True)
class _Band:
    """Plays a style's figures under one song."""

    song: Song
    style: Style

    def coloured(self, span: Span) -> Chord:
        """In a blues, a plain major chord gains its seventh where the melody leaves room for it."""
        root = span.chord.tones[0]
        is_major = span.chord.tones == (root, (root + 4) % 12, (root + 7) % 12)
        seventh = (root + 10) % 12
        has_room = bass_line.fits(self.song, seventh, span.start - 1, span.end + 1)
        is_primary = (root - self.song.tonic) % 12 in (0, 5, 7)
        if self.style.bluesy and is_major and is_primary and has_room:
            return replace(span.chord, tones=(*span.chord.tones, seventh))
        return span.chord

    def bass(self, span: Span, footing: int, goal: int | None) -> list[BandNote]:
        """The bass of a span. It steps towards `goal` where the next span has a new chord."""
        (_, counts, _, strength), *others = self.style.bass[span.group.kind]
        beats = min(counts * span.group.count, span.end - span.start)
        first = self._note("bass", span.start, beats, footing, strength * span.group.strength)
        step = None if goal is None else bass_line.passing_note(self.song, span, footing, goal)
        pitches = {
            "third": bass_line.nearest(span.chord.tones[1], footing),
            "fifth": bass_line.nearest(bass_line.fifth_of(span.chord), footing),
            "step": step,
        }
        later: dict[float, BandNote] = {}
        for at, beats, what, strength in self._hits(tuple(others), span):
            pitch = pitches[what]
            is_later = at > span.start + SAME_BEAT
            if pitch and is_later and bass_line.fits(self.song, pitch, at, at + beats):
                later[at] = self._note("bass", at, beats, pitch, strength)
        return [first, *later.values()]

    def chords(self, span: Span, voicing: Voicing) -> Iterator[BandNote]:
        """The figure on a voicing. A chord that comes in the middle of a figure is struck whole."""
        figure = self.style.chords[span.group.kind]
        hits = list(self._hits(figure, span))
        if span.start > span.group.start + SAME_BEAT or not hits:
            hits = [hit for hit in hits if hit[0] > span.start + SAME_BEAT]
            until = hits[0][0] if hits else span.end
            hits.insert(
                0, (span.start, until - span.start, "all", _CHANGE_STRENGTH * span.group.strength)
            )
        for at, beats, what, strength in hits:
            clear = {p: self._clear_for(p, span.chord, at, beats) for p in voicing}
            usable = [pitch for pitch in clear if clear[pitch]]
            wanted = {voicing[voice] for voice in _VOICES[what]}
            for pitch in [pitch for pitch in usable if pitch in wanted] or usable[:1]:
                yield self._note("chords", at, clear[pitch], pitch, strength)

    def percussion(self, span: Span) -> Iterator[BandNote]:
        """The drums of a span."""
        for at, beats, what, strength in self._hits(self.style.percussion[span.group.kind], span):
            pieces = what.split("/")
            if piece := pieces[span.group.number % len(pieces)]:
                yield BandNote(at, beats, "percussion", piece, None, round(strength, 3))

    def ending(self, span: Span, footing: int, voicing: Voicing) -> Iterator[BandNote]:
        """Everybody on the last note, left to ring."""
        at, beats = span.start, span.end - span.start
        yield self._note("bass", at, beats, footing, 0.8)
        for pitch in dict.fromkeys(voicing):
            if self._clear_for(pitch, span.chord, at, beats):
                yield self._note("chords", at, beats, pitch, 0.6)
        yield BandNote(at, beats, "percussion", self.style.last_drum, None, 0.4)

    def _hits(self, figure: Figure, span: Span) -> Iterator[tuple[float, float, str, float]]:
        """The part of a figure that falls in a span, in the song's beats."""
        group = span.group
        for count, counts, what, strength in figure:
            at = group.start + count * group.count
            end = min(at + counts * group.count, span.end)
            if count % 1 and group.is_fast:
                continue
            if count % 1 and self.style.bluesy and not self._is_straight(span):
                at = group.start + (count // 1 + _SWUNG) * group.count
            if span.start - SAME_BEAT < at < end - SAME_BEAT:
                yield max(at, span.start), end - at, what, strength * group.strength

    def _is_straight(self, span: Span) -> bool:
        """Whether the melody has even half counts here, against which a swing would stumble."""
        group, tones = span.group, melody_in(self.song, span.start, span.end)
        return any(abs((t.beat - group.start) / group.count % 1 - 0.5) < 0.05 for t in tones)

    def _clear_for(self, pitch: int, chord: Chord, at: float, beats: float) -> float:
        """How long a chord's note can sound before the melody leans on the note beside it."""
        for tone in melody_in(self.song, at, at + beats):
            is_meant = tone.pitch % 12 in chord.tones and abs(tone.pitch - pitch) > 1
            if is_meant or not rubs(pitch, tone.pitch):
                continue
            if tone.beat < at + SAME_BEAT:
                return 0
            if tone.beats >= _HEARD_AS_HELD:
                return tone.beat - at
        return beats

    def _note(self, role: str, at: float, beats: float, pitch: int, strength: float) -> BandNote:
        return BandNote(at, beats, role, self.style.instruments[role], pitch, round(strength, 3))


def _melody_low(song: Song, span: Span) -> int:
    """The melody's lowest note in a span. The introduction keeps under the first note."""
    tones = melody_in(song, span.start, span.end) if span.end > 0 else song.melody[:1]
    return min((tone.pitch for tone in tones), default=HIGHEST + 1)


def _one_at_a_time(notes: list[BandNote]) -> Iterator[BandNote]:
    """End a bass note where the next starts, and a chord's note where it is struck again."""
    next_start: dict[tuple[str, int | None], float] = {}
    for note in sorted(notes, key=lambda note: -note.beat):
        voice = (note.role, note.pitch if note.role == "chords" else None)
        room = next_start.get(voice, float("inf")) - note.beat
        next_start[voice] = note.beat
        yield note if note.pitch is None else replace(note, beats=min(note.beats, room))
