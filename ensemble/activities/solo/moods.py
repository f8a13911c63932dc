"""The moods of an improvisation: each one's scale, tempo, harmony and band."""

from dataclasses import dataclass

from ensemble.errors import EnsembleError

STEPS_IN_BEAT, STEPS_IN_BAR = 2, 8
USUAL_MOOD = "warm"
ByLevel = tuple[str, str, str]
"""A bar of eighths for each of the band's three levels, from the quietest. A dot is a rest."""


@dataclass(frozen=True)
class Mood:
    """A style to improvise in. It is played in the room's key."""

    name: str
    scale: str
    tempo: float
    sections: dict[str, str]
    """Each section's bars, as the degrees of their chords. `4-5` is half a bar of each."""
    cadence: tuple[int, int]
    """The two chords that lead home."""
    pads: tuple[str, ...]
    comps: tuple[str, ...]
    """The instruments for the held and for the rhythmic chords. The first that no player has plays."""
    comping: ByLevel
    """A digit is a tone of the chord, from the lowest, and `x` is all of them."""
    bass_line: ByLevel
    """`r` is the root, `f` the fifth and `o` the octave."""
    drums: dict[str, ByLevel]
    """`x` is a stroke and `-` a light one. The first piece keeps time even for a drummer."""
    bass: str = "double_bass"
    swing: float = 0.5
    """How far through a beat its second eighth falls."""


_NONE = "........"
MOODS = {
    mood.name: mood
    for mood in (
        Mood(
            "calm",
            "major",
            66,
            {
                "theme": "1 4 1 4 6 3 4 5",
                "lift": "4 5 3 6 2 4 1 5",
                "bridge": "6 6 4 4 2 2 4 5",
            },
            cadence=(2, 4),
            pads=("pad", "strings", "choir"),
            comps=("harp", "guitar", "piano"),
            comping=("....2...", "1.2.3.2.", "12343.2."),
            bass_line=("r.......", "r.......", "r...f..."),
            drums={"shaker": (_NONE, _NONE, "..-...-.")},
        ),
        Mood(
            "wistful",
            "minor",
            76,
            {
                "theme": "1 6 3 7 1 4 6 5",
                "lift": "6 7 3 6 4 1 6 7",
                "bridge": "4 4 1 1 6 3 4 5",
            },
            cadence=(6, 7),
            pads=("strings", "pad", "choir"),
            comps=("piano", "harp", "guitar"),
            comping=("..2...3.", "1.23..2.", "1234.32."),
            bass_line=("r.......", "r.....f.", "r..rf..."),
            drums={
                "shaker": (_NONE, "..-...-.", "-.x.-.x-"),
                "frame_drum": (_NONE, _NONE, "x..-...."),
            },
        ),
        Mood(
            "warm",
            "major",
            88,
            {
                "theme": "1 5 6 4 1 3 4 5",
                "lift": "4 5 1 6 4 5 6 2-5",
                "bridge": "6 3 4 1 2 6 4 5",
            },
            cadence=(4, 5),
            pads=("strings", "pad", "choir"),
            comps=("guitar", "electric_piano", "piano"),
            comping=("..2...3.", "1.32.23.", "x.32x.32"),
            bass_line=("r.......", "r...f...", "r..rf..f"),
            drums={
                "shaker": (_NONE, "-.x.-.x.", "x-x-x-x-"),
                "rim": (_NONE, _NONE, "..x...x."),
                "kick": (_NONE, _NONE, "x...x..."),
            },
        ),
        Mood(
            "playful",
            "mixolydian",
            104,
            {
                "theme": "1 1 4 1 7 4 1 7-4",
                "lift": "4 4 1 1 2 4 7 7",
                "bridge": "6 2 6 2 4 1 7 4",
            },
            cadence=(7, 4),
            pads=("pad", "strings", "organ"),
            comps=("electric_piano", "piano", "guitar"),
            comping=("..x.....", "..x...x.", "x..x..x."),
            bass_line=("r.......", "r...f...", "r.f.o.f."),
            drums={
                "hat": ("..-...-.", "-.x--.x-", "x.x-x.x-"),
                "rim": (_NONE, "......-.", "..x...x."),
                "kick": (_NONE, _NONE, "x...x..."),
            },
            swing=0.64,
        ),
        Mood(
            "lively",
            "major",
            120,
            {
                "theme": "1 4 5 1 6 4 2 5",
                "lift": "4 5 3 6 4 5 1 4-5",
                "bridge": "6 4 1 5 6 4 2 5",
            },
            cadence=(4, 5),
            pads=("strings", "pad", "organ"),
            comps=("piano", "guitar", "electric_piano"),
            comping=("..x...x.", "x..x..x.", "x.xx.xx."),
            bass_line=("r...f...", "r..rf...", "r..rf.of"),
            drums={
                "hat": ("-.-.-.-.", "x-x-x-x-", "x-x-x-x-"),
                "kick": (_NONE, "x...x...", "x..-x..."),
                "snare": (_NONE, "......-.", "..x...x."),
                "tambourine": (_NONE, _NONE, "..-...-."),
            },
            bass="bass",
        ),
    )
}
"""From the calmest to the liveliest."""


def mood_named(name: str) -> Mood:
    """The mood of this name."""
    if mood := MOODS.get(name.strip().lower()):
        return mood
    raise EnsembleError(f"{name[:40]!r} is no mood.", cure=f"Use one of: {', '.join(MOODS)}.")
