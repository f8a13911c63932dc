"""One part of a MusicXML score, measure by measure as it is written."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from ensemble.errors import Code
from ensemble.music.chords import Chord, transposed_name
from ensemble.music.scales import pitch_class
from ensemble.music.songs.score import ScoreError, is_metre, one_line

_KINDS = {
    "minor": "m",
    "augmented": "aug",
    "diminished": "dim",
    "dominant": "7",
    "dominant-seventh": "7",
    "major-seventh": "maj7",
    "minor-seventh": "m7",
    "diminished-seventh": "dim7",
    "augmented-seventh": "aug7",
    "half-diminished": "m7b5",
    "half-diminished-seventh": "m7b5",
    "major-minor": "mmaj7",
    "minor-major": "mmaj7",
    "major-sixth": "6",
    "minor-sixth": "m6",
    "dominant-ninth": "9",
    "major-ninth": "maj9",
    "minor-ninth": "m9",
    "dominant-11th": "7sus4",
    "major-11th": "maj7",
    "minor-11th": "m7",
    "dominant-13th": "7",
    "major-13th": "maj7",
    "minor-13th": "m7",
    "suspended-second": "sus2",
    "suspended-fourth": "sus4",
    "suspended-fourth-seventh": "7sus4",
    "power": "5",
    "major": "",
}
_ALTERED = {
    ("m7", 5, -1): "m7b5",
    ("7", 5, 1): "aug7",
    ("sus4", 7, 0): "7sus4",
    ("sus4", 7, -1): "7sus4",
    ("7", 4, 0): "7sus4",
    ("", 9, 0): "add9",
}
"""A kind, with a degree and its alteration, where that makes another kind."""
_UNITS = {"whole": 4.0, "half": 2.0, "quarter": 1.0, "eighth": 0.5, "16th": 0.25}


@dataclass(frozen=True)
class Written:
    """A note, timed from its measure's start."""

    beat: Fraction
    beats: Fraction
    pitch: int
    ties: set[str]
    words: dict[str, str]
    """The syllable on each line of words."""


@dataclass
class Measure:
    """One bar of one part."""

    length: Fraction = Fraction(0)
    metre: tuple[int, int] | None = None
    signature: int | None = None
    tempo: float | None = None
    voices: dict[tuple[int, int], list[Written]] = field(default_factory=dict)
    """By staff, and by place on the staff, since programs number voices as they please."""
    chords: list[tuple[Fraction, str]] = field(default_factory=list)


class PartReader:
    """Reads a part's measures in order, and remembers what holds from one to the next."""

    def __init__(self) -> None:
        self._divisions = Fraction(1)
        self._transpose = 0
        self._metre: tuple[int, int] | None = None
        self._signature: int | None = None

    def read(self, element: Element) -> Measure:
        """The next measure. Grace notes and cue notes are left out."""
        measure = Measure()
        voices: dict[int, list[Written]] = defaultdict(list)
        staffs: dict[int, int] = {}
        now = start = Fraction(0)
        for child in element:
            beats = abs(self._beats(child.findtext("duration")))
            if child.tag == "attributes":
                self._attend(child)
            elif child.tag == "backup":
                now = max(now - beats, Fraction(0))
            elif child.tag == "forward":
                now += beats
            elif child.tag == "harmony" and (name := _chord_name(child)):
                beat = now + self._beats(child.findtext("offset"))
                measure.chords.append((beat, transposed_name(name, self._transpose)))
            elif child.tag in ("direction", "sound"):
                measure.tempo = measure.tempo or _tempo(child)
            elif child.tag == "note" and child.find("grace") is None:
                if child.find("chord") is None:
                    start, now = now, now + beats
                voice = int(_number(child.findtext("voice"), 1))
                staffs.setdefault(voice, int(_number(child.findtext("staff"), 1)))
                voices[voice] += self._sounded(child, start, beats)
            measure.length = max(measure.length, now)
        places: dict[int, int] = defaultdict(int)
        for voice in sorted(voices):
            places[staffs[voice]] += 1
            measure.voices[staffs[voice], places[staffs[voice]]] = voices[voice]
        measure.metre, measure.signature = self._metre, self._signature
        return measure

    def _beats(self, divisions: str | None) -> Fraction:
        """A length in beats. An odd fraction is rounded, so that sums of them stay quick."""
        return (_number(divisions) / self._divisions).limit_denominator(1024)

    def _attend(self, attributes: Element) -> None:
        self._divisions = abs(_number(attributes.findtext("divisions"))) or self._divisions
        if (transpose := attributes.find("transpose")) is not None:
            octaves = _number(transpose.findtext("octave-change"))
            self._transpose = int(_number(transpose.findtext("chromatic")) + 12 * octaves)
        if fifths := attributes.findtext("key/fifths"):
            self._signature = (7 * int(_number(fifths)) + self._transpose) % 12
        count = sum(map(int, re.findall(r"\d{1,3}", attributes.findtext("time/beats", ""))))
        unit = int(_number(attributes.findtext("time/beat-type")))
        if is_metre(count, unit):
            self._metre = count, unit

    def _sounded(self, note: Element, beat: Fraction, beats: Fraction) -> list[Written]:
        step = note.findtext("pitch/step")
        if not step or not beats or note.find("cue") is not None:
            return []
        if note.findtext("notehead") == "slash":
            return []
        octave = int(_number(note.findtext("pitch/octave"), 4))
        alter = round(_number(note.findtext("pitch/alter")))
        pitch = 12 * (octave + 1) + _step(step) + alter + self._transpose
        if not 0 <= pitch <= 127:
            raise ScoreError(
                "it has a note that no instrument can play.",
                cure="Export it again.",
                code=Code.DAMAGED,
            )
        ties = {tie.get("type", "") for tag in ("tie", "tied") for tie in note.iter(tag)}
        return [Written(beat, beats, pitch, ties, _words(note))]


