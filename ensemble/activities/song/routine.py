"""Routines: who makes which gesture on which beat. docs/routines.md describes the file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import BeforeValidator, Field

from ensemble.errors import EnsembleError
from ensemble.music.chords import NUMERALS
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.scales import SCALES
from ensemble.music.sounds import DEGREES
from ensemble.settings import Settings, one_of

FORMAT = 1
LARGEST = 100_000
_MOST_BARS = 500
_LETTERS = "abcdefghi"
_EVERYBODY = 0
_TICKS = 12
"""The ticks in a beat. Every place in a bar falls on one."""


class Heading(Settings):
    """What a routine says about itself."""

    version: int = Field(default=FORMAT, le=FORMAT)
    title: str = Field(default="Untitled", min_length=1, max_length=80)
    about: str = Field(default="", max_length=300)
    level: int = Field(default=1, ge=1, le=5)
    tempo: float = Field(default=80, ge=30, le=240)
    scale: Annotated[str, BeforeValidator(lambda name: one_of(name, SCALES))] = "major"
    repeat: int = Field(default=1, ge=1, le=50)
    wait: bool = False
    """Whether the music holds until each gesture has been made."""


@dataclass(frozen=True)
class Step:
    """One gesture of one part."""

    beat: float
    part: int
    """In a file, the part from 1, or 0 for everybody. Once it is cast, the seat."""
    gesture: str
    degree: int | None = None
    """The note to sound, where the tune needs one."""


@dataclass(frozen=True)
class Routine:
    """A piece for up to five parts, over one chord a bar."""

    heading: Heading
    chords: tuple[int, ...]
    steps: tuple[Step, ...]
    beats: int

    def chord_at(self, beat: float) -> int:
        """The degree of the chord at this beat."""
        return self.chords[int(max(beat, 0) // BEATS_IN_BAR) % len(self.chords)]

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


def _own(wanted: str, gestures: Sequence[str], names: list[str]) -> str:
    """The player's gesture of that name, or else the one in its place among the letters or `names`."""
    for gesture in gestures:
        if gesture.casefold().replace(" ", "_") == wanted:
            return gesture
    is_letter = len(wanted) == 1 and wanted in _LETTERS
    place = _LETTERS.index(wanted) if is_letter else names.index(wanted)
    return gestures[place % len(gestures)]


def parse_routine(text: str, name: str) -> Routine:
    """The routine in this text, or an error that names the line."""
    if len(text) > LARGEST:
        raise EnsembleError(f"{name}: it has over {LARGEST} characters. Use `repeat`, or split it.")
    heading: dict[str, str] = {}
    chords: list[int] = []
    steps: list[Step] = []
    bars: dict[int, int] = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        key, colon, value = (piece.strip() for piece in line.partition(":"))
        who = re.fullmatch(r"(?:player|part)?\s*(\d{1,3})|all", key.lower())
        try:
            if not colon:
                raise ValueError("it needs a colon, as in 'player 1: a . b .'")
            if who:
                part = _part(who[1])
                for bar in value.partition("#")[0].strip("| \t").split("|"):
                    steps += _bar(bar, part, bars.setdefault(part, 0))
                    bars[part] += 1
            elif key.lower() == "chords":
                chords += map(_chord, re.findall(r"[^\s|,]+", value.partition("#")[0]))
            else:
                heading[key] = value
        except ValueError as error:
            raise EnsembleError(f"{name}, line {number}: {error}.") from None
    checked = Heading.checked(heading, name)
    if not steps or max(bars.values()) * checked.repeat > _MOST_BARS:
        raise EnsembleError(
            f"{name}: it needs from 1 to {_MOST_BARS} bars, on lines such as 'player 1: a . b .'."
        )
    order = tuple(sorted(steps, key=lambda step: step.beat))
    return Routine(checked, tuple(chords or [1]), order, max(bars.values()) * BEATS_IN_BAR)


def _part(number: str | None) -> int:
    if number is None:
        return _EVERYBODY
    if not 1 <= int(number) <= 5:
        raise ValueError("players are numbered from 1 to 5")
    return int(number)


def _chord(numeral: str) -> int:
    if numeral.lower() not in NUMERALS:
        raise ValueError(f"{numeral[:20]!r} is no chord. Write a Roman numeral from I to VII")
    return NUMERALS.index(numeral.lower()) + 1


def _bar(text: str, part: int, bar: int) -> list[Step]:
    slots = text.replace("…", ". . .").split() or ["."]
    if len(slots) not in (1, 2, 4, 8, 12, 16):
        raise ValueError(f"a bar has {len(slots)} places. Write 4 for beats or 8 for half beats")
    steps = []
    for place, slot in enumerate(slots):
        if slot in (".", "-", "–"):
            continue
        found = re.fullmatch(r"([^=.]{1,60})(?:=(\d{1,2}))?", slot.casefold())
        if not found or not 1 <= int(found[2] or 1) <= DEGREES:
            raise ValueError(
                f"{slot[:20]!r} is unclear. Write a gesture, a letter from a to i, or a dot, "
                f"and =1 to ={DEGREES} after it for a note"
            )
        beat = (bar + place / len(slots)) * BEATS_IN_BAR
        steps.append(Step(beat, part, found[1], int(found[2]) if found[2] else None))
    return steps
