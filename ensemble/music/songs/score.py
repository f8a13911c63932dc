"""What a music file holds, before one of its parts is taken as the melody."""

from dataclasses import dataclass

from ensemble.errors import Code, EnsembleError
from ensemble.music.songs.song import Change, Syllable, Tone

MOST_BARS = 2000
MOST_BEATS = 10_000
MOST_NOTES = 50_000
MOST_PARTS = 200
USUAL_TEMPO = 100.0
SLOWEST, FASTEST = 20.0, 400.0


class ScoreError(EnsembleError):
    """Why a file gives no song. The reader adds the file's name."""


@dataclass(frozen=True)
class Part:
    """A MIDI track's notes on one channel, or one voice of a written part."""

    name: str
    notes: tuple[Tone, ...]
    """In the order of their beats. They may overlap."""
    verses: tuple[tuple[Syllable, ...], ...] = ()
    """The words that the file keeps with this part."""
    verse_step: int = 1
    """How many verses one playing goes through, by its repeats."""


@dataclass(frozen=True)
class Score:
    """Parts on one time line, with repeats played out."""

    title: str
    tempo: float
    metre: tuple[int, int]
    bars: tuple[float, ...]
    parts: tuple[Part, ...]
    verses: tuple[tuple[Syllable, ...], ...] = ()
    """The words, for a part that has none of its own."""
    verse_step: int = 1
    chords: tuple[Change, ...] = ()
    signature: int | None = None
    """The tonic of the major key that has the file's key signature."""
    about: str = ""
    performed: bool = False
    """Whether its times are a player's, and so may lie off the beat."""


def check_size(*, bars: int = 0, beats: float = 0, notes: int = 0, parts: int = 0) -> None:
    """Refuse a score as soon as it passes a limit."""
    for count, most, what in (
        (bars, MOST_BARS, "bars"),
        (beats, MOST_BEATS, "beats"),
        (notes, MOST_NOTES, "notes"),
        (parts, MOST_PARTS, "tracks"),
    ):
        if count > most:
            raise ScoreError(
                f"it has over {most:,} {what}.", cure="Use a smaller piece.", code=Code.TOO_LARGE
            )


def is_metre(count: int, unit: int) -> bool:
    """Whether a time signature can be played."""
    return 1 <= count <= 32 and unit in (1, 2, 4, 8, 16, 32)


def bar_length(metre: tuple[int, int]) -> float:
    """In quarter notes."""
    return 4 * metre[0] / metre[1]


def one_line(text: str) -> str:
    """A title, a name or a syllable, without control characters or runs of spaces."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:120]
