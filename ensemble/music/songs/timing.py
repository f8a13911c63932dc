"""Putting a performance on the beat, and finding its bar lines."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ensemble.music.songs.score import bar_length
from ensemble.music.songs.song import Syllable, Tone

_GRIDS = {1: 0.0, 2: 0.01, 4: 0.035, 3: 0.04, 6: 0.06, 8: 0.07}
"""Parts of a beat, and how much closer a grid must fit for it to be believed."""
_CLEARLY = 1.5


def on_the_beat(melody: Sequence[Tone]) -> list[Tone]:
    """A melody whose times are as they would be written. No note is lost."""
    written = sum(_miss(tone.beat, 24) < 0.005 for tone in melody) > 0.9 * len(melody)
    starts = [_snapped(t.beat, 24, 0.005) for t in melody] if written else _starts(melody)
    tidy = []
    for tone, start, following in zip(melody, starts, [*starts[1:], float("inf")], strict=True):
        # A key is let go a little before the note's written end.
        end = round((tone.beat + 1.08 * tone.beats) * 4 + 0.1) / 4
        if written and _miss(tone.beat + tone.beats, 4) < 0.005:
            end = round((tone.beat + tone.beats) * 4) / 4
        if end <= start:
            end = start + 0.25
        if following - end < 0.2:
            end = following
        tidy.append(Tone(start, end - start, tone.pitch))
    return tidy


def on_the_notes(words: Sequence[Syllable], melody: Sequence[Tone]) -> list[Syllable]:
    """Words, each moved to the note that is within a quarter of a beat of it, if that is free."""
    starts = [tone.beat for tone in melody]
    moved: list[Syllable] = []
    for word in words:
        after = bisect_left(starts, word.beat)
        _, near = min((abs(b - word.beat), b) for b in starts[max(after - 1, 0) : after + 1])
        last = moved[-1].beat if moved else -1.0
        fits = abs(near - word.beat) <= 0.25 and near > last
        moved.append(replace(word, beat=near if fits else max(word.beat, last)))
    return moved


def first_downbeat(notes: Sequence[Tone], metre: tuple[int, int]) -> float:
    """Where the first full bar starts, in a file that may begin with an unmarked pick-up.

    Long notes gather on downbeats. It is 0 unless they clearly gather somewhere else, in a
    file that starts with no rest and does not end on a downbeat as it stands.
    """
    halves = round(2 * bar_length(metre))
    if halves < 2 or halves != 2 * bar_length(metre):
        return 0.0
    first, last = min(note.beat for note in notes), max(note.beat for note in notes)
    if round(2 * first) > 0 or round(2 * last) % halves == 0:
        return 0.0
    lowest = sorted(note.pitch for note in notes)[len(notes) // 5]
    weights = [0.0] * halves
    for note in notes:
        if _miss(note.beat, 2) < 0.1:
            is_bass = note.pitch <= min(lowest, 52)
            weights[round(2 * note.beat) % halves] += min(note.beats, 4) * (3 if is_bass else 1)
    best = weights.index(max(weights))
    return best / 2 if len(notes) >= 16 and weights[best] > _CLEARLY * weights[0] else 0.0


def _starts(melody: Sequence[Tone]) -> list[float]:
    """Each beat's notes on the simplest grid that fits them and keeps them apart."""
    beats: dict[int, list[float]] = defaultdict(list)
    for tone in melody:
        beats[int(tone.beat + 0.12)].append(tone.beat)
    starts: list[float] = []
    for played in beats.values():
        last = starts[-1] if starts else -1.0
        choices = [(1.0, [max(beat, last + 0.001 * n) for n, beat in enumerate(played, 1)])]
        for grid, doubt in _GRIDS.items():
            snapped = [round(beat * grid) / grid for beat in played]
            if len(set(snapped)) == len(snapped) and snapped[0] > last:
                miss = sum(_miss(beat, grid) for beat in played) / len(played)
                choices.append((miss + doubt, snapped))
        starts += min(choices)[1]
    return starts


def _miss(beat: float, grid: int) -> float:
    return abs(beat - round(beat * grid) / grid)


def _snapped(beat: float, grid: int, within: float) -> float:
    return round(beat * grid) / grid if _miss(beat, grid) < within else beat
