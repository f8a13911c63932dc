"""The lines of words under a MusicXML voice, laid along its bars in their playing order."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from ensemble.music.songs.song import Syllable
from ensemble.music.songs.xml_measures import Written

MOST_VERSES = 20
_LONGEST_PICK_UP = 4
"""In syllables."""

Played = Sequence[tuple[int, Fraction]]
"""Each bar as it is played: its index on the page, and its beat."""
Sung = dict[Fraction, str]
"""Syllables, by their beat."""


class Lyrics:
    """One voice's words. A bar that comes again goes on to its next line."""

    def __init__(self, bars: dict[int, list[Written]], played: Played) -> None:
        self._bars, self._played = bars, played
        self._lines_in = {
            number: sorted({line for note in bar for line in note.words})
            for number, bar in bars.items()
        }
        self._lines = sorted({line for found in self._lines_in.values() for line in found})
        del self._lines[MOST_VERSES:]
        self._verse_bars = [bar for bar, lines in self._lines_in.items() if len(lines) > 1]

    def verses(self) -> tuple[tuple[Syllable, ...], ...]:
        """The words for each choice of the line to begin with."""
        verses = [self._beginning_with(first) for first in range(len(self._lines))]
        self._share_out_pick_ups(verses)
        return tuple(
            tuple(Syllable(float(beat), words[beat]) for beat in sorted(words)) for words in verses
        )

    def lines_per_playing(self) -> int:
        """How many lines the repeats use up, in three quarters of the bars that have several."""
        visits = Counter(bar for bar, _ in self._played)
        counts = sorted(visits[bar] for bar in self._verse_bars if visits[bar])
        return counts[len(counts) // 4] if counts else 1

    def _beginning_with(self, first: int) -> Sung:
        words: Sung = {}
        visits: Counter[int] = Counter()
        for bar, start in self._played:
            wanted = self._lines[(first + visits[bar]) % len(self._lines)]
            visits[bar] += 1
            words |= {start + beat: text for beat, text in self._sung_in(bar, wanted).items()}
        return words

    def _sung_in(self, bar: int, wanted: str) -> Sung:
        """A bar's words. A chorus may end in a verse's first bar, and begin in its last."""
        line, notes = self._line(bar, wanted), self._bars.get(bar, [])
        sung = {note.beat: note.words[line] for note in notes if line in note.words}
        before = [note for note in notes if sung and note.beat < min(sung)]
        after = [note for note in notes if not sung or note.beat > max(sung)]
        for neighbour, free in ((bar - 1, before), (bar + 1, after)):
            if (chorus := self._lines_in.get(neighbour)) and line not in chorus:
                sung |= {n.beat: n.words[chorus[0]] for n in free if chorus[0] in n.words}
        return sung

    def _line(self, bar: int, wanted: str) -> str:
        """The wanted line, or where it has stopped the first, as in a chorus."""
        here = self._lines_in.get(bar, [])
        only_pauses = all(wanted in self._lines_in.get(bar + step, []) for step in (-1, 1))
        return wanted if wanted in here or not here or only_pauses else here[0]

    def _share_out_pick_ups(self, verses: list[Sung]) -> None:
        """Begin each line with its own pick-up.

        The first line's is written before the verse, and each other's at the end of the repeat
        that leads to it. They belong to their lines, wherever those come to be sung.
        """
        places = self._pick_up_places()
        if not places:
            return
        opening = _before(verses[0], places[0][0])
        span = -min(opening, default=Fraction(0))
        if not 0 < len(opening) <= _LONGEST_PICK_UP:
            return
        pick_ups = [opening]
        for ends in places[1:]:
            written = _before(verses[0], ends[0], span)
            if not _opens_a_sentence(written):
                break
            pick_ups.append(written)
        for first, words in enumerate(verses):
            for time_round, ends in enumerate(places[: len(pick_ups)]):
                line = (first + time_round) % len(verses)
                for end in ends:
                    for beat in _before(words, end, span):
                        del words[end + beat]
                own = pick_ups[line] if line < len(pick_ups) else opening
                words |= {ends[-1] + beat: text for beat, text in own.items()}

    def _pick_up_places(self) -> list[list[Fraction]]:
        """For each time that the verse begins, the bar lines that its pick-up may stand before.

        There are two where a repeat goes back to the opening pick-up and not to the bar after it.
        """
        places: list[list[Fraction]] = []
        jump: list[Fraction] = []
        for (before, _), (bar, start) in pairwise(self._played):
            if bar <= before and places:
                jump = [start]
            if [bar] == self._verse_bars[:1]:
                places.append(sorted({*jump, start}))
                jump = []
        opens_with_verse = [self._played[0][0]] == self._verse_bars[:1]
        return [] if opens_with_verse else places


def _before(words: Sung, end: Fraction, span: Fraction | None = None) -> Sung:
    """The syllables in a span that ends on a beat, timed from that beat."""
    since = 0 if span is None else end - span
    return {beat - end: text for beat, text in words.items() if since <= beat < end}


def _opens_a_sentence(words: Sung) -> bool:
    return bool(words) and words[min(words)][0].isupper() and words[max(words)][-1] not in ".!?"
