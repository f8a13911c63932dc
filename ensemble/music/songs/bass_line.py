"""The pitches of a bass line: roots, alternating fifths, and steps from chord to chord."""

from collections.abc import Sequence

from ensemble.music.chords import Chord
from ensemble.music.scales import SCALES
from ensemble.music.songs.band_plan import Span, melody_in, rubs
from ensemble.music.songs.song import Song

LOWEST, HIGHEST = 35, 48
_CENTRE = 41


def footings(song: Song, spans: Sequence[Span]) -> list[int]:
    """The note that each span starts on: its root, and by turns its fifth while a chord lasts."""
    pitches: list[int] = []
    on_fifth = False
    for number, span in enumerate(spans):
        chord = span.chord
        goes_on = 0 < number < len(spans) - 1 and spans[number - 1].chord == chord
        follows_whole_bar = goes_on and spans[number - 1].group.number == 0
        on_fifth = (
            goes_on
            and not on_fifth
            and chord.bass is None
            and (span.group.number > 0 or follows_whole_bar)
            and fits(song, fifth_of(chord), span.start, span.end)
        )
        root = chord.tones[0] if chord.bass is None else chord.bass
        pitches.append(
            nearest(fifth_of(chord) if on_fifth else root, pitches[-1] if pitches else None)
        )
    return pitches


def fifth_of(chord: Chord) -> int:
    """The pitch class of a chord's fifth, be it perfect or not."""
    return chord.tones[min(2, len(chord.tones) - 1)]


def nearest(tone: int, before: int | None) -> int:
    """A pitch class in the bass's range, near the note before and drawn towards the middle."""
    aim = _CENTRE if before is None else (2 * before + _CENTRE) / 3
    return min(
        (p for p in range(LOWEST, HIGHEST + 1) if p % 12 == tone), key=lambda p: abs(p - aim)
    )


def passing_note(song: Song, span: Span, start: int, goal: int) -> int | None:
    """A note of the key that lies between two pitches and a step from the second."""
    key = {(song.tonic + step) % 12 for step in SCALES["minor" if song.minor else "major"]}
    # A chord from outside the key brings its own note, in place of the key's one beside it.
    foreign = set(span.chord.tones) - key
    allowed = {t for t in key if not any(rubs(t, f) for f in foreign)} | set(span.chord.tones)
    towards = 1 if goal > start else -1
    steps = (goal - towards, goal - 2 * towards)
    between = [p for p in steps if min(start, goal) < p < max(start, goal) and p % 12 in allowed]
    return between[0] if between and abs(goal - start) > 2 else None


def fits(song: Song, pitch: int, start: float, end: float) -> bool:
    """Whether a note keeps clear of the melody for all of its length."""
    return not any(rubs(pitch, tone.pitch) for tone in melody_in(song, start, end))
