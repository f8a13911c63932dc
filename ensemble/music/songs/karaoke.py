"""The words of a MIDI file: its lyric events, or the text events of a karaoke file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ensemble.music.songs.score import one_line
from ensemble.music.songs.song import Syllable

_BREAK = re.compile(r"[/\\\r\n]")
_MARKUP = re.compile(r"\{[@#][^}]{0,200}\}|^<(?!.*>)|^[@%].*", re.DOTALL)
"""Karaoke headers, chords for a screen, and the tags that some keyboards write."""
_FEWEST_SYLLABLES = 6


def is_sung(texts: Sequence[Syllable]) -> bool:
    """Whether text events are syllables, and not remarks or the names of sections."""
    short = {text.beat for text in texts if len(text.text) <= 12}
    gaps = sorted(later - beat for beat, later in pairwise(sorted(short)))
    return len(short) >= max(_FEWEST_SYLLABLES, len(texts) / 2) and gaps[len(gaps) // 2] <= 2


def syllables(events: Sequence[Syllable]) -> tuple[Syllable, ...]:
    """Events as they were typed, made into syllables that end in a hyphen inside a word.

    Files mark a word's end with a space or a line break, before or after it. One that has no
    spaces uses hyphens instead.
    """
    texts = [_MARKUP.sub("", event.text) for event in events]
    spaced = sum(text != text.strip(" ") for text in texts) > len(texts) / 10
    found: list[Syllable] = []
    word_is_open = line_has_ended = False
    for event, typed in zip(events, texts, strict=True):
        text = _BREAK.sub(" ", typed)
        sung = one_line(text).strip("_~ ")
        opens_line = line_has_ended or bool(_BREAK.match(typed.lstrip(" ")))
        line_has_ended = bool(_BREAK.fullmatch(typed.rstrip(" ")[-1:]))
        if not sung.strip("-"):
            line_has_ended = line_has_ended or opens_line
            word_is_open = word_is_open and text == text.strip()
            continue
        goes_on = sung.startswith("-") or (spaced and word_is_open and not text[0].isspace())
        if found and goes_on and not found[-1].text.endswith("-"):
            found[-1] = replace(found[-1], text=found[-1].text + "-")
        sung = sung.lstrip("- ")
        if found and found[-1].beat == event.beat:
            before, opens_line = found[-1].text, found.pop().opens_line
            sung = one_line(before[:-1] + sung if before.endswith("-") else f"{before} {sung}")
        found.append(Syllable(event.beat, sung, opens_line))
        word_is_open = not text[-1].isspace() and sung[-1] not in ",.;:!?"
    return tuple(found)
