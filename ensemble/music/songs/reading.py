"""Reading a song from any file that holds one. The kind of file is told by its content."""

from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from ensemble.errors import Code
from ensemble.files import decode, find_encoding, read_bytes
from ensemble.music.songs.code_pages import find_code_page
from ensemble.music.songs.find_chords import find_chords
from ensemble.music.songs.find_key import find_key
from ensemble.music.songs.find_melody import melody_part, one_voice
from ensemble.music.songs.midi_file import is_midi, read_midi
from ensemble.music.songs.musicxml import read_musicxml
from ensemble.music.songs.score import FASTEST, SLOWEST, Score, ScoreError, one_line
from ensemble.music.songs.song import Song
from ensemble.music.songs.text import parse_song
from ensemble.music.songs.timing import on_the_beat, on_the_notes
from ensemble.music.songs.xml_file import LARGEST, is_xml


@dataclass(frozen=True)
class Track:
    """A part that can be chosen as the melody."""

    track: int
    """Its number, from 1."""
    name: str
    notes: int


@dataclass(frozen=True)
class Reading:
    """A song, and what else could have been chosen from its file."""

    song: Song
    tracks: tuple[Track, ...]
    track: int
    verses: int
    text: str | None = None
    """The file's text, if it is a typed song."""


def read_song(path: Path, *, track: int | None = None, verse: int = 1) -> Song:
    """The song in a MIDI, karaoke, MusicXML or typed file. With no `track`, the melody is found."""
    return read_data(song_bytes(path), path.name, track=track, verse=verse).song


def song_bytes(path: Path) -> bytes:
    """The content of a song's file."""
    return read_bytes(path, LARGEST)


def read_data(data: bytes, name: str, *, track: int | None = None, verse: int = 1) -> Reading:
    """Read the content of a file. Its `name` stands in errors, and in for a missing title."""
    try:
        if is_midi(data):
            return _arranged(read_midi(data), name, track, verse)
        if is_xml(data):
            return _arranged(read_musicxml(data), name, track, verse)
        return _typed(data, name, track, verse)
    except ScoreError as error:
        raise error.after(f"{name}: ") from error


def _typed(data: bytes, name: str, track: int | None, verse: int) -> Reading:
    if not data.strip():
        raise ScoreError("it is empty.", cure="Choose a file with a tune.", code=Code.TOO_LITTLE)
    encoding = find_encoding(data[:2000])
    if not encoding.startswith(("utf-16", "utf-32")):
        if b"\0" in data.rstrip(b"\0") or data.startswith(b"%PDF"):
            raise ScoreError(
                "it is no song.",
                cure="Use a MIDI, karaoke or MusicXML file, or a typed song.",
                code=Code.WRONG_KIND,
            )
        encoding = find_code_page(data)
    text = decode(data, name, encoding, lenient=True)
    song = parse_song(text, name)
    _check_choice("track", 1 if track is None else track, 1)
    _check_choice("verse", verse, 1)
    return Reading(song, (Track(1, "Melody", len(song.melody)),), 1, int(bool(song.lyrics)), text)


def _arranged(score: Score, name: str, track: int | None, verse: int) -> Reading:
    """A score as a song, with one of its parts as the melody."""
    track = melody_part(score) + 1 if track is None else track
    _check_choice("track", track, len(score.parts))
    part = score.parts[track - 1]
    worded = part if part.verses else score
    verses = worded.verses
    _check_choice("verse", verse, max(len(verses), 1))
    melody = one_voice(part.notes, performed=score.performed)
    struck = {(tone.beat, tone.pitch) for tone in melody}
    backing = [note for other in score.parts if other is not part for note in other.notes]
    backing += [note for note in part.notes if (note.beat, note.pitch) not in struck]
    in_order = [list(words) for words in (*verses[verse - 1 :], *verses[: verse - 1])]
    rounds = in_order[:: worded.verse_step] or [[]]
    if score.performed:
        melody = on_the_beat(melody)
        rounds = [on_the_notes(words, melody) for words in rounds]
    tonic, minor = find_key(score, melody)
    end = melody[-1].beat + melody[-1].beats
    sung = tuple(dict.fromkeys(tuple(w for w in words if w.beat < end) for words in rounds))
    song = Song(
        title=score.title or one_line(PurePath(name).stem.replace("_", " ")) or "A song",
        tempo=round(min(max(score.tempo, SLOWEST), FASTEST), 2),
        metre=score.metre,
        bars=tuple(bar for bar in score.bars if bar < end - 1e-6),
        tonic=tonic,
        minor=minor,
        melody=tuple(melody),
        chords=tuple(change for change in score.chords if change.beat < end),
        lyrics=sung[0],
        verses=sung if len(sung) > 1 else (),
        about=score.about,
    )
    if not song.chords:
        song = replace(song, chords=find_chords(song, backing))
    tracks = (Track(n, p.name or f"Track {n}", len(p.notes)) for n, p in enumerate(score.parts, 1))
    return Reading(song, tuple(tracks), track, len(verses))


def _check_choice(what: str, number: int, count: int) -> None:
    if not 1 <= number <= count:
        cure = "It has only one." if count == 1 else f"Choose from 1 to {count}."
        raise ScoreError(f"it has no {what} {number}.", cure=cure, code=Code.INVALID)
