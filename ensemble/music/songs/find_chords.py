"""Chords for a song that names none.

Each pulse scores every chord by the notes that sound in it and by how usual the chord is in the
key. Viterbi's method then finds the best path, on which a change costs less at a bar line.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ensemble.music.chords import KINDS
from ensemble.music.scales import KEYS
from ensemble.music.songs.song import Change, Song, Tone

Table = NDArray[np.float64]

_CHORDS = [(degree, kind) for kind in ("", "m", "7", "m7", "dim") for degree in range(12)]
"""By semitones above the tonic."""
_TONES = np.array(
    [[(pitch - degree) % 12 in KINDS[kind] for pitch in range(12)] for degree, kind in _CHORDS],
    dtype=float,
)
_ROOTS = np.array([degree for degree, _ in _CHORDS])
_IN_MAJOR = {
    (0, ""): 0.0,
    (7, ""): 0.08,
    (5, ""): 0.12,
    (7, "7"): 0.18,
    (9, "m"): 0.25,
    (2, "m"): 0.25,
    (4, "m"): 0.35,
    (2, "7"): 0.5,
    (10, ""): 0.5,
    (4, "7"): 0.55,
}
_IN_MINOR = {
    (0, "m"): 0.0,
    (7, ""): 0.15,
    (5, "m"): 0.15,
    (10, ""): 0.18,
    (3, ""): 0.18,
    (7, "7"): 0.22,
    (8, ""): 0.25,
    (7, "m"): 0.28,
    (5, ""): 0.4,
}
"""What each chord costs for a pulse, where a pulse of melody that fits it earns 1."""
_FOREIGN = 0.7
_AT_BAR, _AT_HALF_BAR, _ELSEWHERE = 0.15, 0.6, 1.4
"""What a change costs."""
_BACKING = 5.0
"""How much more the other parts say than the melody."""


def find_chords(song: Song, backing: Sequence[Tone] = ()) -> tuple[Change, ...]:
    """Chords that fit a song's melody, and the notes of its other parts if it has any."""
    starts, costs = zip(*_pulses(song), strict=True)
    edges = [*starts, max(song.ends, starts[-1] + song.pulse)]
    usual = _IN_MINOR if song.minor else _IN_MAJOR
    fits = _melody_fit(song, edges, costs) + _BACKING * _backing_fit(backing, edges, song.tonic)
    fits -= np.array([usual.get(chord, _FOREIGN) for chord in _CHORDS])
    # Songs end at home, and most begin there.
    home = _CHORDS.index((0, "m" if song.minor else ""))
    fits[0, home] += 0.3
    fits[-1, home] += 1.0
    path = _best_path(fits, costs)
    return tuple(
        Change(max(beat, 0.0), KEYS[(song.tonic + _CHORDS[chord][0]) % 12] + _CHORDS[chord][1])
        for beat, chord, before in zip(starts, path, [-1, *path], strict=False)
        if chord != before
    )


def _pulses(song: Song) -> Iterator[tuple[float, float]]:
    """The start of each pulse from beat 0 on, and the cost of changing chord there."""
    pulse = max(song.pulse, 0.5)
    for bar, following in zip(song.bars, [*song.bars[1:], None], strict=True):
        end = max(song.ends, bar + song.beats_in_bar) if following is None else following
        count = max(round((end - bar) / pulse), 1)
        for number in range(count):
            beat = bar + number * pulse
            if (beat + pulse > 0 or number == count - 1) and beat < song.ends:
                inside = _AT_HALF_BAR if 2 * number == count else _ELSEWHERE
                yield beat, inside if number else _AT_BAR


def _spread(notes: Sequence[Tone], edges: Sequence[float]) -> Iterator[tuple[int, Tone, float]]:
    """Each pulse that a note sounds in, with the share of it that the note fills."""
    for note in notes:
        end = note.beat + min(note.beats, 16)
        first = max(bisect_right(edges, note.beat) - 1, 0)
        for pulse in range(first, min(bisect_left(edges, end), len(edges) - 1)):
            start, stop = edges[pulse], edges[pulse + 1]
            yield pulse, note, (min(end, stop) - max(note.beat, start)) / (stop - start)


def _melody_fit(song: Song, edges: Sequence[float], costs: Sequence[float]) -> Table:
    """Notes count for more on the pulse than off it, and most on a strong one."""
    heard = np.zeros((len(costs), 12))
    stress = {_AT_BAR: 1.4, _AT_HALF_BAR: 1.1, _ELSEWHERE: 0.8}
    for pulse, note, share in _spread(song.melody, edges):
        weight = 1.15 if note.beat <= edges[pulse] + 1e-6 else 0.7
        heard[pulse, (note.pitch - song.tonic) % 12] += share * weight * stress[costs[pulse]]
    fit: Table = heard @ _TONES.T
    return fit


def _backing_fit(notes: Sequence[Tone], edges: Sequence[float], tonic: int) -> Table:
    """How like each chord the pulse sounds, and whether a bass note is the chord's root."""
    heard = np.zeros((len(edges) - 1, 12))
    lowest = np.full(len(heard), 128)
    for pulse, note, share in _spread(notes, edges):
        heard[pulse, (note.pitch - tonic) % 12] += share
        if share > 0.2:
            lowest[pulse] = min(lowest[pulse], note.pitch)
    loudness = np.linalg.norm(heard, axis=1, keepdims=True)
    likeness = heard @ _TONES.T / np.maximum(loudness, 0.5) / np.sqrt(_TONES.sum(axis=1))
    on_root = ((lowest[:, None] - tonic) % 12 == _ROOTS) & (lowest[:, None] < 60)
    fit: Table = likeness + 0.1 * on_root
    return fit


def _best_path(fits: Table, costs: Sequence[float]) -> list[int]:
    falls_a_fifth = (_ROOTS[:, None] - _ROOTS) % 12 == 7
    change = np.where(falls_a_fifth, 0.7, 1.0) * (1 - np.eye(len(_CHORDS)))
    best, came_from = fits[0], []
    for fit, cost in zip(fits[1:], costs[1:], strict=True):
        ways = best[:, None] - cost * change
        came_from.append(ways.argmax(axis=0))
        best = ways.max(axis=0) + fit
    path = [int(best.argmax())]
    for before in reversed(came_from):
        path.append(int(before[path[-1]]))
    return path[::-1]
