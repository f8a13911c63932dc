"""Reads the bars of a typed song, and plays out their repeats. Times are in quarter notes."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from ensemble.music.chords import Chord
from ensemble.music.scales import pitch_class

MOST_BARS = 10_000
UNITS = (1, 2, 4, 8, 16, 32, 64)
"""The lower numbers that a metre can have."""
_MOST_IN_BAR = 1000
_LONGEST_BAR = 1000
_MIDDLE_OCTAVE = 4
_RESTS = (".", "r", "rest")
_HOLDS = ("-", "–", "—")
_TOKEN = re.compile(
    r"""
      (?P<comment>\#.*)
    | (?P<barline>:?\|+[:\]]?)
    | (?P<chord>\[[^\[\]|]{0,40}\])
    | (?P<word>"(?:[^"\\]|\\.)*")
    | (?P<open>\()
    | (?P<close>\)(?::[\d.,/]+)?)
    | (?P<ending>[1-9]\.(?!\d))
    | (?P<metre>[\d.]+(?:/\d+)+)
    | (?P<place>(?:[^\s|()\[:]|:(?!\|))+|\S)
    """,
    re.VERBOSE,
)
_NOTE = re.compile(r"([a-g])([#♯b♭]?)♮?(-1|\d)?")
_LENGTH = re.compile(r"\d{0,4}\.?\d{1,8}|\d{1,9}/0*[1-9]\d{0,8}")


class TypingError(ValueError):
    """Something that was typed wrongly, and where."""

    def __init__(self, problem: object, line: int, bar: int | None = None) -> None:
        super().__init__(f"line {line}{f', bar {bar}' if bar else ''}: {problem}")


@dataclass(frozen=True)
class Place:
    """One thing in a bar. Chords and words take no time."""

    kind: Literal["note", "hold", "rest", "chord", "word"]
    length: Fraction = Fraction(0)
    pitch: int = 0
    text: str = ""


@dataclass(eq=False)
class Bar:
    """A bar as it was typed, which may be only a part of one."""

    line: int
    number: int
    """Counted along its line, from 1."""
    full: Fraction
    """The length that its metre asks for."""
    beat: Fraction
    """The length that its metre counts in."""
    places: list[Place] = field(default_factory=list)
    opens: bool = False
    closes: bool = False
    ending: int = 0
    ends_line: bool = False

    @property
    def length(self) -> Fraction:
        """How long its notes and rests last."""
        return sum((place.length for place in self.places), Fraction(0))

    def mistake(self, problem: object) -> TypingError:
        """An error that points at this bar."""
        return TypingError(problem, self.line, self.number)

    def wrong_length(self) -> TypingError:
        """The error for a bar that is too long or too short."""
        has, needs = float(self.length / self.beat), float(self.full / self.beat)
        cure = (
            "Add a dash to hold a note, or a dot for a rest"
            if has < needs
            else "Is a | missing? Notes that share a beat go in brackets, as in (C D)"
        )
        return self.mistake(f"it has {has:g} beat{'s' * (has != 1)} and needs {needs:g}. {cure}")


class BarReader:
    """Gathers bars line by line. A metre or a sign carries on from one line to the next."""

    def __init__(self, metre: tuple[int, int]) -> None:
        self.bars: list[Bar] = []
        self._bar = Bar(0, 0, Fraction(4 * metre[0], metre[1]), Fraction(4, metre[1]))
        self._group: list[Place] | None = None

    def read(self, text: str, line: int) -> None:
        """Add the bars of a `notes` line."""
        self._bar.line, self._bar.number = line, 1
        try:
            for token in _TOKEN.finditer(text):
                self._take(token.lastgroup, token[0])
            self._barline("|")
        except ValueError as error:
            raise (error if isinstance(error, TypingError) else self._bar.mistake(error)) from None
        if self.bars:
            self.bars[-1].ends_line = True

    def _take(self, kind: str | None, text: str) -> None:
        if kind == "barline":
            self._barline(text)
        elif kind == "open":
            if self._group is not None:
                raise ValueError("a ( has no ) after it")
            self._group = []
        elif kind == "close":
            self._close_group(text.partition(":")[2])
        elif kind in ("ending", "metre") and (self._bar.length or self._group is not None):
            raise ValueError(
                f"{text[:20]!r} can only start a bar. A note's length follows a colon, as in C:1/2"
            )
        elif kind == "ending":
            self._bar.ending = int(text[0])
        elif kind == "metre":
            self._bar.full, self._bar.beat = _metre(text)
        elif kind == "chord":
            Chord.named(text[1:-1])
            self._add(Place("chord", text=text[1:-1].strip()))
        elif kind == "word":
            self._add(Place("word", text=_unquoted(text)))
        elif kind == "place" and text != ",":
            for place in _places(text.removesuffix(","), self._bar.beat):
                self._add(place)

    def _add(self, place: Place) -> None:
        places = self._bar.places if self._group is None else self._group
        places.append(place)
        if len(places) > _MOST_IN_BAR:
            raise ValueError(f"it has over {_MOST_IN_BAR} notes. Put a | between bars")

    def _close_group(self, length: str) -> None:
        group, self._group = self._group or [], None
        shares = sum(place.length for place in group)
        if not shares:
            raise ValueError("a ) needs a ( and some notes before it")
        whole = _length(length or "1") * self._bar.beat
        for place in group:
            self._add(replace(place, length=place.length * whole / shares))

    def _barline(self, sign: str) -> None:
        if self._group is not None:
            raise ValueError("a ( has no ) after it")
        bar = self._bar
        if bar.length > bar.full:
            raise bar.wrong_length()
        if bar.length:
            self.bars.append(bar)
            self._bar = Bar(bar.line, bar.number + 1, bar.full, bar.beat)
        if len(self.bars) > MOST_BARS:
            raise ValueError(f"the song has over {MOST_BARS} bars")
        if sign.startswith(":") and self.bars:
            self.bars[-1].closes = True
        self._bar.opens |= sign.endswith(":")


def played_out(bars: list[Bar]) -> Iterator[Bar]:
    """The bars in the order in which they are played."""
    _check_repeats(bars)
    number, start, time_through, played = 0, 0, 1, 0
    repeated: set[Bar] = set()
    while number < len(bars):
        bar = bars[number]
        if bar.opens and number != start:
            start, time_through = number, 1
        if 0 < bar.ending < time_through:
            closing = next((n for n in range(number, len(bars)) if bars[n].closes), None)
            if closing is not None:
                number = closing + 1
                continue
        if (played := played + 1) > MOST_BARS:
            raise bar.mistake(f"with its repeats, the song has over {MOST_BARS} bars")
        yield bar
        number += 1
        if bar.closes and bar not in repeated:
            repeated.add(bar)
            number, time_through = start, time_through + 1
        elif bar.closes:
            start, time_through = number, 1


def _check_repeats(bars: list[Bar]) -> None:
    """Refuse signs that would be passed over, since the song would not be as it was meant."""
    unclosed: Bar | None = None
    last_ending = 0
    for before, bar in zip([None, *bars], bars, strict=False):
        if bar.opens and unclosed:
            break
        if bar.ending > 1 and not (before and before.closes and last_ending == bar.ending - 1):
            raise bar.mistake(f"ending {bar.ending} must follow the :| of ending {bar.ending - 1}")
        last_ending = bar.ending or last_ending
        if bar.opens or bar.ending == 1:
            unclosed = bar
        if bar.closes:
            unclosed = None
    if unclosed:
        raise unclosed.mistake("this repeat needs a :| where it goes back")


def _places(text: str, beat: Fraction) -> list[Place]:
    """A note, rest or hold. Dashes and dots may be typed with no space before them."""
    name, colon, length = text.lower().replace("…", "...").partition(":")
    lasts = _length(length) * beat if colon else beat
    if name in _RESTS:
        return [Place("rest", lasts)]
    if name in _HOLDS:
        return [Place("hold", lasts)]
    if not colon and set(name) == {"."}:
        return [Place("rest", beat * len(name))]
    struck = name if colon else name.rstrip("".join(_HOLDS))
    holds = [Place("hold", beat * (len(name) - len(struck)))] if struck != name else []
    if holds and not struck:
        return holds
    found = _NOTE.fullmatch(struck)
    if not found:
        raise ValueError(
            f"{text[:20]!r} is no note. Write one such as C, F#, Bb3 or G:2, a dash to hold a "
            "note, a dot for a rest, or a chord such as [Am]"
        )
    octave = int(found[3] or _MIDDLE_OCTAVE)
    accidental = {"": 0, "#": 1, "♯": 1}.get(found[2], -1)
    pitch = 12 * (octave + 1) + pitch_class(found[1]) + accidental
    if not 0 <= pitch <= 127:
        raise ValueError(f"{text[:20]!r} is too high or too low. Middle C is C4")
    return [Place("note", lasts, pitch), *holds]


def _length(text: str) -> Fraction:
    plain = text.replace(",", ".").replace("½", "1/2").replace("¼", "1/4").replace("¾", "3/4")
    mixed = any(sign in text for sign in "½¼¾") and len(text) > 1
    if mixed or not _LENGTH.fullmatch(plain) or not Fraction(plain):
        raise ValueError(f"{text[:20]!r} is no length. Write beats, as in C:2, C:1.5 or C:1/3")
    return Fraction(plain)


def _metre(text: str) -> tuple[Fraction, Fraction]:
    """The length of a bar and of its beat. An imported bar may hold a part of a beat."""
    count, _, unit = text.rpartition("/")
    if _LENGTH.fullmatch(count) and unit in map(str, UNITS):
        beat = Fraction(4, int(unit))
        if 0 < Fraction(count) * beat <= _LONGEST_BAR:
            return Fraction(count) * beat, beat
    raise ValueError(f"{text[:20]!r} is no metre. Write one such as 3/4 or 6/8")


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False)).encode(errors="replace").decode()
    except ValueError:
        return text[1:-1]
