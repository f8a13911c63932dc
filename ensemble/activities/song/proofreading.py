"""Reads a routine that has just been typed against the gestures that are known.

A stored routine is never held to this, since a gesture that a player lacks becomes one of theirs.
"""

import difflib
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ensemble.activities.song.routine import QUOTES, Routine, as_written, has_bars
from ensemble.gestures.ways import UNTAUGHT
from ensemble.motion.simulated.wrist import GESTURES

_ALWAYS_KNOWN = (*GESTURES, *UNTAUGHT, "reach", *"abcdefghi")
_ALIKE, _MOST_COMPARED = 0.8, 100
_SHARP_AFTER_NOTE = re.compile(r"=(\d{1,2})([#♯b♭])(?=[\s|]|$)")


@dataclass(frozen=True)
class Slip:
    """Something that was probably mistyped, and the whole text with it put right."""

    typed: str
    meant: str
    corrected: str

    def __str__(self) -> str:
        return f"Ensemble does not know {self.typed}. Did you mean {self.meant}?"


def with_names_joined(text: str, taught: Collection[str]) -> str:
    """The text with quotes around each known name of several words, so that it takes one place."""
    spoken = {name.replace("_", " ") for name in (*GESTURES, *taught)}
    several = sorted((name for name in spoken if " " in name), key=len, reverse=True)
    names = "|".join(r"[ \t]+".join(map(re.escape, name.split())) for name in several)
    quoted_or_name = rf"[{QUOTES}][^{QUOTES}]*[{QUOTES}]|(?<![^\s|])({names})(?![^\s|=])"
    return _in_bars(text, quoted_or_name, lambda found: f'"{found[1]}"' if found[1] else found[0])


def misplaced_sharp(text: str) -> Slip | None:
    """A sharp or flat after its note. A sharp there would make the rest of the line a comment."""
    for line in filter(has_bars, text.splitlines()):
        if found := _SHARP_AFTER_NOTE.search(line):
            corrected = _in_bars(text, _SHARP_AFTER_NOTE.pattern, lambda f: f"={f[2]}{f[1]}")
            return Slip(found[0], f"={found[2]}{found[1]}", corrected)
    return None


def unknown_names(routine: Routine, taught: Collection[str]) -> list[str]:
    """The routine's gestures that are neither ready-made nor taught to anybody."""
    known = _known(taught)
    return list(dict.fromkeys(step.gesture for step in routine.steps if step.gesture not in known))


def misspelt_name(text: str, routine: Routine, taught: Collection[str]) -> Slip | None:
    """The first unknown gesture that is very like a known one."""
    known = _known(taught)
    for name in unknown_names(routine, taught)[:_MOST_COMPARED]:
        if close := difflib.get_close_matches(name, known, 1, _ALIKE):
            return Slip(name, close[0], _renamed(text, name, close[0]))
    return None


def _renamed(text: str, name: str, meant: str) -> str:
    words = r"[\s_]+".join(map(re.escape, name.split("_")))
    return _in_bars(text, rf"(?<![^\s|{QUOTES}]){words}(?![^\s|=#{QUOTES}])", lambda _: meant)


def _known(taught: Collection[str]) -> set[str]:
    return {as_written(name) for name in (*_ALWAYS_KNOWN, *taught)}


def _in_bars(text: str, pattern: str, put: Callable[[re.Match[str]], str]) -> str:
    """The text with a pattern replaced in the players' bars, and nowhere else."""

    def changed(line: str) -> str:
        who, colon, bars = line.partition(":")
        return who + colon + re.sub(pattern, put, bars, flags=re.IGNORECASE)

    return "".join(changed(line) if has_bars(line) else line for line in text.splitlines(True))
