"""Held notes in real pyo output."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, hilbert, sosfiltfilt

from ensemble.clock import Clock
from ensemble.music.notes import HOLD_LASTS_S
from ensemble.music.sounds import PITCHED
from ensemble.sound.commands import RATE, Hold, Level, Silence, Strike
from ensemble.sound.engine import Engine
from tests.sound.test_sound import part, rendered, strongest_hz


def hz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def held(at, seconds, pitch, level=1, sound="marimba", *, rate=50, ends=True):
    """A note's renewals. A pair of pitches or levels is a glide."""
    count = round(seconds * rate)
    pitches, levels = (np.linspace(*np.broadcast_to(v, 2), count + 1) for v in (pitch, level))
    levels[-1] *= not ends
    times = at + np.arange(count + 1) / rate
    points = np.column_stack([times, pitches, levels]).tolist()
    return [(t, Hold(t, 0, sound, pitch, level)) for t, pitch, level in points]


def decibels(wave, other):
    return 20 * np.log10(wave.std() / other.std())


def band(mono, *edges):
    return sosfiltfilt(butter(6, edges, "bandpass", fs=RATE, output="sos"), mono)


def test_each_instrument_holds_a_note_at_once_in_tune_and_as_loud_as_it_strikes(tmp_path):
    timeline = []
    for n, (sound, tonic) in enumerate(PITCHED.items()):
        at = 0.2 + 2 * n
        timeline += [Strike(at, 0, sound, tonic + 7, 0.7), (at + 0.4, Silence())]
        timeline += [*held(at + 0.5, 1, tonic + 7.3, 0.7, sound), (at + 1.8, Silence())]
    wave = rendered(tmp_path, timeline, 2 * len(PITCHED) + 0.2)[:, 0]
    for n, tonic in enumerate(PITCHED.values()):
        at = 0.2 + 2 * n
        note = part(wave, at + 0.5, 1)
        assert np.abs(part(wave, at + 0.47, 0.025)).max() < 5e-4
        assert np.abs(part(note, 0, 0.01)).max() > 0.4 * np.abs(note).max()
        assert strongest_hz(note) == pytest.approx(hz(tonic + 7.3), rel=0.001)
        assert -5 < decibels(note, part(wave, at, 0.4)) < 3
        assert -12 < decibels(part(wave, at + 1.5, 0.05), note) < -2
        assert decibels(part(wave, at + 1.7, 0.1), note) < -20


@pytest.mark.parametrize(("rate", "lag_s"), [(50, 0.025), (25, 0.045)])
def test_a_glide_follows_closely_and_has_no_steps(tmp_path, rate, lag_s):
    wave = rendered(tmp_path, held(0.2, 1, (66, 74), (0.3, 1), rate=rate), 1.5)[:, 0]
    phase = np.unwrap(np.angle(hilbert(band(wave, 300, 640))))[::240]
    pitch = 69 + 12 * np.log2(np.diff(phase[80:221]) * 200 / (2 * np.pi) / 440)
    asked = 66 + 8 * (0.2 + (np.arange(140) + 0.5) / 200)
    behind = asked - pitch
    assert 0 < np.median(behind) / 8 < lag_s
    ripple = 2 * abs(
        np.mean((behind - behind.mean()) * np.exp(2j * np.pi * rate * np.arange(140) / 200))
    )
    unsmoothed = 8 / rate / np.pi
    assert ripple < unsmoothed / 2


