"""The songbook."""

from pathlib import Path

import pytest

import ensemble.music.songs
from ensemble.music.songs.text import parse_song, song_text

FILES = sorted((Path(ensemble.music.songs.__file__).parent / "book").glob("*.txt"))
BOOK = {file.stem: parse_song(file.read_text(encoding="utf-8"), file.name) for file in FILES}


def test_the_book_is_large_and_varied():
    songs = BOOK.values()
    assert len({song.title for song in songs}) == len(songs) >= 20
    assert len({song.about.split(",")[0] for song in songs}) >= 6
    assert {song.metre for song in songs} >= {(2, 4), (3, 4), (4, 4), (6, 8), (2, 2)}


@pytest.mark.parametrize("name", BOOK)
def test_a_tune_is_complete_singable_and_fits_its_chords(name):
    song = BOOK[name]
    assert song.style
    assert not song.lyrics
    assert parse_song(song_text(song), name) == song
    assert all(59 <= tone.pitch <= 79 for tone in song.melody)
    fitting = [tone for tone in song.melody if tone.pitch % 12 in song.chord_at(tone.beat).tones]
    assert sum(tone.beats for tone in fitting) > 0.7 * sum(tone.beats for tone in song.melody)
    assert song.melody[-1].pitch % 12 == song.chord_at(song.ends).tones[0]
