"""A song as it is played: ties joined, repeats played out, and every time in quarter notes."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace

from ensemble.music.chords import Chord, transposed_name

_SAME_BEAT = 1e-6


@dataclass(frozen=True)
class Tone:
    """One note of a melody."""

    beat: float
    beats: float
    pitch: int


@dataclass(frozen=True)
class Change:
    """A chord, which lasts until the next. `Chord.named` reads its name."""

    beat: float
    name: str


@dataclass(frozen=True)
class Syllable:
    """What is sung from a beat on. One that does not end its word ends in a hyphen."""

    beat: float
    text: str
    opens_line: bool = field(default=False, compare=False)
    """Whether the file begins a line of words with it."""


@dataclass(frozen=True)
class Song:
    """A melody of one voice, with its chords and perhaps its words. Beat 0 is the song's start."""

    title: str
    tempo: float
    """Quarter notes a minute."""
    metre: tuple[int, int]
    """The main time signature, such as (6, 8)."""
    bars: tuple[float, ...]
    """The beat on which each bar starts. A pick-up's bar starts before 0, and bars may differ."""
    tonic: int
    minor: bool
    melody: tuple[Tone, ...]
    chords: tuple[Change, ...]
    lyrics: tuple[Syllable, ...] = ()
    about: str = ""
    style: str = ""
    """The accompaniment that suits it, if it names one."""
    verses: tuple[tuple[Syllable, ...], ...] = ()
    """Where it has several, each verse's words in the order of singing. The first is `lyrics`."""

    @property
    def all_verses(self) -> tuple[tuple[Syllable, ...], ...]:
        """At least one verse, though it may have no words."""
        return self.verses or (self.lyrics,)

    @property
    def beats_in_bar(self) -> float:
        """In quarter notes, so that 6/8 has three."""
        return 4 * self.metre[0] / self.metre[1]

    @property
    def pulse(self) -> float:
        """What a foot taps, in quarter notes: a dotted one in 6/8, 9/8 and 12/8."""
        count, unit = self.metre
        return 1.5 if unit == 8 and count % 3 == 0 else min(4 / unit, 1.0)

    @property
    def ends(self) -> float:
        """The beat on which the melody's last note ends."""
        return self.melody[-1].beat + self.melody[-1].beats

    def bar_at(self, beat: float) -> int:
        """The number of the bar that holds a beat, from 0."""
        return max(bisect_right(self.bars, beat + _SAME_BEAT) - 1, 0)

    def chord_at(self, beat: float) -> Chord:
        """The chord at a beat. Before the first, it is the first."""
        number = bisect_right(self.chords, beat + _SAME_BEAT, key=lambda change: change.beat)
        return Chord.named(self.chords[max(number - 1, 0)].name)

    def transposed(self, semitones: int) -> "Song":
        """The song in another key."""
        return replace(
            self,
            tonic=(self.tonic + semitones) % 12,
            melody=tuple(replace(tone, pitch=tone.pitch + semitones) for tone in self.melody),
            chords=tuple(replace(c, name=transposed_name(c.name, semitones)) for c in self.chords),
        )
