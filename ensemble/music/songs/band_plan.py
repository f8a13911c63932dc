"""What an accompaniment is laid on: groups of counts, the chords in them, and the melody above."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from ensemble.music.chords import Chord
from ensemble.music.songs.song import Song, Tone
from ensemble.music.songs.styles import Kind

SAME_BEAT = 1e-6
_LONG_BAR = 6
"""A bar of this many quarter notes is introduction enough."""
_FAST = 150
"""Above this many counts a minute, figures keep to whole counts."""
_SWELL = (0.94, 0.97, 1.0, 0.96)
"""The loudness of each bar of a four-bar phrase."""
_LATER_IN_BAR = 0.86


@dataclass(frozen=True)
class Group:
    """Two or three counts of a bar, which carry one figure."""

    start: float
    count: float
    """The length of a count, in quarter notes."""
    kind: Kind
    number: int
    """Its place in the bar, from 0."""
    strength: float
    is_fast: bool


@dataclass(frozen=True)
class Span:
    """A group, or the part of it that has one chord."""

    start: float
    end: float
    chord: Chord
    group: Group


def spans_of(song: Song) -> list[Span]:
    """From the introduction to the last chord, which starts with the melody's last note."""
    last = song.melody[-1]
    barlines = _barlines(song)
    introduction = _introduction(song, barlines)
    changes = sorted({0.0, *(change.beat for change in song.chords if change.beat > 0)})
    first_bar = bisect_left(barlines, -SAME_BEAT)
    spans: list[Span] = []
    for bar, (bar_start, bar_end) in enumerate(pairwise(barlines)):
        groups = _groups(song, bar_start, bar_end, _SWELL[(bar - first_bar) % len(_SWELL)])
        for group, end in zip(groups, [*(g.start for g in groups[1:]), bar_end], strict=True):
            for start, until in pairwise(_cut(group.start, min(end, last.beat), changes)):
                chord = introduction[bar] if start < -SAME_BEAT else song.chord_at(start)
                if spans and spans[-1].group is group and spans[-1].chord == chord:
                    start = spans.pop().start
                spans.append(Span(start, until, chord, group))
    rings_until = song.ends + min(song.beats_in_bar, 4)
    return [*spans, Span(last.beat, rings_until, _last_chord(song), spans[-1].group)]


def melody_in(song: Song, start: float, end: float) -> list[Tone]:
    """The melody's notes that sound between two beats."""
    first = max(bisect_right(song.melody, start, key=lambda tone: tone.beat) - 1, 0)
    last = bisect_left(song.melody, end - SAME_BEAT, key=lambda tone: tone.beat)
    return [tone for tone in song.melody[first:last] if tone.beat + tone.beats > start + SAME_BEAT]


def rubs(pitch: int, other: int) -> bool:
    """Whether two notes are a semitone apart, in whatever octaves."""
    return (pitch - other) % 12 in (1, 11)


def _barlines(song: Song) -> list[float]:
    """The introduction's bars, and the song's as far as its last note."""
    lines = list(song.bars or [0.0])
    has_pick_up = lines[0] < -SAME_BEAT
    for _ in range(1 if has_pick_up or song.beats_in_bar >= _LONG_BAR else 2):
        lines.insert(0, lines[0] - song.beats_in_bar)
    while lines[-1] < song.ends:
        lines.append(lines[-1] + song.beats_in_bar)
    return lines


def _introduction(song: Song, barlines: list[float]) -> list[Chord]:
    """A chord for each bar: the key's own, then its dominant if the song has that chord too."""
    home = Chord(tuple((song.tonic + step) % 12 for step in (0, 3 if song.minor else 4, 7)))
    dominant = Chord(tuple((song.tonic + step) % 12 for step in (7, 11, 2, 5)))
    used = {Chord.named(change.name).tones[:2] for change in song.chords}
    return [home, *[dominant if dominant.tones[:2] in used else home] * len(barlines)]


def _last_chord(song: Song) -> Chord:
    """Where chords move under the last note, the band goes straight to the one that they reach."""
    last = song.melody[-1]
    reached = song.chord_at(song.ends - 100 * SAME_BEAT)
    return reached if last.pitch % 12 in reached.tones else song.chord_at(last.beat)


def _groups(song: Song, start: float, end: float, swell: float) -> list[Group]:
    """A bar in threes if its counts allow, and otherwise in twos after at most one three."""
    count = 1.0 if song.metre[1] <= 4 else 0.5
    if count == 1 and abs((end - start) % 1 - 0.5) < SAME_BEAT:
        count = 0.5
    counts = max(math.ceil((end - start) / count - 0.01), 1)
    if counts % 3 == 0 and not (song.metre[1] <= 2 and counts % 2 == 0):
        sizes = [3] * (counts // 3)
    else:
        sizes = [3] * (counts % 2) + [2] * ((counts - 3 * (counts % 2)) // 2)
    groups = []
    for number, size in enumerate(sizes):
        kind: Kind = "two" if size == 2 else "three" if count == 1 else "lilt"
        strength = swell * (_LATER_IN_BAR if number else 1)
        at = start + count * sum(sizes[:number])
        groups.append(Group(at, count, kind, number, strength, song.tempo / count > _FAST))
    return groups


def _cut(start: float, end: float, changes: list[float]) -> list[float]:
    """The two ends with the changes between them, or nothing if no time is left."""
    if end - start < SAME_BEAT:
        return []
    inside = slice(bisect_right(changes, start + SAME_BEAT), bisect_left(changes, end - SAME_BEAT))
    return [start, *changes[inside], end]
