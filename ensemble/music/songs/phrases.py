"""Where a tune breathes, and the pieces that one movement can carry it on by."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from statistics import fmean

from ensemble.music.songs.song import Song, Syllable

_FEWEST_NOTES, _USUAL_NOTES, _MOST_NOTES = 4, 8, 16
_GOOD_BREATH, _OUT_OF_SIZE = 4.0, 5.0
"""A breath that is worth taking, and the cost of each note too few or too many."""
_LOOKS_BACK = 24
_NEAR_BEATS = 0.01
_QUOTES = "\"'“”‘’«»() "
_MARKS = dict.fromkeys(".!?;:…。！？", 3.0) | dict.fromkeys(",—、，", 2.0)
_NEW_LINE, _HELD_SYLLABLE = 3.5, -2.0
"""What the words add to a breath, where a pulse of the note before it counts for 1."""


def phrase_starts(song: Song) -> list[int]:
    """The number of each phrase's first note. None is inside a word, in any verse."""
    if song.lyrics:
        return _sung_phrases(song)
    starts = [0]
    while len(song.melody) - starts[-1] >= _USUAL_NOTES + _FEWEST_NOTES:
        first = starts[-1]
        last = min(first + _MOST_NOTES, len(song.melody) - _FEWEST_NOTES)
        choices = range(first + _FEWEST_NOTES, last + 1)
        starts.append(max(choices, key=lambda note: _breath(song, first, note)))
    return starts


def best_starts(places: Sequence[int], merit: Callable[[int, int], float]) -> list[int]:
    """Where to start each piece, so that the pieces' merits have the greatest sum.

    `places` are where a cut may fall, with the start and the end. It is dynamic programming,
    as in breaking a paragraph into lines.
    """
    best = {places[0]: (0.0, places[0])}
    for number, end in enumerate(places[1:], 1):
        firsts = places[max(number - _LOOKS_BACK, 0) : number]
        best[end] = max((best[first][0] + merit(first, end), first) for first in firsts)
    cuts = [places[-1]]
    while cuts[-1] != places[0]:
        cuts.append(best[cuts[-1]][1])
    return cuts[:0:-1]


def line_break(song: Song, before: Syllable, after: Syllable) -> float:
    """How strongly the words say that a line ends between two syllables.

    A line tends to begin where the first did in its bar. A short syllable leads into the next, and
    one with a capital and no mark after it is more likely a line's first than its last.
    """
    mark = _MARKS.get(before.text.rstrip(_QUOTES)[-1:], 0)
    capital = _has_capital(after) - (_has_capital(before) and not mark)
    in_bar = [beat - song.bars[song.bar_at(beat)] for beat in (after.beat, song.lyrics[0].beat)]
    like_the_first = abs(in_bar[0] - in_bar[1]) <= song.pulse / 2
    short = after.beat - before.beat < song.pulse - _NEAR_BEATS
    return mark + _NEW_LINE * after.opens_line + capital + like_the_first - short


def unit_starts(song: Song, unit: str) -> list[int]:
    """The number of the first note of each note, bar or phrase. A pick-up goes with its bar."""
    if unit == "phrase":
        return phrase_starts(song)
    if unit == "note":
        return list(range(len(song.melody)))
    bars = [song.bar_at(tone.beat) for tone in song.melody]
    starts = [note for note in range(1, len(bars)) if bars[note] != bars[note - 1]]
    has_pick_up = song.bars[bars[0]] < song.melody[0].beat - song.pulse / 2
    return [0, *(starts[1:] if has_pick_up else starts)]


def _breath(song: Song, first: int, note: int) -> float:
    """How well a phrase that began at `first` ends before `note`: on a long note, after whole bars."""
    before, after = song.melody[note - 1], song.melody[note]
    pulses = min((after.beat - before.beat) / song.pulse, 3)
    rest = after.beat - before.beat - before.beats >= song.pulse / 2
    pairs_of_bars = (after.beat - song.melody[first].beat) / song.beats_in_bar / 2
    whole_pairs = abs(pairs_of_bars - round(pairs_of_bars)) < 0.07
    return pulses + 0.5 * rest + 1.2 * whole_pairs - 0.08 * abs(note - first - _USUAL_NOTES)


def _sung_phrases(song: Song) -> list[int]:
    """The phrases that suit the tune and all the verses best, taken over the whole song."""
    count = len(song.melody)
    in_words = [
        fmean(_break_in(words, song, note) for words in song.all_verses) for note in range(count)
    ]

    def merit(first: int, end: int) -> float:
        ending = _breath(song, first, end) + in_words[end] - _GOOD_BREATH if end < count else 0
        return ending - _OUT_OF_SIZE * max(
            _FEWEST_NOTES - end + first, end - first - _MOST_NOTES, 0
        )

    between_words = [note for note in range(1, count) if in_words[note] > -math.inf]
    return best_starts([0, *between_words, count], merit)


def _break_in(words: Sequence[Syllable], song: Song, note: int) -> float:
    """How well a verse's words break before a note. Inside a word they cannot."""
    tone = song.melody[note]
    after = bisect_left(words, tone.beat - _NEAR_BEATS, key=lambda syllable: syllable.beat)
    if not 0 < after < len(words):
        return 0
    if words[after - 1].text.endswith("-"):
        return -math.inf
    if words[after].beat < tone.beat + tone.beats - _NEAR_BEATS:
        return line_break(song, words[after - 1], words[after])
    return _HELD_SYLLABLE if tone.beat - words[after - 1].beat < song.beats_in_bar else 0


def _has_capital(syllable: Syllable) -> bool:
    text = syllable.text.lstrip(_QUOTES)
    return text[:1].isupper() and text.partition("'")[0] != "I"
