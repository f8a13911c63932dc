"""Real pyo output, rendered in a process of its own."""

import multiprocessing
from collections import deque
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import soundfile

from ensemble import EnsembleError
from ensemble.music.sounds import KITS, PITCHED
from ensemble.sound import instruments
from ensemble.sound.commands import RATE, SYNTHETIC, Level, Silence, Song, Strike, Wind
from ensemble.sound.frame_clock import FrameClock
from ensemble.sound.render import render
from ensemble.sound.songs import Jukebox
from ensemble.sound.wav import read_sound

SOUNDS = [
    *((SYNTHETIC + name, PITCHED[name]) for name in instruments.PITCHED),
    *((SYNTHETIC + piece, None) for kit in KITS.values() for piece in kit),
]


def rendered(tmp_path, timeline, seconds, *, mastered=False):
    """The voices at their own levels, unless the whole mix bus is asked for."""
    timeline = [(item.at, item) if isinstance(item, Strike) else item for item in timeline]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(render, timeline, seconds, tmp_path / "out.wav", mastered=mastered).result()
    return soundfile.read(tmp_path / "out.wav")[0]


def part(wave, start, seconds):
    return wave[round(start * RATE) :][: round(seconds * RATE)]


def strongest_hz(mono):
    return np.abs(np.fft.rfft(mono * np.hanning(len(mono)), 10 * RATE)).argmax() / 10


def test_every_synthetic_sound_is_its_own_starts_on_its_sample_and_is_in_tune(tmp_path):
    times = 0.3 + np.arange(len(SOUNDS)) * 0.90137
    strikes = [
        Strike(at, 0, name, pitch and pitch + 3)
        for at, (name, pitch) in zip(times, SOUNDS, strict=True)
    ]
    wave = rendered(tmp_path, [*strikes, *((at + 0.7, Silence()) for at in times)], times[-1] + 1)[
        :, 0
    ]
    spectra = []
    for strike in strikes:
        note = part(wave, strike.at, 0.6)
        assert np.abs(part(wave, strike.at - 0.05, 0.05)).max() < 5e-4
        assert np.abs(note[: RATE // 1000]).max() > 0.002, strike.sound
        assert 0.03 < np.abs(note).max() < 0.5
        assert not strike.pitch or strongest_hz(note) == pytest.approx(
            440 * 2 ** ((strike.pitch - 69) / 12), rel=0.006
        )
        spectra.append(np.abs(np.fft.rfft(note.reshape(12, -1))).ravel())
    assert (np.corrcoef(spectra) - np.eye(len(spectra))).max() < 0.97


def test_five_players_at_full_strength_never_clip(tmp_path):
    levels = [(0, Level(seat, 1, -1)) for seat in range(5)]
    strikes = [
        Strike(0.1 + n / 16, seat, *[("kick", None), ("bass", 38)][n // 24])
        for n in range(48)
        for seat in range(5)
    ]
    assert 0.7 < np.abs(rendered(tmp_path, [*levels, *strikes], 4, mastered=True)).max() < 0.975


def test_strength_volume_pan_and_silence_act_without_a_click(tmp_path):
    timeline = [
        (0, Level(0, 0.7, -1)),
        Strike(0.2, 0, "bass", 38, 1),
        (0.4, Level(0, 0.7, 1)),
        (0.8, Silence()),
    ]
    wave = rendered(
        tmp_path,
        [*timeline, Strike(1.2, 0, "bass", 38, 0.5), (2.0, Silence()), (2.2, Wind(900, 1, 3))],
        4.5,
    )
    left, right, soft = (np.abs(part(wave, at, 0.1)).max(axis=0) for at in (0.2, 0.6, 1.2))
    assert left[0] > 5 * left[1]
    assert right[1] > 5 * right[0]
    assert soft[1] / left[0] == pytest.approx(10**-0.5, rel=0.1)
    assert np.abs(np.diff(part(wave, 0.3, 0.8), axis=0)).max() < 0.01
    assert np.abs(part(wave, 0.86, 0.3)).max() < 5e-4
    assert part(wave, 2.3, 0.2).std() > 0.01
    assert part(wave, 4, 0.4).std() < 0.001


def test_a_users_sound_starts_at_once_at_its_own_pitch(tmp_path):
    tone = np.concatenate(
        [np.zeros(9000), 0.05 * np.sin(2 * np.pi * 500 * np.arange(22_050) / 22_050)]
    )
    soundfile.write(tmp_path / "own.flac", np.column_stack([tone, tone]), 22_050)
    wave = rendered(tmp_path, [Strike(0.5, 1, str(tmp_path / "own.flac"))], 1.5)[:, 0]
    assert np.argmax(np.abs(wave) > 0.01) / RATE == pytest.approx(0.5, abs=0.001)
    assert strongest_hz(wave) == pytest.approx(500, abs=1)
    (tmp_path / "text.wav").write_text("no sound")
    with pytest.raises(EnsembleError, match="no sound file"):
        read_sound(tmp_path / "text.wav", RATE)


@pytest.mark.parametrize("speed", [0.88, 1.12])
def test_a_stretched_song_keeps_its_pitch(tmp_path, speed):
    soundfile.write(
        tmp_path / "s.wav", 0.5 * np.sin(2 * np.pi * 440 * np.arange(4 * 44_100) / 44_100), 44_100
    )
    blocks, heard = deque(), []
    jukebox = Jukebox(blocks, RATE, 256)
    jukebox.play(Song(str(tmp_path / "s.wav"), speed))
    while jukebox.top_up() or blocks:
        heard.append(blocks.popleft())
    wave = np.concatenate(heard)[:, 0]
    assert len(wave) / RATE == pytest.approx(4 / speed, abs=0.1)
    assert strongest_hz(wave) == pytest.approx(440, abs=1)
    assert np.abs(np.diff(wave[:-3000])).max() < 0.02


def test_the_timeline_ignores_jitter_and_follows_a_drop_out():
    timeline, rng = FrameClock(RATE, 128, 0), np.random.default_rng(0)
    origins = []
    for frame in range(0, 6 * RATE, 128):
        timeline.block_began(
            frame, 100 + frame / RATE + rng.uniform(0, 0.002) + 0.05 * (frame > 3 * RATE)
        )
        origins.append(timeline.origin)
    assert sorted(set(origins)) == pytest.approx([0, 100, 100.05], abs=2e-4)
    assert timeline.dropouts == 1
