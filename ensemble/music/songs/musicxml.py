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
from ensemble.music.songs.song import Change, Tone
from ensemble.music.songs.xml_file import read_xml
from ensemble.music.songs.xml_measures import Measure, PartReader, Written
from ensemble.music.songs.xml_verses import Lyrics, Played

_PLACEHOLDERS = {"untitled", "untitled score", "title", "music21", "music21 fragment", "composer"}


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
    wordiest = max(voices, key=lambda voice: len(voice.verses[0]) if voice.verses else 0)
    return Score(
        title=_first_text(root, "work/work-title", "movement-title", "credit/credit-words"),
        tempo=next((measure.tempo for measure in measures if measure.tempo), USUAL_TEMPO),
        metre=Counter(metres[bar] for bar in order).most_common(1)[0][0],
        bars=_bar_lines(played, lengths, metres),
        parts=tuple(voices),
        verses=wordiest.verses,
        verse_step=wordiest.verse_step,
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
            title, words = ", ".join(filter(None, label)), Lyrics(bars, played)
            voices.append(Part(title, notes, words.verses(), words.lines_per_playing()))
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
