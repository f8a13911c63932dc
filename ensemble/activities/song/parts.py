"""Who has which part of a carried song, and how it sounds on their own instrument."""

from collections.abc import Mapping
from dataclasses import replace

from ensemble.music.chords import Chord
from ensemble.music.songs.arrangement import ARPEGGIO
from ensemble.music.songs.band import BandNote
from ensemble.music.songs.band_plan import rubs
from ensemble.music.sounds import KITS, PITCHED

BASSES = ("bass", "double_bass", "tuba")
_FOR_A_TUNE = {
    "drums": "vibraphone",
    "percussion": "steel_drum",
    "bass": "electric_piano",
    "double_bass": "cello",
    "tuba": "trumpet",
}
"""What carries the tune for an instrument that cannot. Each is its own, so the sound stays theirs."""
_FREE_PARTS = ("chords", "second", ARPEGGIO, "bass", "percussion")
"""In the order in which they are given out. Any pitched instrument can play the first three."""
_ALIKE = (
    ("kick", "frame_drum"),
    ("snare", "tambourine"),
    ("hat", "shaker"),
    ("rim", "woodblock"),
    ("cymbal", "triangle"),
)
"""The pieces of the two kits that do the same job."""
_ACCENTS = {
    "drums": ("low_tom", "mid_tom", "high_tom", "mid_tom"),
    "percussion": ("low_conga", "high_conga", "bongo", "high_conga"),
}
_ANSWER_TONES = (1, 2, 3, 2, 4, 3)
_PLAYS_BASS_UP_TO, _HIGH = 57, 67
"""An instrument's tonic, as a MIDI pitch."""


def share_out(instruments: Mapping[str, str]) -> dict[str, str]:
    """A part for each device. Drums and a bass get their own, and the highest has the second line."""
    parts = {device: "percussion" for device, name in instruments.items() if name in KITS}
    parts |= dict.fromkeys([d for d, name in instruments.items() if name in BASSES][:1], "bass")
    others = [device for device in instruments if device not in parts]
    free = [part for part in _FREE_PARTS if part not in parts.values()][: len(others)]
    lowest_first = sorted(others, key=lambda device: PITCHED[instruments[device]])
    in_order = ("bass", "chords", "percussion", ARPEGGIO, "second")
    return parts | dict(zip(lowest_first, sorted(free, key=in_order.index), strict=True))


def role_of(part: str) -> str:
    """What a part is called outside the arrangement."""
    return "chords" if part == ARPEGGIO else part


def tune_instrument(own: str) -> str:
    """The instrument on which a player has the tune."""
    return _FOR_A_TUNE.get(own, own)


def on_instrument(note: BandNote, own: str) -> BandNote:
    """A part's note on a player's own instrument, as far as that can play it."""
    if note.pitch is None:
        pair = next((pair for pair in _ALIKE if note.sound in pair), ())
        return replace(note, sound=next((p for p in pair if p in KITS.get(own, ())), note.sound))
    if note.role == "bass":
        return replace(note, sound=own) if PITCHED[own] <= _PLAYS_BASS_UP_TO else note
    octaves = (PITCHED[own] >= _HIGH) - (own in BASSES)
    return replace(note, sound=own, pitch=note.pitch + 12 * octaves)


def kit_of(piece: str) -> str:
    """The kit that has a piece."""
    return next(kit for kit, pieces in KITS.items() if piece in pieces)


def answer(own: str, chord: Chord, count: int, tune: int | None) -> tuple[str, int | None]:
    """The sound and pitch for a player's `count`th movement, clear of the tune's present note."""
    if own in KITS:
        return _ACCENTS[own][count % len(_ACCENTS[own])], None
    lowest = PITCHED[own] - (2 if own in BASSES else 7)
    tones = (_ANSWER_TONES[(count + n) % len(_ANSWER_TONES)] for n in range(len(_ANSWER_TONES)))
    pitches = [chord.pitch(tone, lowest) for tone in tones]
    clear = [pitch for pitch in pitches if tune is None or not (pitch == tune or rubs(pitch, tune))]
    return own, (clear or pitches)[0]
