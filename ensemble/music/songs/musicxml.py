"""Reading MusicXML as a score: bars in their playing order, ties joined, and words by verse."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, zip_longest
from xml.etree.ElementTree import Element

from ensemble.errors import Code
from ensemble.music.songs.repeats import playing_order, read_signs
from ensemble.music.songs.score import (
    USUAL_TEMPO,
    Part,
    Score,
    ScoreError,
    bar_length,
    check_size,
    one_line,
)
from ensemble.music.songs.song import Change, Syllable, Tone
from ensemble.music.songs.xml_file import read_xml
from ensemble.music.songs.xml_measures import Measure, PartReader, Written

MOST_VERSES = 20
_PLACEHOLDERS = {"untitled", "untitled score", "title", "music21", "music21 fragment", "composer"}

Played = Sequence[tuple[int, Fraction]]
"""Each bar as it is played: its index on the page, and its beat."""


def read_musicxml(data: bytes) -> Score:
    """The score in a MusicXML file."""
    root = read_xml(data)
    elements = _measures_by_part(root)
    check_size(
        parts=len(elements),
        bars=max(map(len, elements.values()), default=0),
        notes=sum(1 for _ in root.iter("note")),
    )
    parts = {key: list(map(PartReader().read, measures)) for key, measures in elements.items()}
    columns = list(zip_longest(*parts.values(), fillvalue=Measure()))
    order = playing_order(read_signs(zip_longest(*elements.values(), fillvalue=Element("measure"))))
    metres = [next((m.metre for m in column if m.metre), (4, 4)) for column in columns]
    lengths = [
        _length(column, Fraction(bar_length(metre)))
        for column, metre in zip(columns, metres, strict=True)
    ]
    *starts, end = accumulate((lengths[bar] for bar in order), initial=Fraction(0))
    played = list(zip(order, starts, strict=True))
    measures = [measure for bar in order for measure in columns[bar]]
    sounded = sum(len(m.chords) + sum(map(len, m.voices.values())) for m in measures)
    check_size(beats=float(end), notes=sounded)
    names = {p.get("id"): one_line(p.findtext("part-name", "")) for p in root.iter("score-part")}
    voices = [v for key, part in parts.items() for v in _voices(names.get(key, ""), part, played)]
    check_size(parts=len(voices))
    if not voices:
        raise ScoreError(
            "it has no notes, or only drums.",
            cure="Choose a file with a tune.",
            code=Code.TOO_LITTLE,
        )
    signatures = Counter(m.signature for m in measures if m.signature is not None)
    return Score(
        title=_first_text(root, "work/work-title", "movement-title", "credit/credit-words"),
        tempo=next((measure.tempo for measure in measures if measure.tempo), USUAL_TEMPO),
        metre=Counter(metres[bar] for bar in order).most_common(1)[0][0],
        bars=_bar_lines(played, lengths, metres),
        parts=tuple(voices),
        verses=max((voice.verses for voice in voices), key=lambda v: len(v[0]) if v else 0),
        chords=max((_chords(part, played) for part in parts.values()), key=len),
        signature=signatures.most_common(1)[0][0] if signatures else None,
        about=_first_text(root, "identification/creator[@type='composer']"),
    )


def _measures_by_part(root: Element) -> dict[str, list[Element]]:
    """A score is written part by part, or else measure by measure."""
    parts: dict[str, list[Element]] = defaultdict(list)
    for part in root.findall("part"):
        key = part.get("id", "")
        parts[f"{key} {len(parts)}" if key in parts else key] = part.findall("measure")
    for part in root.findall("measure/part"):
        parts[part.get("id", "")].append(part)
    return parts


def _first_text(root: Element, *paths: str) -> str:
    texts = (one_line(root.findtext(path, "")) for path in paths)
    return next((text for text in texts if text and text.lower() not in _PLACEHOLDERS), "")


def _length(column: Sequence[Measure], full: Fraction) -> Fraction:
    """A bar is as long as what it holds, but for the rounding of tuplets."""
    length = max(measure.length for measure in column)
    return full if not length or abs(length - full) < 0.06 else length


def _bar_lines(
    played: Played, lengths: Sequence[Fraction], metres: Sequence[tuple[int, int]]
) -> tuple[float, ...]:
    """A short first measure is a pick-up, and two that fill a bar around a repeat sign are one."""
    lines: list[float] = []
    for bar, start in played:
        full, end = bar_length(metres[bar]), float(start + lengths[bar])
        if not lines:
            lines.append(min(end - full, 0.0) if len(played) > 1 else 0.0)
        elif end - lines[-1] > full + 1e-6 or metres[bar] != metres[bar - 1]:
            lines.append(float(start))
    return tuple(lines)


def _chords(part: Sequence[Measure], played: Played) -> tuple[Change, ...]:
    named = {
        float(max(start + beat, Fraction(0))): name
        for bar, start in played
        if bar < len(part)
        for beat, name in reversed(part[bar].chords)
    }
    return tuple(Change(beat, named[beat]) for beat in sorted(named))


def _voices(name: str, part: Sequence[Measure], played: Played) -> list[Part]:
    places = sorted({place for m in part for place, notes in m.voices.items() if notes})
    check_size(parts=len(places))
    voices = []
    for staff, voice in places:
        bars = {n: measure.voices.get((staff, voice), []) for n, measure in enumerate(part)}
        label = [name, f"staff {staff}" * (staff > 1), f"voice {voice}" * (voice > 1)]
        if notes := _joined(bars, played):
            voices.append(Part(", ".join(filter(None, label)), notes, _verses(bars, played)))
    return voices


def _joined(bars: dict[int, list[Written]], played: Played) -> tuple[Tone, ...]:
    """A voice's notes, with those that are tied made one."""
    notes: list[Tone] = []
    tied: dict[int, int] = {}
    for bar, start in played:
        for note in bars.get(bar, []):
            beat, end = float(start + note.beat), float(start + note.beat + note.beats)
            number = tied.pop(note.pitch, None)
            if number is not None and _continues(note, beat, notes[number]):
                notes[number] = replace(notes[number], beats=end - notes[number].beat)
            else:
                number = len(notes)
                notes.append(Tone(beat, float(note.beats), note.pitch))
            if note.ties & {"start", "continue"}:
                tied[note.pitch] = number
    return tuple(sorted(notes, key=lambda note: note.beat))


