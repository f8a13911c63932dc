"""A song's key, from how long each pitch sounds and from where the song ends.

The method is Krumhansl and Schmuckler's, with plain weights for the degrees, and with the last
note, the last chord and the key signature as further evidence.
"""

from collections.abc import Sequence

import numpy as np

from ensemble.music.chords import Chord
from ensemble.music.songs.score import Score
from ensemble.music.songs.song import Tone

_MAJOR = (5, 0, 3, 0, 4, 2.5, 0.3, 4.5, 0, 2.7, 0.5, 2)
_MINOR = (5, 0, 3, 4, 0, 3, 0, 4.5, 2, 0.8, 2, 1.3)


def find_key(score: Score, melody: Sequence[Tone]) -> tuple[int, bool]:
    """The tonic, and whether the key is minor."""
    notes = [note for part in score.parts for note in part.notes]
    chords = [Chord.named(change.name) for change in score.chords]
    heard = np.zeros(12)
    for note in notes:
        heard[note.pitch % 12] += min(note.beats, 2)
    for chord in chords:
        heard[list(chord.tones[:3])] += 0.5
    heard -= heard.mean()
    heard /= np.linalg.norm(heard) or 1
    last = melody[-1]
    closing = min(
        note.pitch
        for note in [last, *notes]
        if note.beat + note.beats > last.beat + 0.1 or note is last
    )
    root = chords[-1].tones[0] if chords else closing % 12

    def likeness(key: tuple[int, bool]) -> float:
        tonic, minor = key
        profile = np.roll(_MINOR if minor else _MAJOR, tonic)
        profile = profile - profile.mean()
        return float(
            heard @ profile / np.linalg.norm(profile)
            + 0.12 * (last.pitch % 12 == tonic)
            + 0.12 * (root == tonic)
            + 0.2 * (score.signature == (tonic + 3 * minor) % 12)
        )

    return max(((tonic, minor) for minor in (False, True) for tonic in range(12)), key=likeness)
