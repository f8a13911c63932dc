"""Writes a song's bars and words as they would be typed."""

import json
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from ensemble.music.songs.song import Song
from ensemble.music.songs.text_bars import Place

NO_WORD = "_"
JOINER = "~"
"""Stands for a space between two words that are sung to one note."""
_BARS_IN_LINE = 4
_SHARPS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_FLATS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B")
_FLAT_MAJORS = (5, 10, 3, 8, 1)
_PLAIN_SYLLABLE = re.compile(r"[^\s|_~-]+( [^\s|_~-]+)*-?")


def note_name(pitch: int, song: Song) -> str:
    """A note's name without its octave, spelled as the song's key would spell it."""
    major = (song.tonic + 3 * song.minor) % 12
    step = (pitch - major) % 12
    is_raised, is_lowered = step in (1, 6) or (step == 8 and song.minor), step in (3, 10)
    flat = is_lowered or (major in _FLAT_MAJORS and not is_raised)
    return (_FLATS if flat else _SHARPS)[pitch % 12]


def music_lines(song: Song) -> Iterator[str]:
    """The `notes` lines, each with its `words` line if the song has words."""
    score = _Score(song)
    bars = list(pairwise(score.barlines))
    beat = Fraction(4, song.metre[1])
    metre = song.metre[0] * beat
    # A pick-up joins the first line, so that the others start where their phrases do.
    breaks = range(_BARS_IN_LINE + (bars[0][0] < 0), len(bars), _BARS_IN_LINE)
    for first, last in pairwise([0, *breaks, len(bars)]):
        typed = []
        for start, end in bars[first:last]:
            change = "" if end - start == metre else f"{_number((end - start) / beat)}/{4 / beat} "
            metre = end - start
            typed.append(change + _bar_text(score.places(max(start, Fraction(0)), end), beat, song))
        yield "notes: " + " | ".join(typed)
        if song.lyrics:
            yield f"words: {score.words(bars[first][0], bars[last - 1][1])}".rstrip()


class _Score:
    """A song on exact times."""

    def __init__(self, song: Song) -> None:
        self._tones = {_from_start(tone.beat): tone for tone in song.melody}
        self._starts = sorted(self._tones)
        self._ends = {
            start: max(_exact(tone.beat + tone.beats), start + Fraction(1, 1000))
            for start, tone in self._tones.items()
        }
        for start, following in pairwise(self._starts):
            self._ends[start] = min(self._ends[start], following)
        self._sung: dict[Fraction, str] = {}
        self._marks: dict[Fraction, list[Place]] = defaultdict(list)
        for change in song.chords:
            self._marks[_from_start(change.beat)].append(Place("chord", text=change.name))
        for syllable in reversed(song.lyrics):
            self._add_syllable(_from_start(syllable.beat), syllable.text)
        self._cuts = sorted({*self._starts, *self._ends.values(), *self._marks})
        self.barlines = self._barlines(song)

    def _add_syllable(self, at: Fraction, text: str) -> None:
        """A plain syllable on a note goes on the `words` line, and any other among the notes."""
        is_alone = at not in self._sung and all(p.kind == "chord" for p in self._marks.get(at, ()))
        if is_alone and at in self._tones and _PLAIN_SYLLABLE.fullmatch(text):
            self._sung[at] = text.replace(" ", JOINER)
        else:
            self._marks[at].insert(0, Place("word", text=text))

    def _barlines(self, song: Song) -> list[Fraction]:
        """Where bars start, and where the last one ends, which is after all that the song holds."""
        starts = sorted({_exact(start) for start in song.bars})
        first = max((start for start in starts if start <= 0), default=Fraction(0))
        lines = [first, *(start for start in starts if start > 0)]
        full = _exact(song.beats_in_bar)
        needed = max(
            [*self._ends.values(), *(at + Fraction(1, 4) for at in self._marks), full / 64]
        )
        return [*lines, lines[-1] + full * max(1, -((lines[-1] - needed) // full))]

    def places(self, start: Fraction, end: Fraction) -> list[Place]:
        """All that lies between two times."""
        inside = self._cuts[bisect_right(self._cuts, start) : bisect_left(self._cuts, end)]
        places = []
        for at, until in pairwise([start, *inside, end]):
            places += self._marks.get(at, [])
            begun = bisect_right(self._starts, at)
            if at in self._tones:
                places.append(Place("note", until - at, self._tones[at].pitch))
            elif begun and at < self._ends[self._starts[begun - 1]]:
                places.append(Place("hold", until - at))
            else:
                places.append(Place("rest", until - at))
        return places

    def words(self, start: Fraction, end: Fraction) -> str:
        """A syllable for each note between two times."""
        notes = self._starts[bisect_left(self._starts, start) : bisect_left(self._starts, end)]
        line = " ".join(self._sung.get(at, NO_WORD) for at in notes).rstrip(f" {NO_WORD}")
        return re.sub(r"- (?!_)", "-", line)


def _bar_text(places: list[Place], beat: Fraction, song: Song) -> str:
    """Equal notes that fill one beat go in brackets, and other lengths follow a colon."""
    typed, number, at = [], 0, Fraction(0)
    while number < len(places):
        length = places[number].length / beat
        run = places[number : number + length.denominator]
        shares_beat = length.numerator == 1 and 1 < len(run) == length.denominator
        if shares_beat and at % beat == 0 and len({place.length for place in run}) == 1:
            typed.append(f"({' '.join(_sign(place, song) for place in run)})")
        else:
            run = run[:1]
            typed.append(_sign(run[0], song) + ("" if length in (0, 1) else f":{_number(length)}"))
        number, at = number + len(run), at + sum(place.length for place in run)
    return " ".join(typed)


def _sign(place: Place, song: Song) -> str:
    if place.kind == "note":
        octave = place.pitch // 12 - 1
        return note_name(place.pitch, song) + ("" if octave == 4 else str(octave))
    if place.kind == "word":
        breaks_lines = len(f"{place.text}.".splitlines()) > 1
        return json.dumps(place.text, ensure_ascii=breaks_lines)
    return {"hold": "-", "rest": ".", "chord": f"[{place.text}]"}[place.kind]


def _number(value: Fraction) -> str:
    """A decimal where that is exact, and otherwise a fraction."""
    is_decimal = (value * 10**5).denominator == 1
    return f"{float(value):.5f}".rstrip("0").rstrip(".") if is_decimal else str(value)


def _exact(beat: float) -> Fraction:
    """A written time as its fraction, and a freely played one to a thousandth of a quarter note."""
    written = Fraction(beat).limit_denominator(32)
    return written if abs(written - beat) < 1e-5 else Fraction(round(beat * 1000), 1000)


def _from_start(beat: float) -> Fraction:
    return max(_exact(beat), Fraction(0))
