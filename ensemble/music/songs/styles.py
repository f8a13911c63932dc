"""The styles of accompaniment, as figures.

Every bar is cut into groups of two or three counts: 4/4 has two groups of two quarter notes, 6/8
two of three eighths, and 5/4 one of three and one of two. A style has a figure for each kind of
group, and so fits any metre.
"""

from dataclasses import dataclass
from typing import Literal

Hit = tuple[float, float, str, float]
"""When it starts and how long it lasts, in counts, what is played, and how strongly.

Chords play `all` of their voices, the `upper` two, or the `low`, `middle` or `high` one. The bass
plays the `root`, the `third` or the `fifth`, or a `step` towards the next chord, which takes the
place of a note on the same count if there is one to take. Drums play a
piece, or one of two pieces, as in `kick/snare`, for the bar's odd and even groups.
"""
Figure = tuple[Hit, ...]
Kind = Literal["two", "three", "lilt"]
"""Two counts, three counts, or the three quick ones of a compound metre's pulse."""


@dataclass(frozen=True)
class Style:
    """Who plays, and what."""

    instruments: dict[str, str]
    bass: dict[Kind, Figure]
    chords: dict[Kind, Figure]
    percussion: dict[Kind, Figure]
    last_drum: str
    bluesy: bool = False
    """Whether half counts swing, and major chords gain a seventh."""


def _band(melody: str, bass: str, chords: str, percussion: str) -> dict[str, str]:
    return {"melody": melody, "bass": bass, "chords": chords, "percussion": percussion}


_LONG_BASS: dict[Kind, Figure] = {
    "two": ((0, 2, "root", 0.8), (1.5, 0.5, "step", 0.55)),
    "three": ((0, 3, "root", 0.8), (2, 1, "step", 0.6)),
    "lilt": ((0, 3, "root", 0.8), (2, 1, "step", 0.55)),
}
_DANCING_BASS: dict[Kind, Figure] = {
    "two": ((0, 1, "root", 0.9), (1, 0.9, "step", 0.65)),
    "three": ((0, 1.5, "root", 0.9), (2, 0.9, "step", 0.65)),
    "lilt": ((0, 2, "root", 0.9), (2, 0.9, "step", 0.6)),
}
_SOFT_SHAKER: dict[Kind, Figure] = {
    "two": ((0, 1, "frame_drum/shaker", 0.4), (1, 1, "shaker", 0.3)),
    "three": ((0, 1, "frame_drum", 0.4), (1, 1, "shaker", 0.3), (2, 1, "shaker", 0.26)),
    "lilt": ((0, 2, "frame_drum/shaker", 0.4), (2, 1, "shaker", 0.26)),
}
_BROKEN_CHORDS: dict[Kind, Figure] = {
    "two": (
        (0, 2, "low", 0.66),
        (0.5, 1, "middle", 0.5),
        (1, 1, "high", 0.58),
        (1.5, 0.5, "middle", 0.48),
    ),
    "three": (
        (0, 3, "low", 0.66),
        (0.5, 1, "middle", 0.5),
        (1, 1, "high", 0.58),
        (1.5, 1, "middle", 0.48),
        (2, 1, "high", 0.54),
        (2.5, 0.5, "middle", 0.46),
    ),
    "lilt": ((0, 3, "low", 0.66), (1, 2, "middle", 0.5), (2, 1, "high", 0.54)),
}

