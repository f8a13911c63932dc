"""The commands that read, add and list songs."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from ensemble.cli.common import AsJson, report
from ensemble.errors import EnsembleError

app = Typer(help="Songs from MIDI, karaoke, MusicXML and typed files.", no_args_is_help=True)

Track = Annotated[int | None, Option(help="The melody's track, as `song inspect` numbers them.")]
Verse = Annotated[int | None, Option(help="The verse to sing, from 1.")]
Transpose = Annotated[int | None, Option(help="Semitones up, or with a minus down.")]


@app.command()
def inspect(
    file: Path,
    track: Track = None,
    verse: Verse = None,
    transpose: Transpose = None,
    as_json: AsJson = False,
) -> None:
    """Say how a song's file is read."""
    from ensemble.activities.song.library import Choices, summary
    from ensemble.music.songs.reading import read_data, song_bytes

    choices = Choices.checked(_given(track=track, verse=verse, transpose=transpose), "")
    reading = read_data(song_bytes(file), file.name, track=choices.track, verse=choices.verse)
    song = choices.applied(reading.song)
    found = summary(song) | {
        "beats_in_bar": song.beats_in_bar,
        "bars": song.bars,
        "melody": [asdict(tone) for tone in song.melody],
        "chords": [asdict(change) for change in song.chords],
        "lyrics": [{"beat": syllable.beat, "text": syllable.text} for syllable in song.lyrics],
        "tracks": [asdict(one) for one in reading.tracks],
        "track": reading.track,
        "verses": reading.verses,
    }
    words = " ".join(syllable.text for syllable in song.lyrics[:24]).replace("- ", "")
    report(
        found,
        as_json,
        _line(found),
        f"{len(song.melody)} notes in {len(song.bars)} bars",
        f"Chords: {' '.join(dict.fromkeys(change.name for change in song.chords))}",
        f"Verse {choices.verse} of {reading.verses}: {words}" if words else "No words",
        *(
            f"Track {one.track}: {one.name}, {one.notes} notes"
            + (" (the melody)" if one.track == reading.track else "")
            for one in reading.tracks
        ),
    )


@app.command()
def add(
    files: list[Path],
    track: Track = None,
    verse: Verse = None,
    transpose: Transpose = None,
    as_json: AsJson = False,
) -> None:
    """Add songs to the library. A file that cannot be read does not stop the others."""
    from ensemble.activities.song import library
    from ensemble.music.songs.reading import song_bytes

    choices = _given(track=track, verse=verse, transpose=transpose)
    added, problems = [], []
    for file in files:
        try:
            added.append(library.add(song_bytes(file), file.name, choices))
        except EnsembleError as error:
            problems.append(str(error))
    if problems:
        others = f" {len(added)} of the {len(files)} files went in." if len(files) > 1 else ""
        raise EnsembleError(" ".join(problems) + others)
    songs = [library.entry(song_id) for song_id in dict.fromkeys(added)]
    report({"songs": songs}, as_json, *map(_line, songs))


@app.command("list")
def list_songs(as_json: AsJson = False) -> None:
    """List the songbook and your own songs."""
    from ensemble.activities.song import library

    songs = library.listing()
    report({"songs": songs}, as_json, *(f"{song['id']}: {_line(song)}" for song in songs))


def _given(**options: int | None) -> dict[str, int]:
    return {name: value for name, value in options.items() if value is not None}


def _line(song: dict[str, Any]) -> str:
    if "problem" in song:
        return f"{song['title']} ({song['problem']})"
    return f"{song['title']} ({song['metre']}, {song['key']}, {song['tempo']:g} beats a minute)"
