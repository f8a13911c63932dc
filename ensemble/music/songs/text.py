"""Songs as a therapist types them. docs/typing-songs.md describes the format."""

import re
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Annotated

from pydantic import BeforeValidator, Field

from ensemble.errors import Code, EnsembleError
from ensemble.music.metre import parse_metre
from ensemble.music.scales import pitch_class
from ensemble.music.songs.find_chords import find_chords
from ensemble.music.songs.song import Change, Song, Syllable, Tone
from ensemble.music.songs.styles import STYLES
from ensemble.music.songs.text_bars import Bar, BarReader, TypingError, played_out
from ensemble.music.songs.text_writing import JOINER, NO_WORD, music_lines, note_name
from ensemble.settings import Settings, one_of

FORMAT = 1
LARGEST = 1_000_000
BLANK = """\
version: 1
title: My song
tempo: 90
metre: 4/4
key: C
style: folk

# Each note lasts a beat. A dash holds it for another, and a dot is a rest.
# Notes in (brackets) share a beat. C:1.5 lasts a beat and a half.
# C is middle C, B3 is just below it and C5 an octave above. Write every F# and Bb.
# [Chords] and words may be left out. Bars between |: and :| are played twice.

notes: [C] C E G - | [F] A (A B) [C] C5 - | [G7] G:1.5 F:0.5 E D | [C] C - - .
words: Here we are, sing-ing a song, all to-geth-er now
"""

_OTHER_NAMES = {
    "meter": "metre",
    "time": "metre",
    "time signature": "metre",
    "melody": "notes",
    "tune": "notes",
    "lyrics": "words",
}
_KEY = re.compile(r"([a-gA-G](?:[ -]?(?:#|♯|sharp|b|♭|flat))?) ?(m|M|(?i:min|minor|maj|major))?")


def _key(text: str) -> tuple[int, bool]:
    """The tonic, and whether the key is minor."""
    found = _KEY.fullmatch(text)
    if not found:
        raise ValueError(f"{text[:20]!r} is no key. Write one such as G, Bb or E minor")
    return pitch_class(found[1]), found[2] == "m" or (found[2] or "").lower().startswith("min")


def _tempo(text: str) -> str:
    return text.lower().removesuffix("bpm").replace(",", ".").strip()


def _version(text: str) -> str:
    if text.isdecimal() and text.lstrip("0") > str(FORMAT):
        raise ValueError("this song is from a newer Ensemble. Update Ensemble to open it")
    return text


class _Heading(Settings):
    version: Annotated[int, BeforeValidator(_version)] = Field(default=FORMAT, ge=1, le=FORMAT)
    title: str = "Untitled"
    about: str = ""
    tempo: Annotated[float, BeforeValidator(_tempo)] = Field(default=90, ge=10, le=1000)
    metre: Annotated[tuple[int, int], BeforeValidator(parse_metre)] = (4, 4)
    key: Annotated[tuple[int, bool] | None, BeforeValidator(_key)] = None
    style: Annotated[str, BeforeValidator(lambda name: one_of(name, STYLES))] = ""


def parse_song(text: str, name: str) -> Song:
    """The song in this text, or an error that names the line and the bar."""
    if len(text) > LARGEST:
        raise EnsembleError(
            f"{name}: it has over {LARGEST:,} characters, too many for a song.", code=Code.TOO_LARGE
        )
    try:
        heading, music = _sorted_lines(text, name)
        reader = BarReader(heading.metre)
        for number, label, value in music:
            if label == "notes":
                reader.read(value, number)
        played = list(played_out(reader.bars))
        melody, chords, lyrics = _timed(played, _Words(music))
        bars = _bar_starts(played)
    except TypingError as mistake:
        raise EnsembleError(f"{name}, {mistake}.", code=Code.INVALID) from None
    if not melody:
        raise EnsembleError(
            f"{name}: it has no notes.",
            cure="Add a line such as 'notes: C D E F | G - - -'.",
            code=Code.TOO_LITTLE,
        )
    tonic, minor = heading.key or _key_of(melody)
    song = Song(
        title=heading.title,
        tempo=heading.tempo,
        metre=heading.metre,
        bars=tuple(bars),
        tonic=tonic,
        minor=minor,
        melody=tuple(melody),
        chords=tuple(chords),
        lyrics=tuple(lyrics),
        about=heading.about,
        style=heading.style,
    )
    return song if chords else replace(song, chords=find_chords(song))


def song_text(song: Song) -> str:
    """The song as it would be typed, with its repeats played out."""
    heading = {
        "version": str(FORMAT),
        "title": song.title,
        "about": song.about,
        "tempo": str(song.tempo).removesuffix(".0"),
        "metre": f"{song.metre[0]}/{song.metre[1]}",
        "key": note_name(song.tonic, song) + " minor" * song.minor,
        "style": song.style,
    }
    lines = [
        f"{label}: {' '.join(value.splitlines())}" for label, value in heading.items() if value
    ]
    return "\n".join([*lines, "", *music_lines(song), ""])