BY_NAME = {
    "ballad": Style(
        _band("flute", "double_bass", "piano", "percussion"),
        bass=_LONG_BASS,
        chords=_BROKEN_CHORDS,
        percussion=_SOFT_SHAKER,
        last_drum="triangle",
    ),
    "waltz": Style(
        _band("piano", "double_bass", "accordion", "drums"),
        bass=_DANCING_BASS,
        chords={
            "two": ((1, 0.7, "all", 0.56),),
            "three": ((1, 0.7, "all", 0.56), (2, 0.6, "all", 0.48)),
            "lilt": ((1, 0.8, "all", 0.54), (2, 0.7, "all", 0.46)),
        },
        percussion={
            "two": ((0, 1, "kick", 0.45), (1, 1, "hat", 0.38)),
            "three": ((0, 1, "kick", 0.45), (1, 1, "hat", 0.38), (2, 1, "hat", 0.32)),
            "lilt": ((0, 1, "kick", 0.45), (1, 1, "hat", 0.34), (2, 1, "hat", 0.3)),
        },
        last_drum="cymbal",
    ),
    "folk": Style(
        _band("flute", "double_bass", "guitar", "percussion"),
        bass=_DANCING_BASS,
        chords={
            "two": ((0, 1, "all", 0.62), (1, 1, "all", 0.56), (1.5, 0.5, "upper", 0.42)),
            "three": (
                (0, 1, "all", 0.62),
                (1, 1, "all", 0.52),
                (1.5, 0.5, "upper", 0.4),
                (2, 1, "all", 0.5),
            ),
            "lilt": ((0, 3, "all", 0.62), (2, 1, "upper", 0.46)),
        },
        percussion={
            "two": ((0, 1, "frame_drum", 0.55), (1, 1, "tambourine", 0.4)),
            "three": ((0, 1, "frame_drum", 0.55), (1, 1, "shaker", 0.4), (2, 1, "shaker", 0.35)),
            "lilt": ((0, 2, "frame_drum/tambourine", 0.55), (2, 1, "shaker", 0.35)),
        },
        last_drum="tambourine",
    ),
    "blues": Style(
        _band("trumpet", "double_bass", "piano", "drums"),
        bass={
            "two": ((0, 0.95, "root", 0.9), (1, 0.95, "third", 0.75), (1, 0.95, "step", 0.75)),
            "three": (
                (0, 0.95, "root", 0.9),
                (1, 0.95, "third", 0.72),
                (2, 0.95, "fifth", 0.75),
                (2, 0.95, "step", 0.75),
            ),
            "lilt": ((0, 2, "root", 0.9), (2, 0.95, "third", 0.65), (2, 0.95, "step", 0.65)),
        },
        chords={
            "two": ((0, 1, "all", 0.62), (1.5, 0.5, "upper", 0.5)),
            "three": ((0, 1, "all", 0.62), (1.5, 1.5, "all", 0.5)),
            "lilt": ((0, 1.8, "all", 0.62), (2, 0.9, "upper", 0.48)),
        },
        percussion={
            "two": (
                (0, 1, "kick", 0.55),
                (0, 1, "hat", 0.42),
                (1, 1, "snare", 0.42),
                (1, 0.5, "hat", 0.42),
                (1.5, 0.5, "hat", 0.3),
            ),
            "three": (
                (0, 1, "kick", 0.55),
                (1, 0.5, "hat", 0.42),
                (1.5, 0.5, "hat", 0.3),
                (2, 1, "rim", 0.42),
            ),
            "lilt": ((0, 2, "kick/snare", 0.55), (0, 2, "hat", 0.42), (2, 1, "hat", 0.3)),
        },
        last_drum="cymbal",
        bluesy=True,
    ),
    "march": Style(
        _band("trumpet", "tuba", "piano", "drums"),
        bass={
            "two": ((0, 0.8, "root", 0.9), (1, 0.7, "step", 0.7)),
            "three": ((0, 0.8, "root", 0.9), (2, 0.7, "step", 0.7)),
            "lilt": ((0, 1.6, "root", 0.9), (2, 0.8, "step", 0.65)),
        },
        chords={
            "two": ((1, 0.5, "all", 0.64),),
            "three": ((1, 0.5, "all", 0.64), (2, 0.5, "all", 0.56)),
            "lilt": ((0, 1, "all", 0.62), (2, 0.7, "all", 0.54)),
        },
        percussion={
            "two": ((0, 1, "kick", 0.6), (1, 0.5, "snare", 0.48), (1.5, 0.5, "/snare", 0.36)),
            "three": (
                (0, 1, "kick", 0.6),
                (1, 0.5, "snare", 0.48),
                (1.5, 0.5, "snare", 0.34),
                (2, 1, "snare", 0.44),
            ),
            "lilt": ((0, 2, "kick", 0.6), (0, 2, "/snare", 0.48), (2, 1, "snare", 0.38)),
        },
        last_drum="cymbal",
    ),
    "hymn": Style(
        _band("piano", "double_bass", "organ", "percussion"),
        bass={**_LONG_BASS, "two": ((0, 2, "root", 0.8), (1, 1, "step", 0.6))},
        chords={
            "two": ((0, 2, "all", 0.52),),
            "three": ((0, 3, "all", 0.52),),
            "lilt": ((0, 3, "all", 0.52),),
        },
        percussion={
            "two": ((0, 2, "frame_drum/", 0.35),),
            "three": ((0, 3, "frame_drum/", 0.35),),
            "lilt": ((0, 3, "frame_drum/", 0.35),),
        },
        last_drum="triangle",
    ),
    "lullaby": Style(
        _band("flute", "double_bass", "harp", "percussion"),
        bass={
            "two": ((0, 2, "root", 0.65),),
            "three": ((0, 3, "root", 0.65),),
            "lilt": ((0, 3, "root", 0.65),),
        },
        chords={
            "two": ((0, 2, "low", 0.6), (1, 1, "upper", 0.48)),
            "three": ((0, 3, "low", 0.6), (1, 2, "middle", 0.48), (2, 1, "high", 0.5)),
            "lilt": _BROKEN_CHORDS["lilt"],
        },
        percussion={
            "two": ((0, 2, "shaker", 0.25),),
            "three": ((0, 3, "shaker", 0.25),),
            "lilt": ((0, 3, "shaker", 0.25),),
        },
        last_drum="triangle",
    ),
}
STYLES = tuple(BY_NAME)