def _number(text: str | None, usual: int = 0) -> Fraction:
    if not text or not text.strip():
        return Fraction(usual)
    if not re.fullmatch(r"[+-]?(\d{1,9}\.?\d{0,20}|\.\d{1,20})", text.strip()):
        raise ScoreError(
            f"it has {text.strip()[:20]!r} where a number belongs.",
            cure="Export it again.",
            code=Code.DAMAGED,
        )
    return Fraction(text) if "." in text else Fraction(int(text))


def _step(letter: str) -> int:
    try:
        return pitch_class(letter)
    except ValueError:
        raise ScoreError(
            f"it has {letter[:20]!r} where a note belongs.",
            cure="Export it again.",
            code=Code.DAMAGED,
        ) from None


def _words(note: Element) -> dict[str, str]:
    words = {}
    for place, lyric in enumerate(note.findall("lyric"), 1):
        text = one_line(" ".join(piece.text or "" for piece in lyric.findall("text")))
        text = unicodedata.normalize("NFC", re.sub(r"^\d{1,2}[.)]\s*", "", text)).strip("_ ")
        goes_on = [kind.text for kind in lyric.findall("syllabic")][-1:] in (["begin"], ["middle"])
        if text.strip("-"):
            # Some programs call a line `part1verse2`.
            numbers = re.findall(r"\d{1,2}", lyric.get("number", ""))
            line = numbers[-1] if numbers else str(place)
            words[line.zfill(2)] = (
                text.rstrip("- ") + "-" if goes_on and text[-1] not in ",.!?" else text
            )
    return words


def _tempo(element: Element) -> float | None:
    """Quarter notes a minute: as it is played, or else as the metronome mark has it."""
    marks = [(sound.get("tempo", ""), 1.0) for sound in element.iter("sound")]
    for mark in element.iter("metronome"):
        dot = 1 if mark.find("beat-unit-dot") is None else 1.5
        unit = _UNITS.get(mark.findtext("beat-unit", ""), 1.0)
        marks.append((mark.findtext("per-minute", ""), unit * dot))
    for text, unit in marks:
        if found := re.search(r"[1-9]\d{0,3}(\.\d{1,6})?", text):
            return float(found[0]) * unit
    return None


def _chord_name(harmony: Element) -> str | None:
    """The nearest chord that has a name here. `N.C.` and Roman numerals give none."""
    root, kind = _note_name(harmony, "root"), harmony.find("kind")
    written = "major" if kind is None else (kind.text or "").strip()
    if not root or written == "none":
        return None
    suffix = _KINDS.get(written)
    if suffix is None:
        shown = (written, "" if kind is None else kind.get("text", ""))
        suffix = next((text for text in shown if text and _is_chord(f"C{text}")), "")
    for degree in harmony.findall("degree"):
        value, alter = (int(_number(degree.findtext(f"degree-{n}"))) for n in ("value", "alter"))
        if degree.findtext("degree-type") != "subtract":
            suffix = _ALTERED.get((suffix, value, alter), suffix)
    bass = _note_name(harmony, "bass")
    name = f"{root}{suffix}/{bass}" if bass and bass != root else root + suffix
    return name if _is_chord(name) else root


def _note_name(harmony: Element, which: str) -> str:
    step = harmony.findtext(f"{which}/{which}-step", "").strip().upper()
    if not re.fullmatch("[A-G]", step):
        return ""
    alter = round(_number(harmony.findtext(f"{which}/{which}-alter")))
    return step + {-1: "b", 1: "#"}[alter] if abs(alter) == 1 else transposed_name(step, alter)


def _is_chord(name: str) -> bool:
    try:
        Chord.named(name)
    except ValueError:
        return False
    return True