def _continues(note: Written, beat: float, held: Tone) -> bool:
    """A tie's end often goes unmarked in a second volta. A new syllable then shows a new note."""
    return abs(held.beat + held.beats - beat) < 0.06 and ("stop" in note.ties or not note.words)


def _verses(bars: dict[int, list[Written]], played: Played) -> tuple[tuple[Syllable, ...], ...]:
    """The words for each choice of verse. A bar that comes again goes on to its next line."""
    lines_in = {n: sorted({line for note in bar for line in note.words}) for n, bar in bars.items()}
    lines = sorted({line for found in lines_in.values() for line in found})[:MOST_VERSES]
    verses = []
    for first in range(len(lines)):
        words: dict[float, str] = {}
        visits: Counter[int] = Counter()
        for bar, start in played:
            line = _line(lines_in, bar, lines[(first + visits[bar]) % len(lines)])
            visits[bar] += 1
            sung = {note.beat: note.words[line] for note in bars.get(bar, []) if line in note.words}
            if (chorus := lines_in.get(bar + 1)) and line not in chorus:
                # The chorus may begin in the bar in which the verse ends.
                ends = max(sung, default=-1)
                later = (note for note in bars[bar] if note.beat > ends and chorus[0] in note.words)
                sung |= {note.beat: note.words[chorus[0]] for note in later}
            words |= {float(start + beat): text for beat, text in sung.items()}
        verses.append(tuple(Syllable(beat, words[beat]) for beat in sorted(words)))
    return tuple(verses)


def _line(lines_in: dict[int, list[str]], bar: int, wanted: str) -> str:
    """The wanted line, or where it has stopped the first, as in a chorus."""
    here = lines_in.get(bar, [])
    only_pauses = wanted in lines_in.get(bar + 1, []) and wanted in lines_in.get(bar - 1, [])
    return wanted if wanted in here or not here or only_pauses else here[0]
