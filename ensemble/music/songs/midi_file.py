"""Reading a MIDI or karaoke file as a score."""

import io
import re
import struct
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

import mido

from ensemble.errors import Code
from ensemble.files import MB
from ensemble.music.scales import pitch_class
from ensemble.music.songs.code_pages import decoded, find_code_page
from ensemble.music.songs.karaoke import is_sung, syllables
from ensemble.music.songs.score import (
    Part,
    Score,
    ScoreError,
    bar_length,
    check_size,
    is_metre,
    one_line,
)
from ensemble.music.songs.song import Syllable, Tone
from ensemble.music.songs.timing import first_downbeat

LARGEST = MB
_DRUMS = 9
_EARLY = 0.13
"""How many beats a player may be ahead of a bar line."""
_HEADER_WITHIN = 256
"""Windows and old Macs put a wrapper of their own before the header."""
_IMPOSSIBLE_KEY = re.compile(rb"\xff\x59\x02(?![\x00-\x07\xf9-\xff][\x00\x01])")
_NO_TITLE = re.compile(r"(untitled|unnamed|track|tempo|conductor|control|soft karaoke|seq)", re.I)
_MIDO_ERRORS = (OSError, EOFError, ValueError, LookupError, struct.error, mido.KeySignatureError)

Track = list[tuple[float, Any]]
"""Messages with their beats."""
Value = TypeVar("Value")


def is_midi(data: bytes) -> bool:
    """Whether the bytes have a MIDI header."""
    return b"MThd\0\0\0" in data[:_HEADER_WITHIN]


def read_midi(data: bytes) -> Score:
    """The score in a MIDI file, less its drums and any silent bars at its start."""
    tracks = _tracks(data)
    struck = [beat for track in tracks for beat, m in track if _strikes(m)]
    if not struck:
        raise ScoreError(
            "it has no notes, or only drums.",
            cure="Choose a file with a tune.",
            code=Code.TOO_LITTLE,
        )
    check_size(notes=len(struck), beats=max(struck))
    signatures = [
        (beat, (m.numerator, m.denominator))
        for beat, m in _all(tracks, "time_signature")
        if is_metre(m.numerator, m.denominator)
    ]
    metres = [(0.0, (4, 4)), *signatures]
    silence = _bars(metres, min(struck) + _EARLY)[-1]
    read = _text_reader(tracks)
    words = _words(tracks, read, silence)
    parts = [
        Part(_name(track, read), notes, (words[number],) if number in words else ())
        for number, track in enumerate(tracks)
        for notes in _notes(track, silence)
    ]
    check_size(parts=len(parts))
    notes = [note for part in parts for note in part.notes]
    end = silence + max(note.beat + note.beats for note in notes)
    check_size(beats=end)
    metre = _main(metres, end)
    bars = [bar - silence for bar in _bars(metres, end - _EARLY) if bar >= silence] or [0.0]
    if all(signature == metre for _, signature in signatures):
        bars = _moved(bars, first_downbeat(notes, metre), bar_length(metre))
    elif len(bars) > 2 and 2 * bars[1] < bars[2]:
        # Notation programs give a pick-up a short time signature of its own.
        bars[0] = 2 * bars[1] - bars[2]
    tempos = [(beat, 60e6 / m.tempo) for beat, m in _all(tracks, "set_tempo") if m.tempo]
    return Score(
        title=_title(tracks, read),
        tempo=_main([(0.0, 120.0), *tempos], end),
        metre=metre,
        bars=tuple(bars),
        parts=tuple(parts),
        verses=(max(words.values(), key=len),) if words else (),
        signature=_signature(tracks, end),
        performed=True,
    )


def _tracks(data: bytes) -> list[Track]:
    if len(data) > LARGEST:
        raise ScoreError(
            f"it holds over {LARGEST / MB:g} MB of MIDI.",
            cure="Use a smaller file.",
            code=Code.TOO_LARGE,
        )
    try:
        file = mido.MidiFile(file=io.BytesIO(_plain(data)), clip=True)
    except _MIDO_ERRORS as error:
        raise _damaged() from error
    if file.type == 2 and len(file.tracks) > 1:
        raise ScoreError(
            "it is MIDI of type 2, with several pieces.",
            cure="Export one as type 0 or 1.",
            code=Code.WRONG_KIND,
        )
    ticks = file.ticks_per_beat
    if ticks < 0:
        # Time is in film frames and their parts, and a beat is taken as half a second.
        ticks = -(ticks >> 8) * (ticks & 0xFF) / 2
    if not ticks:
        raise _damaged()
    return [
        [(tick / ticks, m) for tick, m in zip(accumulate(m.time for m in t), t, strict=True)]
        for t in file.tracks
    ]


def _plain(data: bytes) -> bytes:
    """The file without what players pass over and mido refuses: other chunks, and unreal keys."""
    at = data.index(b"MThd")
    kind, _, division = struct.unpack_from(">HHH", data, at + 8)
    tracks = []
    while at + 8 <= len(data):
        name, size = struct.unpack_from(">4sI", data, at)
        if name == b"MTrk":
            tracks.append(_IMPOSSIBLE_KEY.sub(b"\xff\x7f\x02", data[at : at + 8 + size]))
        at += 8 + size
    if not tracks:
        raise EOFError
    return struct.pack(">4sIHHH", b"MThd", 6, kind, len(tracks), division) + b"".join(tracks)


