"""What free play and improvising make their melodies from."""

import random
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate

from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.scales import Scale

_TENSIONS = (2, 9, 5, 10, 7, 4, 3)
"""In semitones above a chord's root, the mildest first."""
_DISSONANT = (1, 6, 11)
_BRIGHT, _DARK = (1, 6, 2, 5), (1, 3, 4, 7)
"""Progressions whose roots lie in the major and in the minor pentatonic."""
_BEATS_ON_A_CHORD = 2 * BEATS_IN_BAR
_MOTIFS = (
    *((1, 1, 1), (1, 1, -1), (2, -1, 2), (1, 2, -1), (2, 1, -1), (3, -1, -1)),
    *((-1, 1, 1), (-1, 2, 1), (1, -1, 2), (2, -1, -1), (-1, -1, 3), (1, 1, -3)),
)
"""The steps between four notes. A leap is followed by a step, mostly the other way."""
_CLOSES = ((4, 3, 2, 1), (3, 2, 1, 0), (3, 1, 2, 0), (2, 3, 1, 0), (4, 2, 1, 0), (2, 1, -1, 0))


@lru_cache(maxsize=256)
def chord_scale(chord: Chord, scale: Scale) -> Scale:
    """A chord's tones, and the scale's others that make no semitone or tritone with any of them.

    Over a major or a minor triad that is its pentatonic, so any of its notes may sound together.
    """
    tones = list(chord.tones)
    for tension in ((chord.tones[0] + above) % 12 for above in _TENSIONS):
        if tension in scale and all((tension - tone) % 12 not in _DISSONANT for tone in tones):
            tones.append(tension)
    return Scale(scale.tonic, tuple(sorted({(tone - scale.tonic) % 12 for tone in tones})))


def nearest_in(scale: Scale, pitch: int) -> int:
    """The pitch itself if the scale has it, or else the closest that it has."""
    return min((p for p in range(pitch - 6, pitch + 7) if p in scale), key=lambda p: abs(p - pitch))


def chord_tone_near(chord: Chord, pitch: int, before: int | None) -> int:
    """The chord's closest tone that keeps a melody's direction from the note before."""
    tones = [p for p in range(pitch - 12, pitch + 13) if p % 12 in chord.tones]
    if before is not None and before != pitch:
        tones = [p for p in tones if (p - before) * (pitch - before) > 0]
    return min(tones, key=lambda p: abs(p - pitch))


def contour(seed: int) -> Iterator[int]:
    """An endless melody, in steps of a scale from -2 to 5. Each seed has its own.

    Each phrase is a sentence: a motif, the same at another height, a new motif, and a close.
    """
    choose = random.Random(seed).choice
    start = 0
    while True:
        motif, contrast = choose(_MOTIFS), choose(_MOTIFS)
        yield from accumulate(motif, initial=start)
        yield from accumulate(motif, initial=start + choose((1, 2) if start < 1 else (-1, 1)))
        yield from accumulate(contrast, initial=choose((1, 2)))
        yield from choose(_CLOSES)
        start = choose((0, 1))


def free_chord(scale: Scale, beat: float) -> Chord:
    """The chord of free play, which goes slowly round four that any of the room's scales has."""
    degrees = _BRIGHT if 4 in scale.intervals else _DARK
    return Chord.on(degrees[int(beat // _BEATS_ON_A_CHORD) % len(degrees)], scale)
