"""A song as parts that can go round: the band's, two more lines, and a bar to wait on."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ensemble.music.chords import Chord
from ensemble.music.songs.band import BandNote, accompany
from ensemble.music.songs.band_plan import SAME_BEAT, melody_in, rubs, spans_of
from ensemble.music.songs.song import Change, Song, Tone

ARPEGGIO = "arpeggio"
"""Broken chords, for a second player of chords. To everybody else its role is `chords`."""
_CONTRAST = {
    "ballad": "folk",
    "waltz": "lullaby",
    "folk": "ballad",
    "march": "folk",
    "hymn": "ballad",
    "lullaby": "ballad",
}
"""The style that every other verse is played in."""
_MOST_BARS_BEFORE = 2
_SECOND_RANGE, _ARPEGGIO_FROM = range(55, 80), 55
_SLOW_COUNT_S = 0.55
"""An arpeggio has two notes to a count that lasts longer than this."""


class Arrangement:
    """Beats are the song's own. A verse runs from the tune's first note for `verse_beats`."""

    def __init__(self, song: Song, style: str) -> None:
        self.first = song.melody[0].beat
        self.verse_beats = _verse_beats(song)
        plain, last = accompany(song, style), song.melody[-1].beat
        since = song.bars[song.bar_at(self.first)] - _MOST_BARS_BEFORE * song.beats_in_bar
        self.introduction = _between(plain, since, self.first)
        self.ending = _between(plain, last, math.inf)
        """The last chord, which is struck with the tune's last note."""
        *spans, closing = spans_of(song)
        self.last_chord = closing.chord
        self._song, self._opening = song, [span for span in spans if span.start < -SAME_BEAT]
        looped, until = _leading_back(song, self.verse_beats), self.first + self.verse_beats
        lines = [*_second_line(looped), *_arpeggio(looped)]
        self._verses = [
            _between([*_band(looped, each), *lines], self.first, until)
            for each in (style, _CONTRAST.get(style, style))
        ]
        self.ending += [
            replace(note, beat=last, beats=self.ending[0].beats)
            for note in _closing_lines(song, self.ending)
        ]

    def chord_at(self, beat: float, verse: int) -> Chord:
        """The chord that the parts are on. The introduction has chords of its own."""
        opening = self._opening if verse == 1 else []
        own = (span.chord for span in opening if beat < span.end - SAME_BEAT)
        return next(own, None) or self._song.chord_at(beat)

    def verse(self, number: int) -> list[BandNote]:
        """The parts of a verse, counted from 1, which lead on into the next."""
        return self._verses[(number - 1) % len(self._verses)]


def vamp(song: Song, style: str, beat: float) -> list[BandNote]:
    """One bar's length of the parts, from a beat on, that stay on that beat's chord."""
    changes = [change for change in song.chords if change.beat <= beat + SAME_BEAT]
    chord, bar = (changes or song.chords[:1])[-1].name, song.beats_in_bar
    place = (beat - song.bars[song.bar_at(beat)]) % bar
    notes = _bar_on(chord, style, song.metre, song.tempo, song.tonic)
    turned = (replace(n, beat=beat + (n.beat - place + SAME_BEAT) % bar - SAME_BEAT) for n in notes)
    return sorted(turned, key=lambda note: note.beat)


@lru_cache(maxsize=128)
def _bar_on(
    chord: str, style: str, metre: tuple[int, int], tempo: float, tonic: int
) -> list[BandNote]:
    bar, root = 4 * metre[0] / metre[1], Chord.named(chord).root(72)
    held = (Tone(0, bar, root), Tone(bar, bar, root))
    song = Song("", tempo, metre, (0, bar), tonic, False, held, (Change(0, chord),))
    return _between([*_band(song, style), *_second_line(song), *_arpeggio(song)], 0, bar)


def _band(song: Song, style: str) -> list[BandNote]:
    """A hymn has one drum beat to a bar, which is too little to be somebody's part."""
    notes = accompany(song, style)
    if style != "hymn":
        return notes
    drums = [note for note in accompany(song, "ballad") if note.role == "percussion"]
    return [note for note in notes if note.role != "percussion"] + drums


