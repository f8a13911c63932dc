"""The names of keys and chords, with the sharps or flats that their key has.

A note's place on the line of fifths gives its spelling: C is 0, G is 1, F is -1 and F# is 6.
"""

from ensemble.music.chords import KINDS, Chord

_LETTERS = "FCGDAEB"
_FLATTEST, _SHARPEST = -8, 12
"""F flat and B sharp. Beyond them a name would need a double sign."""


def key_name(tonic: int, minor: bool) -> str:
    """Such as `Bb major` or `F# minor`."""
    return f"{_name(_key_place(tonic, minor))} {'minor' if minor else 'major'}"


def chord_name(name: str, tonic: int, minor: bool) -> str:
    """A chord's name as it is written in a key, such as `C#m` for `Dbm` in E major."""
    chord = Chord.named(name)
    steps = tuple((tone - chord.tones[0]) % 12 for tone in chord.tones)
    kind = next(kind for kind, its_steps in KINDS.items() if its_steps == steps)
    # A diminished chord stands on a leading note, which is a raised one.
    flattest = _key_place(tonic, minor) - (1 if steps[:3] == KINDS["dim"] else 5)
    root = _place(chord.tones[0], flattest)
    over = "" if chord.bass is None else f"/{_name(_place(chord.bass, root - 6))}"
    return f"{_name(root)}{kind}{over}"


def _key_place(tonic: int, minor: bool) -> int:
    """Major keys run from Db to F#, and minor keys from Eb to G#."""
    return _place(tonic, -3 if minor else -5)


def _place(pitch_class: int, flattest: int) -> int:
    """A pitch class's place, among the twelve from `flattest` on."""
    return flattest + (7 * pitch_class - flattest) % 12


def _name(place: int) -> str:
    place += 12 * ((place < _FLATTEST) - (place > _SHARPEST))
    sharps, letter = divmod(place + 1, len(_LETTERS))
    return _LETTERS[letter] + {-1: "b", 0: "", 1: "#"}[sharps]
