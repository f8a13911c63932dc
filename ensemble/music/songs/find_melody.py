"""Which part carries the tune, and that part as one voice."""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, median

from ensemble.music.songs.score import Part, Score
from ensemble.music.songs.song import Tone

_TOGETHER = 0.07
"""Notes that a player starts within this many beats are a chord."""
_NAMED_AS_TUNE = re.compile(r"melod|vocal|voice|voix|voz|canto|gesang|\b(lead|solo|tune)\b|sopran")
_NAMED_AS_BACKING = re.compile(r"back|harmon|accomp|chord|\bbass")


def melody_part(score: Score) -> int:
    """The index of the part that is most like a tune."""
    voices = [one_voice(part.notes, performed=score.performed) for part in score.parts]
    busiest = max(len(_bars_played(voice)) for voice in voices)
    heights = [fmean(tone.pitch for tone in voice) for voice in voices]
    singles = [_singleness(part, voice) for part, voice in zip(score.parts, voices, strict=True)]
    rhythms = [{round(4 * tone.beat) for tone in voice} for voice in voices]
    sung = [word.beat for word in score.verses[0]] if score.verses else []

    def likeness(number: int) -> float:
        part, voice, height = score.parts[number], voices[number], heights[number]
        # A part that fills half of the piece is there enough, since a singer has rests.
        presence = min(len(_bars_played(voice)) / busiest / 0.6, 1.0)
        # A tune lies above the basses, though a man may sing it, and below the ornaments.
        register = (
            0.7 * min(height, 74) - 2 * max(52 - height, 0) - 1.5 * max(height - 84, 0)
        ) / 12
        # Of lines that move together, as in a choir, the tune is on top.
        is_under = any(
            heights[other] > height + 0.5
            and singles[other] > 0.8
            and _alike(rhythms[number], beats)
            for other, beats in enumerate(rhythms)
        )
        return (
            4 * presence
            + 2 * singles[number]
            + register
            - 0.7 * is_under
            + 0.01 * height
            + _tunefulness(voice)
            + 4 * _agreement(voice, sung)
            + _labelled(part)
        )

    return max(range(len(voices)), key=likeness)


def one_voice(notes: Sequence[Tone], *, performed: bool) -> list[Tone]:
    """The top line: the highest of each chord, less what moves underneath a held note."""
    together = _TOGETHER if performed else 1e-6
    tops: list[Tone] = []
    for note in notes:
        if not tops or not _in_one_chord(tops[-1], note, together):
            tops.append(note)
        elif note.pitch > tops[-1].pitch:
            tops[-1] = note
    line: list[Tone] = []
    for note in tops:
        if not line or not _lies_under(note, line[-1]):
            line.append(note)
    if len(line) < 0.7 * len(notes):
        line = _without_left_hand(line)
    cut = [replace(a, beats=min(a.beats, b.beat - a.beat)) for a, b in pairwise(line)]
    return [*cut, line[-1]]


def _in_one_chord(first: Tone, note: Tone, together: float) -> bool:
    """They start together, and the first is no quick note that is over when the other starts."""
    apart = note.beat - first.beat
    return apart < together and (apart < 0.02 or first.beats > 2 * apart)


def _lies_under(note: Tone, held: Tone) -> bool:
    overlap = held.beat + held.beats - note.beat
    return note.pitch < held.pitch - 2 and overlap > max(0.2, min(0.6 * note.beats, 0.75))


def _without_left_hand(line: list[Tone]) -> list[Tone]:
    """Where a keyboard's tune rests, its accompaniment is on top, but far below the tune."""
    pitches = [tone.pitch for tone in line]
    return [
        tone
        for n, tone in enumerate(line)
        if tone.pitch >= median(pitches[max(n - 8, 0) : n + 9]) - 12
    ]


def _bars_played(voice: Sequence[Tone]) -> set[int]:
    return {int(tone.beat // 4) for tone in voice}


def _singleness(part: Part, voice: Sequence[Tone]) -> float:
    """The share of a part that is its top line. One that is doubled in octaves is still a line."""
    return min(len(voice) / len({(round(8 * n.beat), n.pitch % 12) for n in part.notes}), 1.0)


def _alike(one: set[int], other: set[int]) -> bool:
    return len(one & other) > 0.6 * len(one | other)


def _tunefulness(voice: Sequence[Tone]) -> float:
    """A tune moves mostly by step, over several pitches, in notes of several lengths."""
    if len(voice) < 2:
        return 0.0
    moves = [abs(b.pitch - a.pitch) for a, b in pairwise(voice)]
    steps = fmean(1 <= move <= 2 for move in moves)
    leaps = fmean(move > 7 for move in moves)
    gaps = [round(4 * (b.beat - a.beat)) for a, b in pairwise(voice)]
    rhythm = min(_variety(gaps), 1.2)
    pitches = min(_variety([tone.pitch for tone in voice]), 2.2)
    slow = fmean(gap >= 8 for gap in gaps)
    # A figure runs on in even notes, where a tune breathes.
    even = Counter(gaps).most_common(1)[0][1] > 0.95 * len(gaps)
    return 2 * min(steps, 0.5) - 2 * leaps + rhythm + pitches - slow - 0.7 * even


def _variety(values: Sequence[int]) -> float:
    """Their entropy, in bits."""
    shares = [count / len(values) for count in Counter(values).values()]
    return -sum(share * math.log2(share) for share in shares)


def _agreement(voice: Sequence[Tone], sung: Sequence[float]) -> float:
    """How well notes and syllables go together, from 0 to 1. A syllable may have several notes."""
    starts = [tone.beat for tone in voice]
    met = {
        number
        for beat in sung
        if (number := bisect_left(starts, beat - 0.15)) < len(starts)
        and starts[number] <= beat + 0.15
    }
    return len(met) / len(sung) * (len(met) / len(voice)) ** 0.3 if sung else 0.0


def _labelled(part: Part) -> float:
    """What the file itself says: by a part's name, and by keeping words with it."""
    name = part.name.casefold()
    by_name = -1.0 if _NAMED_AS_BACKING.search(name) else 1.5 * bool(_NAMED_AS_TUNE.search(name))
    return by_name + bool(part.verses)
