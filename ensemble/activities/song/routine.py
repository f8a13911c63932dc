"""Routines: who makes which gesture on which beat. docs/routines.md describes the file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from ensemble.errors import EnsembleError
from ensemble.music.chords import NUMERALS, Chord
from ensemble.music.grid import FASTEST, SLOWEST
from ensemble.music.metre import parse_metre, pulses_in_bar
from ensemble.music.scales import KEYS, SCALES, Scale, pitch_class
from ensemble.music.sounds import DEGREES
from ensemble.settings import Settings, one_of

FORMAT = 1
LARGEST = 100_000
_MOST_BARS = 500
_LETTERS = "abcdefghi"
_EVERYBODY = 0
_TICKS = 12
"""The ticks in a beat. Every place in a bar falls on one."""
_MOST_BEATS_IN_BAR = 12
_SEMITONES = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_COMMENT_AFTER_BARS = re.compile(r"(?<!=)#.*")
_COMMENT_AFTER_CHORDS = re.compile(r"(?<![A-Ga-g7])#.*")
"""A # starts a comment, except where it is a sharp."""
QUOTES = '"“”„'
_QUOTED = rf"[{QUOTES}][^{QUOTES}]{{1,60}}[{QUOTES}]"
_PLACE = re.compile(rf"{_QUOTED}\S*|\S+")
_STEP = re.compile(rf"({_QUOTED}|[^=.]{{1,60}})(?:=([#♯b♭]?)(\d{{1,2}}))?")
_WHO = re.compile(r"(?:player|part)?\s*(\d{1,3})|all")
_ALSO_METRE = ("time", "time signature", "meter")


def _metre(text: str) -> str:
    count, unit = parse_metre(text)
    if pulses_in_bar((count, unit)) > _MOST_BEATS_IN_BAR:
        raise ValueError(f"a bar can have at most {_MOST_BEATS_IN_BAR} beats")
    return f"{count}/{unit}"


class Heading(Settings):
    """What a routine says about itself."""

    version: int = Field(default=FORMAT, le=FORMAT)
    title: str = Field(default="Untitled", min_length=1, max_length=80)
    about: str = Field(default="", max_length=300)
    level: int = Field(default=1, ge=1, le=5)
    tempo: float = Field(default=80, ge=SLOWEST, le=FASTEST)
    scale: Annotated[str, BeforeValidator(lambda name: one_of(name, SCALES))] = "major"
    key: Annotated[str, AfterValidator(lambda name: name and KEYS[pitch_class(name)])] = ""
    """With none, the key is the room's."""
    metre: Annotated[str, AfterValidator(_metre)] = "4/4"
    repeat: int = Field(default=1, ge=1, le=50)
    wait: bool = False
    """Whether the music holds until each gesture has been made."""

    @property
    def beats_in_bar(self) -> int:
        """The pulses in a bar: 3 in 3/4, and 2 in 6/8."""
        return pulses_in_bar(parse_metre(self.metre))


@dataclass(frozen=True)
class Step:
    """One gesture of one part."""

    beat: float
    part: int
    """In a file, the part from 1, or 0 for everybody. Once it is cast, the seat."""
    gesture: str
    degree: int | None = None
    """The note to sound, where the tune needs one."""
    semitones: int = 0
    """1 where that note is sharpened, and -1 where it is flattened."""