def _sorted_lines(text: str, name: str) -> tuple[_Heading, list[tuple[int, str, str]]]:
    """The heading, and the number, label and text of each line of notes or words."""
    fields: dict[str, str] = {}
    music = []
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        label, colon, value = (piece.strip() for piece in line.partition(":"))
        label = _OTHER_NAMES.get(label.lower(), label.lower())
        if not colon or not re.fullmatch(r"[^\W\d]{2,}( \w+)?", label):
            raise TypingError(
                "it needs to start with what it is, such as 'notes:' or 'words:'", number
            )
        if label == "chords":
            raise TypingError("chords go among the notes, as in 'notes: [C] C E [G7] D -'", number)
        if label in ("notes", "words"):
            music.append((number, label, value))
        elif label in fields:
            cure = ". To change it, start a bar with the new one" if label == "metre" else ""
            raise TypingError(f"the song already has its {label}{cure}", number)
        elif value:
            fields[label] = value if label in ("title", "about") else value.split(" # ")[0].strip()
            _Heading.checked({label: fields[label]}, f"{name}, line {number}")
    return _Heading.checked(fields, name), music


class _Words:
    """Hands out syllables. Lines of words belong to the run of `notes` lines above them."""

    def __init__(self, music: Iterable[tuple[int, str, str]]) -> None:
        self._for_line: dict[int, deque[tuple[int, str]]] = {}
        waiting: deque[tuple[int, str]] = deque()
        self._line_sung = 0
        label_before = ""
        for number, label, value in music:
            if label == "notes":
                waiting = waiting if label_before == "notes" else deque()
                self._for_line[number] = waiting
            elif not label_before:
                raise TypingError("words go under the notes that they are sung to", number)
            else:
                waiting += ((number, text) for text in re.findall(r"_|[^\s|_-]+-?", value))
            label_before = label

    def next_for(self, bar: Bar, beat: float) -> Syllable | None:
        """The syllable for the next note of this bar, if it has one."""
        waiting = self._for_line[bar.line]
        line, text = waiting.popleft() if waiting else (0, NO_WORD)
        if text == NO_WORD:
            return None
        opens_line, self._line_sung = line != self._line_sung, line
        return Syllable(beat, text.replace(JOINER, " "), opens_line)

    def check_all_sung(self) -> None:
        """Refuse words that are left over."""
        for waiting in filter(None, self._for_line.values()):
            line, text = waiting[0]
            raise TypingError(f"there are more syllables than notes, from {text[:20]!r} on", line)


def _timed(played: list[Bar], words: _Words) -> tuple[list[Tone], list[Change], list[Syllable]]:
    melody: list[Tone] = []
    chords: list[Change] = []
    lyrics: list[Syllable] = []
    now = Fraction(0)
    sounding_since: Fraction | None = None
    for bar in played:
        for place in bar.places:
            if place.kind == "chord":
                chords.append(Change(float(now), place.text))
            elif place.kind == "word":
                lyrics.append(Syllable(float(now), place.text))
            elif place.kind == "note":
                sounding_since = now
                melody.append(Tone(float(now), float(place.length), place.pitch))
                if sung := words.next_for(bar, float(now)):
                    lyrics.append(sung)
            elif place.kind == "rest":
                sounding_since = None
            elif sounding_since is not None:
                melody[-1] = replace(melody[-1], beats=float(now + place.length - sounding_since))
            elif not now:
                raise bar.mistake("a dash holds the note before it. For a rest, write a dot")
            now += place.length
    words.check_all_sung()
    return melody, chords, lyrics


def _bar_starts(played: list[Bar]) -> list[float]:
    """A short first bar is a pick-up. A line's end or a repeat sign may cut a bar in two."""
    starts: list[float] = []
    now = Fraction(0)
    unfinished: Bar | None = None
    for number, bar in enumerate(played):
        length = bar.length
        if unfinished:
            may_be_cut = unfinished.ends_line or unfinished.closes or bar.opens or bar.ending
            if not may_be_cut or unfinished.length + length != unfinished.full:
                raise unfinished.wrong_length()
            unfinished = None
        elif number == 0:
            starts.append(float(length - bar.full))
        else:
            starts.append(float(now))
            unfinished = bar if length < bar.full else None
        now += length
    return starts


def _key_of(melody: list[Tone]) -> tuple[int, bool]:
    """A tune mostly ends on its key note, and its thirds tell major from minor."""
    tonic = melody[-1].pitch % 12
    steps = [(tone.pitch - tonic) % 12 for tone in melody]
    return tonic, steps.count(3) > steps.count(4)
