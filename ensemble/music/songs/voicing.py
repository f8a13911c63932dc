"""Voice leading: three voices under the melody that move as little as they can."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product

from ensemble.music.chords import Chord

Voicing = tuple[int, ...]
"""Three MIDI pitches, from the lowest."""

LOWEST, HIGHEST = 45, 69
_CLEAR_FROM = 52
"""Close notes below this pitch sound muddy."""
_CENTRE = 58


def lead_voices(chords: Sequence[Chord], melody_lows: Sequence[int]) -> list[Voicing]:
    """The smoothest voicings over a whole song, by dynamic programming.

    Each stays under the melody's lowest note of its time, where that leaves an octave of room.
    """
    costs: dict[Voicing, float] = {}
    came_from: list[dict[Voicing, Voicing]] = []
    for chord, low in zip(chords, melody_lows, strict=True):
        before = costs
        ways = {
            voicing: min(
                ((cost + _motion(last, voicing), last) for last, cost in before.items()),
                default=(0, voicing),
            )
            for voicing in _voicings(chord, min(max(low - 1, LOWEST + 11), HIGHEST))
        }
        costs = {voicing: cost + _roughness(voicing) for voicing, (cost, _) in ways.items()}
        came_from.append({voicing: last for voicing, (_, last) in ways.items()})
    path = [min(costs, key=lambda voicing: costs[voicing])]
    for step in reversed(came_from[1:]):
        path.append(step[path[-1]])
    return path[::-1]


@lru_cache(maxsize=1024)
def _voicings(chord: Chord, highest: int) -> list[Voicing]:
    """Close voicings. A chord of four notes or more leaves its root or its fifth to the bass."""
    root, second, *others = chord.tones
    if len(others) > 1:
        choices = [(root, second, others[1]), (second, others[0], others[1])]
    else:
        choices = [(root, second, others[0] if others else root)]
    pitches = range(LOWEST, highest + 1)
    found = {
        tuple(sorted(voices))
        for tones in choices
        for voices in product(*([p for p in pitches if p % 12 == tone] for tone in tones))
    }
    return sorted(voicing for voicing in found if voicing[-1] - voicing[0] <= 12)


def _motion(before: Voicing, after: Voicing) -> float:
    """A leap costs more than the steps that it is made of."""
    return sum(abs(a - b) + 0.2 * (a - b) ** 2 for a, b in zip(before, after, strict=True))


@lru_cache(maxsize=1024)
def _roughness(voicing: Voicing) -> float:
    gaps = sum({0: 8, 1: 6, 2: 1}.get(high - low, 0) for low, high in pairwise(voicing))
    mud = max(_CLEAR_FROM - voicing[0], 0)
    return gaps + 0.6 * mud + 0.15 * abs(voicing[1] - _CENTRE)