@dataclass(frozen=True)
class Routine:
    """A piece for up to five parts, over one chord a bar."""

    heading: Heading
    chords: tuple[int | Chord, ...]
    """Degrees of the scale, or chords that were given by name."""
    steps: tuple[Step, ...]
    beats: int

    @property
    def beats_in_bar(self) -> int:
        """The pulses in a bar, in which every beat of a routine is counted."""
        return self.heading.beats_in_bar

    def chord_at(self, beat: float, scale: Scale) -> Chord:
        """The chord at this beat."""
        chord = self.chords[int(max(beat, 0) // self.beats_in_bar) % len(self.chords)]
        return chord if isinstance(chord, Chord) else Chord.on(chord, scale)

    def waiting(self, wait: bool) -> "Routine":
        """The routine, made to wait for its players if it does not already."""
        return replace(self, heading=self.heading.changed({"wait": wait or self.heading.wait}))

    def cast(self, gestures: Mapping[int, Sequence[str]]) -> list[Step]:
        """The steps for these seats, each with a gesture that its player has.

        With more players than parts, parts are doubled. With fewer, a player takes over the steps
        of a missing part that fall a beat or more from any of their own.
        """
        seats = [seat for seat in sorted(gestures) if gestures[seat]]
        if not seats:
            return []
        parts = sorted({step.part for step in self.steps} - {_EVERYBODY}) or [_EVERYBODY]
        names = list(dict.fromkeys(step.gesture for step in self.steps))
        cast: dict[int, list[Step]] = {seat: [] for seat in seats}
        for turn in range(max(len(seats), len(parts))):
            seat, part = seats[turn % len(seats)], parts[turn % len(parts)]
            busy = _ticks_near(cast[seat])
            for step in self.steps:
                if step.part in (_EVERYBODY, part) and round(_TICKS * step.beat) not in busy:
                    gesture = _own(step.gesture, gestures[seat], names)
                    cast[seat].append(replace(step, part=seat, gesture=gesture))
        once = sorted((s for steps in cast.values() for s in steps), key=lambda s: (s.beat, s.part))
        rounds = range(self.heading.repeat)
        return [replace(step, beat=step.beat + n * self.beats) for n in rounds for step in once]


def _ticks_near(steps: list[Step]) -> set[int]:
    """The ticks that are less than a beat from any of these steps."""
    offsets = range(1 - _TICKS, _TICKS)
    return {round(_TICKS * step.beat) + offset for step in steps for offset in offsets}


def as_written(gesture: str) -> str:
    """A gesture's name as a routine's steps hold it: `"Big wave"` is `big_wave`."""
    return "_".join(gesture.strip(QUOTES).casefold().split())


def has_bars(line: str) -> bool:
    """Whether a line of a routine is a player's."""
    return bool(_WHO.fullmatch(line.partition(":")[0].strip().lower()))


def _own(wanted: str, gestures: Sequence[str], names: list[str]) -> str:
    """The player's gesture of that name, or else the one in its place among the letters or `names`."""
    for gesture in gestures:
        if as_written(gesture) == wanted:
            return gesture
    is_letter = len(wanted) == 1 and wanted in _LETTERS
    place = _LETTERS.index(wanted) if is_letter else names.index(wanted)
    return gestures[place % len(gestures)]


def parse_routine(text: str, name: str) -> Routine:
    """The routine in this text, or an error that names the line."""
    if len(text) > LARGEST:
        raise EnsembleError(f"{name}: it has over {LARGEST} characters. Split it in two.")
    heading: dict[str, str] = {}
    chords: list[int | Chord] = []
    typed_bars: list[tuple[int, int, str]] = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        key, colon, value = (piece.strip() for piece in line.partition(":"))
        who = _WHO.fullmatch(key.lower())
        with _on_line(name, number):
            if not colon:
                raise ValueError("it needs a colon, as in 'player 1: a . b .'")
            if who:
                in_line = _COMMENT_AFTER_BARS.sub("", value).strip("| \t").split("|")
                typed_bars += [(number, _part(who[1]), bar) for bar in in_line]
            elif key.lower() == "chords":
                chords += map(_chord, re.findall(r"[^\s|,]+", _COMMENT_AFTER_CHORDS.sub("", value)))
            else:
                heading["metre" if key.lower() in _ALSO_METRE else key] = value
    checked = _in_key_of(chords, Heading.checked(heading, name))
    beats_in_bar = checked.beats_in_bar
    steps: list[Step] = []
    bars: dict[int, int] = {}
    for number, part, bar in typed_bars:
        with _on_line(name, number):
            steps += _bar(bar, part, bars.setdefault(part, 0), beats_in_bar)
        bars[part] += 1
    if not steps or max(bars.values()) * checked.repeat > _MOST_BARS:
        raise EnsembleError(
            f"{name}: it needs from 1 to {_MOST_BARS} bars, on lines such as 'player 1: a . b .'."
        )
    order = tuple(sorted(steps, key=lambda step: step.beat))
    return Routine(checked, tuple(chords or [1]), order, max(bars.values()) * beats_in_bar)


@contextmanager
def _on_line(name: str, number: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise EnsembleError(f"{name}, line {number}: {error}.") from None


def _in_key_of(chords: list[int | Chord], heading: Heading) -> Heading:
    """Chords that all have names bring their key with them, or the players would clash with them."""
    named = [chord for chord in chords if isinstance(chord, Chord)]
    if heading.key or not named or len(named) < len(chords):
        return heading
    first, third = named[0].tones[:2]
    is_minor = "scale" not in heading.model_fields_set and (third - first) % 12 == 3
    scale = "minor" if is_minor else heading.scale
    tones = [tone for chord in dict.fromkeys(named) for tone in chord.tones[:3]]

    def fit(tonic: int) -> int:
        return sum(tone in Scale(tonic, SCALES[scale]) for tone in tones)

    tonic = max((chord.tones[0] for chord in dict.fromkeys(named)), key=fit)
    return heading.changed({"key": KEYS[tonic], "scale": scale})


def _part(number: str | None) -> int:
    if number is None:
        return _EVERYBODY
    if not 1 <= int(number) <= 5:
        raise ValueError("players are numbered from 1 to 5")
    return int(number)


def _chord(text: str) -> int | Chord:
    if text.lower() in NUMERALS:
        return NUMERALS.index(text.lower()) + 1
    try:
        return Chord.named(text)
    except ValueError:
        raise ValueError(
            f"{text[:20]!r} is no chord. Write a Roman numeral from I to VII, or a name such as F#m"
        ) from None


def _bar(text: str, part: int, bar: int, beats: int) -> list[Step]:
    slots = _PLACE.findall(text.replace("…", ". . .")) or ["."]
    if beats % len(slots) and len(slots) not in (2 * beats, 3 * beats, 4 * beats):
        raise ValueError(
            f"a bar has {len(slots)} places. Write {beats} for beats or {2 * beats} for half beats, "
            f"or {3 * beats} for three to a beat. For another time, add a line such as 'metre: 3/4'"
        )
    steps = []
    for place, slot in enumerate(slots):
        if slot in (".", "-", "–"):
            continue
        found = _STEP.fullmatch(slot.casefold())
        if not found or not 1 <= int(found[3] or 1) <= DEGREES:
            raise ValueError(
                f"{slot[:20]!r} is unclear. Write a gesture, a letter from a to i, or a dot, "
                f"and =1 to ={DEGREES} after it for a note, or =#4 or =b7 for a sharp or a flat"
            )
        beat = bar * beats + place * beats / len(slots)
        degree = int(found[3]) if found[3] else None
        steps.append(Step(beat, part, as_written(found[1]), degree, _SEMITONES[found[2] or ""]))
    return steps
