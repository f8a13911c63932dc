"""A song's words as the Stage shows them: in lines of whole words, with their chords."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import Any

from ensemble.music.songs.phrases import best_starts, line_break
from ensemble.music.songs.song import Change, Song, Syllable
from ensemble.music.songs.spelling import chord_name, key_name

LONGEST_LINE = 42
"""In letters. That many fit across a laptop in the Stage's type."""
_GOOD_BREATH, _PHRASE = 4.0, 1.0
"""A breath that is worth a new line, in pulses, and what the start of a phrase adds to one."""
_SHORT_LINE, _SHORT_COST = 18, 0.25
"""A shorter line goes by too soon to be read, and each letter that it lacks counts against it."""
_INTERLUDE_PULSES = 8
_MOST_CHORDS_ON_A_WORD = 3
_SAME_BEAT = 1e-6


@dataclass(frozen=True)
class Word:
    """Syllables that are never parted, and the chords that begin while they are sung."""

    syllables: tuple[Syllable, ...]
    chords: tuple[str, ...] = ()

    @property
    def beat(self) -> float:
        """When it begins."""
        return self.syllables[0].beat

    @property
    def letters(self) -> int:
        """Its length."""
        return sum(len(each.text.removesuffix("-")) for each in self.syllables)

    def view(self, beat: float) -> dict[str, Any]:
        """A syllable that the song stands waiting at has not been sung."""
        syllables = [
            {"text": each.text.removesuffix("-"), "sung": each.beat < beat - _SAME_BEAT}
            for each in self.syllables
        ]
        return {"syllables": syllables, "chords": self.chords}


Line = Sequence[Word]


class SongSheet:
    """Every verse's lines and the chords' names, worked out once. Verses count from 1."""

    def __init__(self, song: Song, phrases: Sequence[int]) -> None:
        self._song, self._key = song, key_name(song.tonic, song.minor)
        spelt = (Change(c.beat, chord_name(c.name, song.tonic, song.minor)) for c in song.chords)
        self._chords = [next(same) for _, same in groupby(spelt, key=lambda change: change.name)]
        self._edges = [song.melody[note].beat for note in phrases]
        self._verses = [self._lines_of(words) for words in song.all_verses]
        self._shown_from = [self._turning_beats(lines) for lines in self._verses]

    def lines(self, verse: int) -> list[Line]:
        """A verse's lines. After the last verse, the words go round again."""
        return self._verses[(verse - 1) % len(self._verses)]

    def view(self, beat: float, verse: int) -> dict[str, Any]:
        """The present line and chord, and the next. That line may be the next verse's first."""
        number = bisect_right(self._shown_from[(verse - 1) % len(self._verses)], beat + _SAME_BEAT)
        lines = [(verse, line) for line in self.lines(verse)[number : number + 2]]
        lines += [(verse + 1, line) for line in self.lines(verse + 1)[:1]]
        chord = self._chord_number(beat)
        return {
            "words": self._phrase(beat, verse),
            "lines": [
                {"verse": of, "words": [word.view(beat if of == verse else -1) for word in line]}
                for of, line in lines[:2]
            ],
            "key": self._key,
            "chords": [change.name for change in self._chords[chord : chord + 2]],
        }

    def _phrase(self, beat: float, verse: int) -> list[dict[str, Any]]:
        """The syllables of the phrase that holds a beat, with their hyphens."""
        phrase = max(bisect_right(self._edges, beat) - 1, 0)
        since, until = [*self._edges, self._song.ends][phrase : phrase + 2]
        words = self._song.all_verses[(verse - 1) % len(self._verses)]
        return [{"text": s.text, "sung": s.beat <= beat} for s in words if since <= s.beat < until]

    def _lines_of(self, syllables: Sequence[Syllable]) -> list[Line]:
        """Lines that fit the Stage, and end where the words and the tune breathe."""
        words = _words(syllables)
        breaths = [*(self._breath(*pair) for pair in pairwise(words)), 0]
        widths = [0, *accumulate(word.letters + 1 for word in words)]

        def merit(first: int, end: int) -> float:
            letters = widths[end] - widths[first] - 1
            if letters > LONGEST_LINE and end > first + 1:
                return -math.inf
            return breaths[end - 1] - _GOOD_BREATH - _SHORT_COST * max(_SHORT_LINE - letters, 0)

        starts = best_starts(range(len(words) + 1), merit)
        lines = [words[first:end] for first, end in pairwise([*starts, len(words)])]
        ends = [*(line[0].beat for line in lines), self._song.ends][1:]
        return [self._with_chords(line, end) for line, end in zip(lines, ends, strict=True)]

    def _breath(self, word: Word, following: Word) -> float:
        """How well a line ends between two words."""
        before, after = word.syllables[-1], following.syllables[0]
        pulses = (after.beat - before.beat) / self._song.pulse
        new_phrase = bisect_right(self._edges, before.beat) < bisect_right(self._edges, after.beat)
        interlude = _GOOD_BREATH * (pulses > _INTERLUDE_PULSES)
        in_words = line_break(self._song, before, after)
        return min(pulses, 3) + interlude + in_words + _PHRASE * new_phrase

    def _with_chords(self, line: Line, end: float) -> Line:
        """The first word also has the chord that is already sounding."""
        beats = [*(word.beat - _SAME_BEAT for word in line), end - _SAME_BEAT]
        numbers = [bisect_left(self._chords, beat, key=lambda c: c.beat) for beat in beats]
        numbers[0] = self._chord_number(line[0].beat)
        names = (
            tuple(change.name for change in self._chords[first:last][:_MOST_CHORDS_ON_A_WORD])
            for first, last in pairwise(numbers)
        )
        return [Word(word.syllables, chords) for word, chords in zip(line, names, strict=True)]

    def _turning_beats(self, lines: Sequence[Line]) -> list[float]:
        """When each line after the first moves up: a little early, once the last has been sung."""
        pulse, beats = self._song.pulse, []
        for line, following in pairwise(lines):
            last, first = line[-1].syllables[-1].beat, following[0].beat
            beats.append(
                min(max(first - pulse, (last + first) / 2), last + _INTERLUDE_PULSES * pulse)
            )
        return beats

    def _chord_number(self, beat: float) -> int:
        return max(bisect_right(self._chords, beat + _SAME_BEAT, key=lambda c: c.beat) - 1, 0)


def _words(syllables: Sequence[Syllable]) -> list[Word]:
    """A run that is longer than a line is no word, but a script or a file without spaces."""
    words: list[Word] = []
    for syllable in syllables:
        goes_on = words and words[-1].syllables[-1].text.endswith("-")
        if goes_on and words[-1].letters + len(syllable.text) < LONGEST_LINE:
            words[-1] = Word((*words[-1].syllables, syllable))
        else:
            words.append(Word((syllable,)))
    return words
