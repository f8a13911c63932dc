"""What a player's movement sounds like in each part of a song."""

from msgspec.structs import replace

from ensemble.music.chords import Chord
from ensemble.music.notes import Mark, Note
from ensemble.music.sounds import PITCHED, nth_sound

_LOWEST_FOR_A_TUNE = 48
_SHORTEST_S, _LONGEST_S = 0.3, 4.0
_QUIETEST_TUNE = 0.6
_CHORD_TONES = (1, 2, 3, 4, 3, 2)
_BELOW_THE_TUNE = 52
_MOST_OCTAVES = 3


def on_the_tune(note: Note, pitch: int, seconds: float, spare: str) -> Note:
    """A note of the tune, on the player's own instrument if that can carry one."""
    own = note.instrument
    instrument = own if PITCHED.get(own, 0) >= _LOWEST_FOR_A_TUNE else spare
    return replace(
        note,
        instrument=instrument,
        sound=instrument,
        pitch=pitch,
        strength=max(note.strength, _QUIETEST_TUNE),
        seconds=min(max(seconds, _SHORTEST_S), _LONGEST_S),
    )


def in_role(note: Note, role: str, instrument: str, chord: Chord, count: int) -> Note:
    """A player's `count`th note as bass, chords or percussion."""
    if role == "percussion":
        piece = nth_sound(instrument, 1 + count % 2).name
        return replace(note, instrument=instrument, sound=piece, pitch=None, mark=Mark(role))
    if role == "bass":
        lowest = chord if chord.bass is None else Chord((chord.bass,))
        root = lowest.root(PITCHED["bass"] + 4)
        pitch = root if count % 2 else chord.pitch(2 + count // 2 % 2, root)
    else:
        pitch = chord.pitch(_CHORD_TONES[count % len(_CHORD_TONES)], _BELOW_THE_TUNE)
    return replace(note, instrument=instrument, sound=instrument, pitch=pitch, mark=Mark(role))


def on_the_chord(note: Note, chord: Chord) -> Note:
    """A note moved onto a chord. Each step of a harp gets a tone of its own."""
    if note.pitch is None:
        return note
    if note.plays == "reach":
        step = int(note.gesture) - 1
        octaves, tone = divmod(step, len(chord.tones))
        lowest = PITCHED[note.instrument] - 5
        return replace(note, pitch=chord.pitch(tone + 1, lowest) + 12 * min(octaves, _MOST_OCTAVES))
    nearest_first = (note.pitch + step for step in (0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, 6))
    return replace(note, pitch=next(pitch for pitch in nearest_first if pitch % 12 in chord.tones))
