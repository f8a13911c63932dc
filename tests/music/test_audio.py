"""Sound files of every kind."""

import subprocess
import sys
import uuid
from collections import deque

import numpy as np
import pytest
import soundfile

from ensemble import EnsembleError
from ensemble.music.audio import open_audio
from ensemble.sound.commands import Song
from ensemble.sound.songs import Jukebox
from ensemble.sound.wav import read_sound
from tests.support.encoded import CODECS, RATE, encode, mp3_with_no_length

TONE = 0.5 * np.sin(2 * np.pi * 440 * np.arange(4 * RATE) / RATE)


def whole(path, **limit):
    return np.concatenate(list(open_audio(path, **limit).stereo(48_000)))


@pytest.fixture(params=[*CODECS, "mono.m4a", "no length.mp3", "joined.mp3"])
def song(request, tmp_path):
    path = tmp_path / request.param
    if path.name == "joined.mp3":
        path.write_bytes(2 * encode(path, TONE[: 2 * RATE], "libmp3lame").read_bytes())
        return path
    if path.suffix == ".mp3":
        return mp3_with_no_length(path, TONE)
    layout = "mono" if path.stem == "mono" else "stereo"
    return encode(path, TONE, CODECS.get(path.name, "aac"), layout=layout)


def test_a_song_is_read_whole_at_its_pitch_and_level_and_within_the_limit(song):
    wave = whole(song)
    assert len(wave) / 48_000 == pytest.approx(4, abs=0.15)
    second = wave[120_000:168_000]
    assert np.abs(np.fft.rfft(second[:, 1])).argmax() == 440
    assert second.std(axis=0) == pytest.approx(TONE.std(), rel=0.08)
    with pytest.raises(EnsembleError, match="lasts over 3 s"):
        whole(song, longest_s=3)


def test_it_plays_to_its_end_and_can_be_a_players_own_sound(song):
    blocks, played = deque(), 0
    jukebox = Jukebox(blocks, 48_000, 256)
    jukebox.play(Song(str(song), 1.0))
    while jukebox.top_up() or blocks:
        played += len(blocks.popleft())
    assert played / 48_000 == pytest.approx(4, abs=0.15)
    assert len(read_sound(song, 48_000)) / 48_000 == pytest.approx(4, abs=0.15)


def test_a_title_that_is_not_utf_8_does_no_harm(tmp_path):
    path = encode(tmp_path / "a.m4a", TONE, "aac", title="Frère Jacques")
    assert "Frère".encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace("Frère".encode(), "Frèère".encode("latin-1")))
    assert len(whole(path)) / 48_000 == pytest.approx(4, abs=0.15)


def test_protected_damaged_and_false_files_are_named(tmp_path):
    m4a = encode(tmp_path / "a.m4a", TONE, "aac").read_bytes()
    streamable = encode(tmp_path / "b.m4a", TONE, "aac", movflags="faststart").read_bytes()
    wma = encode(tmp_path / "a.wma", TONE, "wmav2").read_bytes()
    encryption = uuid.UUID("2211b3fb-bd23-11d2-b4b7-00a0c955fc6e").bytes_le
    for data, cause in (
        (m4a.replace(b"mp4a", b"drms"), "copy-protected"),
        (wma[:30] + encryption + (24).to_bytes(8, "little") + wma[30:], "copy-protected"),
        (streamable[: len(streamable) // 2], "cut short"),
        (m4a[: len(m4a) // 2], "damaged"),
        (b"", "no sound file"),
        (b"ffconcat version 1.0\nfile a.m4a\n", "no sound file"),
    ):
        (tmp_path / "song.m4a").write_bytes(data)
        with pytest.raises(EnsembleError, match=cause):
            whole(tmp_path / "song.m4a")


def test_random_damage_gives_sound_or_a_refusal(song):
    rng = np.random.default_rng(1)
    clean = np.frombuffer(song.read_bytes(), np.uint8)
    for _ in range(8):
        data = clean.copy()
        data[rng.integers(-1500, 1500, 12)] = rng.integers(0, 256, 12)
        song.write_bytes(data.tobytes())
        try:
            assert all(np.isfinite(block).all() for block in open_audio(song, 60).stereo(8000))
        except EnsembleError as refusal:
            assert song.name in str(refusal)


def test_ffmpeg_is_loaded_only_for_a_file_that_needs_it(tmp_path):
    soundfile.write(tmp_path / "a.wav", TONE, RATE)
    encode(tmp_path / "a.mp3", TONE, "libmp3lame")
    program = (
        "import sys, pathlib, ensemble.room.server, ensemble.sound.songs\n"
        "from ensemble.sound.wav import read_sound\n"
        "for name in sys.argv[1:]: read_sound(pathlib.Path(name), 8000)\n"
        "assert 'av' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, *tmp_path.glob("a.*")], check=True)
