"""A folder of songs."""

import json
from pathlib import Path

import pytest
import soundfile
import soxr

from benchmarks import exercise
from ensemble.activities.pace import library
from ensemble.files import home
from tests.support.encoded import RATE, encode, mp3_with_no_length


def test_a_library_is_measured_once_overridden_by_hand_and_names_what_it_skips(
    tmp_path, monkeypatch
):
    tempos = {"a.wav": 63, "b.flac": 97, "c.ogg": 141, "d.mp3": 196}
    for seed, (name, bpm) in enumerate(tempos.items()):
        soundfile.write(tmp_path / name, exercise.generated_piece(bpm, seed, 25) / 2, 22_050)
    (tmp_path / "broken.mp3").write_text("no song")
    songs, (skipped,) = library.scan(tmp_path)
    assert all(
        exercise.same_tempo(song.bpm, bpm) for song, bpm in zip(songs, tempos.values(), strict=True)
    )
    assert "broken.mp3" in skipped
    assert len(songs[0].sections) == 2
    (tmp_path / "broken.mp3").unlink()
    monkeypatch.setattr(library, "analyse", None)
    library.scan(tmp_path, {"b.flac": 100})
    assert [song.bpm for song in library.scan(tmp_path)[0]] == [
        songs[0].bpm,
        100,
        songs[2].bpm,
        songs[3].bpm,
    ]


def test_bought_songs_are_measured_and_a_length_that_was_guessed_is_corrected(tmp_path):
    piece = soxr.resample(exercise.generated_piece(112, 0, 12) / 2, 22_050, RATE)
    encode(tmp_path / "a.m4a", piece, "aac")
    mp3 = mp3_with_no_length(tmp_path / "b.mp3", piece)
    stamp = [mp3.stat().st_size, mp3.stat().st_mtime_ns]
    guessed = {"stamp": stamp, "bpm": 90, "energy": 0.1, "seconds": 4.2, "sections": [90]}
    kept = {"format": 1, "songs": {str(mp3.resolve()): guessed}, "by_hand": {}}
    (home() / "songs.json").write_text(json.dumps(kept))
    songs, _ = library.scan(tmp_path)
    assert [song.seconds for song in songs] == pytest.approx([len(piece) / RATE] * 2, abs=0.2)
    assert all(exercise.same_tempo(song.bpm, 112) for song in songs)


@pytest.mark.parametrize("fault", [TypeError("unlisted"), MemoryError(), OSError(5, "Bad disk")])
def test_no_fault_in_one_file_ends_the_scan(tmp_path, monkeypatch, fault):
    for name in ("a.wav", "b.wav", "d.wav"):
        soundfile.write(tmp_path / name, exercise.generated_piece(100, 0, 12) / 2, 22_050)
    (tmp_path / "c.mp3").symlink_to(tmp_path / "on a stick that was taken out.mp3")
    analyse = library.analyse

    def failing_for_b(file):
        if file.name == "b.wav":
            raise fault
        return analyse(file)

    monkeypatch.setattr(library, "analyse", failing_for_b)
    songs, skipped = library.scan(tmp_path)
    assert [Path(song.file).name for song in songs] == ["a.wav", "d.wav"]
    assert [Path(why.partition(": ")[0]).name for why in skipped] == ["b.wav", "c.mp3"]