def _strikes(message: Any) -> bool:
    return bool(message.type == "note_on" and message.velocity and message.channel != _DRUMS)


def _all(tracks: list[Track], kind: str) -> Track:
    found = [(beat, m) for track in tracks for beat, m in track if m.type == kind]
    return sorted(found, key=lambda event: event[0])


def _notes(track: Track, silence: float) -> Iterator[tuple[Tone, ...]]:
    """A track's notes, channel by channel. One that is never let go lasts a beat."""
    channels: dict[int, list[Tone]] = defaultdict(list)
    held: dict[tuple[int, int], list[int]] = defaultdict(list)
    for beat, message in track:
        if message.type not in ("note_on", "note_off"):
            continue
        notes, waiting = channels[message.channel], held[message.channel, message.note]
        now = max(beat - silence, 0.0)
        if _strikes(message):
            waiting.append(len(notes))
            notes.append(Tone(now, 1.0, message.note))
        elif waiting:
            number = waiting.pop(0)
            notes[number] = replace(notes[number], beats=max(now - notes[number].beat, 1 / 32))
    return (tuple(channels[channel]) for channel in sorted(channels) if channels[channel])


def _main(changes: list[tuple[float, Value]], end: float) -> Value:
    """The value that holds for longest."""
    lasts: dict[Value, float] = defaultdict(float)
    for (beat, value), until in zip(changes, [*(b for b, _ in changes[1:]), end], strict=True):
        lasts[value] += min(until, end) - min(beat, end)
    return max(lasts, key=lambda value: lasts[value])


def _bars(metres: list[tuple[float, tuple[int, int]]], end: float) -> list[float]:
    """The bar lines up to a beat. A time signature starts a bar."""
    bars: list[float] = []
    for (beat, metre), until in zip(metres, [*(b for b, _ in metres[1:]), end + 1], strict=True):
        line = beat
        while line < until - _EARLY and line <= end:
            bars.append(line)
            check_size(bars=len(bars))
            line += bar_length(metre)
    return bars or [0.0]


def _moved(bars: list[float], downbeat: float, length: float) -> list[float]:
    return [downbeat - length, *(bar + downbeat for bar in bars)] if downbeat else bars


def _signature(tracks: list[Track], end: float) -> int | None:
    """The key signature. Programs write C major when they were told none, so that says nothing."""
    keys = [(beat, m.key) for beat, m in _all(tracks, "key_signature")]
    key: str = _main([(0.0, "C"), *keys], end)
    return None if key == "C" else (pitch_class(key.rstrip("m")) + 3 * key.endswith("m")) % 12


def _text_reader(tracks: list[Track]) -> Callable[[str], str]:
    """Turns a text, which mido gives as one character for each byte, into what was meant."""
    texts = [m.text for track in tracks for _, m in track if m.type in ("lyrics", "text")]
    names = [m.name for _, m in _all(tracks, "track_name")]
    words = "".join(texts)
    page = find_code_page((" ".join(names) if words.isascii() else words).encode("latin-1"))

    def read(text: str) -> str:
        data = text.encode("latin-1")
        # Names are sometimes older than the words, and in another encoding.
        return decoded(data, find_code_page(data) if page == "utf-8" else page)

    return read


def _words(
    tracks: list[Track], read: Callable[[str], str], silence: float
) -> dict[int, tuple[Syllable, ...]]:
    """The words in each track that has some."""
    found = {}
    for number, track in enumerate(tracks):
        lyrics, texts = (
            [Syllable(max(beat - silence, 0.0), read(m.text)) for beat, m in track if m.type == k]
            for k in ("lyrics", "text")
        )
        sung = max(syllables(lyrics), syllables(texts) if is_sung(texts) else (), key=len)
        if sung:
            found[number] = sung
    most = max(map(len, found.values()), default=0)
    return {number: sung for number, sung in found.items() if len(sung) > most / 4}


def _name(track: Track, read: Callable[[str], str]) -> str:
    return next((one_line(read(m.name)) for _, m in track if m.type == "track_name"), "")


def _title(tracks: list[Track], read: Callable[[str], str]) -> str:
    """A karaoke file's title, or else the first track's name where that is not a part's."""
    for _, message in _all(tracks, "text"):
        if message.text.startswith("@T"):
            return one_line(read(message.text[2:]))
    kinds = Counter(message.type for _, message in tracks[0])
    names_a_part = len(tracks) > 1 and (kinds["note_on"] or kinds["lyrics"])
    name = _name(tracks[0], read)
    return "" if names_a_part or _NO_TITLE.match(name) else name


def _damaged() -> ScoreError:
    return ScoreError(
        "the MIDI data is damaged or cut short.", cure="Copy or export it again.", code=Code.DAMAGED
    )