def test_notes_start_at_their_own_pitch_fade_to_nothing_and_neither_click_nor_alias(tmp_path):
    quick = [
        *held(0.2, 0.2, 48, ends=False),
        (0.41, Hold(0.41, 0, "marimba", 48, 0)),
        *held(0.41, 0.1, 55),
        *held(0.52, 0.2, 50),
    ]
    bunched = [*held(2, 0.4, 72), *held(2, 0.4, 72)]
    timeline = [*quick, *bunched, *held(3, 2, 60, (0.2, 0)), *held(6, 1, 106, sound="pad")]
    wave = rendered(tmp_path, timeline, 7)[:, 0]
    assert np.abs(part(band(wave, 4000, 20_000), 0, 1.5)).max() < 5e-4
    assert strongest_hz(part(wave, 0.42, 0.04)) == pytest.approx(hz(55), rel=0.03)
    assert strongest_hz(part(wave, 2, 0.015)) == pytest.approx(hz(72), rel=0.01)
    fading = [part(wave, at, 0.1).std() for at in np.arange(3.3, 5, 0.2)]
    assert fading == sorted(fading, reverse=True)
    assert fading[-1] < fading[0] / 10
    spectrum = np.abs(np.fft.rfft(part(wave, 6.4, 0.5) * np.hanning(RATE // 2), RATE))
    harmonic = np.abs(np.arange(len(spectrum))[:, None] - hz(106) * np.arange(4)).min(axis=1) < 200
    assert spectrum[~harmonic].max() < spectrum.max() / 3000


def test_a_note_ends_when_renewals_stop_or_it_is_silenced_or_muted(tmp_path):
    timeline = [
        *held(0.2, 0.5, 60, ends=False),
        *held(3, 0.5, 60, ends=False),
        (3.51, Silence()),
        *held(4, 2.5, 60),
        (4, Level(0, 0.8, -1)),
        (5, Level(0, 0)),
    ]
    wave = rendered(tmp_path, timeline, 6.5)
    loud = part(wave, 0.3, 0.3)
    assert decibels(part(wave, 0.6 + HOLD_LASTS_S, 0.1), loud) > -2
    assert decibels(part(wave, 1.2 + HOLD_LASTS_S, 0.1), loud) < -35
    assert np.abs(part(wave, 3.58, 0.4)).max() < 2e-4
    assert np.abs(np.diff(part(wave, 3.4, 0.3), axis=0)).max() < 0.01
    left, right = part(wave, 4.5, 0.4).T
    assert decibels(left, right) > 20
    assert decibels(part(wave, 5.5, 1), loud) < -35


def test_after_a_restart_the_note_comes_back_with_its_renewals_and_ends_without_them(tmp_path):
    clock = Clock()
    engine = Engine("none", clock, tmp_path / "live.wav")

    def play(seconds, *, renewing=True):
        until = clock() + seconds
        while clock() < until:
            engine.watch()
            if renewing:
                engine.send(Hold(clock(), 0, "piano", 69, 1))
            time.sleep(0.02)

    try:
        engine.wait()
        play(0.3)
        os.kill(engine.pid, signal.SIGKILL)
        deadline = clock() + 60
        while len(engine.recordings) < 2 and clock() < deadline:
            play(0.05)
        play(0.5)
        play(1.5, renewing=False)
    finally:
        engine.close()
    wave = soundfile.read(engine.recordings[1])[0][:, 0]
    assert strongest_hz(wave) == pytest.approx(440, abs=0.5)
    assert np.abs(wave[-RATE // 10 :]).max() < np.abs(wave).max() / 50


KILLED_ROOM = """
import os, signal, time
from ensemble.clock import Clock
from ensemble.sound.commands import Hold
from ensemble.sound.engine import Engine
from pathlib import Path

clock = Clock()
engine = Engine("none", clock, Path("live.wav"))
engine.wait()
for _ in range(20):
    engine.send(Hold(clock(), 0, "piano", 69, 1))
    time.sleep(0.02)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_the_sound_ends_with_a_room_that_is_killed(tmp_path):
    # The sound process then shares standard error, so `run` returns only once it has gone too.
    env = os.environ | {"ENSEMBLE_DEBUG": "1"}
    command = [sys.executable, "-c", KILLED_ROOM]
    room = subprocess.run(
        command, cwd=tmp_path, env=env, capture_output=True, timeout=60, check=False
    )
    assert room.returncode == -signal.SIGKILL
    assert strongest_hz(soundfile.read(tmp_path / "live.wav")[0][:, 0]) == pytest.approx(440, abs=1)
