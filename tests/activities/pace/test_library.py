"""A folder of songs."""

import soundfile

from benchmarks import exercise
from ensemble.activities.pace import library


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