def _between(notes: list[BandNote], since: float, until: float) -> list[BandNote]:
    kept = (note for note in notes if since - SAME_BEAT < note.beat < until - SAME_BEAT)
    return sorted(kept, key=lambda note: note.beat)


def _verse_beats(song: Song) -> float:
    """The fewest bars after which the first note can come again, at its own place in the bar."""
    first, bar = song.melody[0].beat, song.beats_in_bar
    lead_in = first - song.bars[song.bar_at(first)]
    last_bar = song.bars[song.bar_at(song.melody[-1].beat)]
    bars_more = math.ceil((song.ends - lead_in - last_bar) / bar - SAME_BEAT)
    return last_bar + bars_more * bar + lead_in - first


def _leading_back(song: Song, verse_beats: float) -> Song:
    """The song with the next verse's first note after it, so that the band plays up to that."""
    first = song.melody[0]
    again = replace(first, beat=first.beat + verse_beats)
    chords = [change for change in song.chords if change.beat < again.beat - SAME_BEAT]
    opening = [change for change in song.chords if change.beat <= first.beat] or song.chords[:1]
    bars = list(song.bars[: bisect_left(song.bars, again.beat)])
    return replace(
        song,
        melody=(*song.melody, again),
        chords=(*chords, Change(again.beat, opening[-1].name)),
        bars=tuple(bars),
    )


def _second_line(song: Song) -> Iterator[BandNote]:
    """A slow counter-melody on chord tones. It moves by small steps, and keeps off the tune."""
    before = song.melody[0].pitch - 4
    for span in spans_of(song)[:-1]:
        tune = [tone.pitch for tone in melody_in(song, span.start, span.end)]
        choices = [pitch for pitch in _SECOND_RANGE if pitch % 12 in span.chord.tones]

        def cost(pitch: int, tune: list[int] = tune, before: int = before) -> float:
            clashes = sum(rubs(pitch, other) for other in tune)
            doubles = sum(pitch % 12 == other % 12 for other in tune[:1]) + (pitch in tune)
            above = max(pitch - min(tune, default=pitch), 0)
            return (
                abs(pitch - before)
                + 4.5 * (pitch == before)
                + 9 * clashes
                + 3 * doubles
                + above / 2
            )

        before = min(choices, key=cost)
        strength = 0.62 * span.group.strength
        yield BandNote(span.start, span.end - span.start, "second", "strings", before, strength)


def _arpeggio(song: Song) -> Iterator[BandNote]:
    """The chord's tones, up and down, less any that would rub against the tune."""
    step_of_bar = 0
    for span, _ in pairwise(spans_of(song)):
        count = span.group.count
        step = count / 2 if 60 * count / song.tempo > _SLOW_COUNT_S else count
        if span.group.number == 0 and span.start < span.group.start + SAME_BEAT:
            step_of_bar = 0
        for n in range(math.ceil((span.end - span.start) / step - SAME_BEAT)):
            at = span.start + n * step
            pitch = span.chord.pitch((1, 2, 3, 4, 3, 2)[step_of_bar % 6], _ARPEGGIO_FROM)
            step_of_bar += 1
            if not any(rubs(pitch, tone.pitch) for tone in melody_in(song, at, at + step)):
                beats, strength = min(2 * step, span.end - at), 0.56 if n else 0.64
                yield BandNote(at, beats, ARPEGGIO, "harp", pitch, strength * span.group.strength)


def _closing_lines(song: Song, ending: list[BandNote]) -> Iterator[BandNote]:
    """A note of the last chord for each of the two lines."""
    pitches = [note.pitch for note in ending if note.role == "chords" and note.pitch]
    top = max(pitches, default=song.melody[-1].pitch - 12)
    yield BandNote(0, 0, "second", "strings", top, 0.62)
    yield BandNote(0, 0, ARPEGGIO, "harp", min(pitches, default=top - 12) + 12, 0.62)
