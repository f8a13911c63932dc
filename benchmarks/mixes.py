"""Measures rendered music: its loudness, its balance, and how far the tune stands in front."""

import multiprocessing
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyloudnorm
import soundfile
from msgspec.structs import replace

from ensemble.console.offline import Heard, Performed
from ensemble.sound.commands import BACKING, PREVIEW, RATE, Ceiling, Level, Strike
from ensemble.sound.render import render

_GAP_S = 4.0


def _stem(performed: Performed, notes: Sequence[Heard], shift_s: float) -> list:
    """The timeline's strikes for these notes, moved in time."""
    wanted = {(round(n.t, 4), n.sound, n.pitch, n.seat) for n in notes}

    def key(strike: Strike) -> tuple:
        seat = None if strike.channel in (BACKING, PREVIEW) else strike.channel
        return round(strike.at, 4), strike.sound, strike.pitch, seat

    strikes = (c for _, c in performed.timeline if isinstance(c, Strike) and key(c) in wanted)
    return [(s.at + shift_s, replace(s, at=s.at + shift_s)) for s in strikes]


def rendered(performed: Performed, stems: Sequence[Sequence[Heard]], seconds: float) -> np.ndarray:
    """The first seconds of each set of notes, alone, through the room's own levels."""
    timeline = [(0.0, c) for _, c in performed.timeline if isinstance(c, Level | Ceiling)]
    slot_s = seconds + _GAP_S
    for number, notes in enumerate(stems):
        timeline += _stem(performed, [n for n in notes if n.t < seconds], number * slot_s)
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as pool:
        path = Path(folder) / "stems.wav"
        pool.submit(render, timeline, len(stems) * slot_s, path).result()
        frames = soundfile.read(path)[0]
    return frames[: len(frames) // len(stems) * len(stems)].reshape(len(stems), -1, 2)


def lufs(frames: np.ndarray) -> float:
    """Integrated loudness."""
    return float(pyloudnorm.Meter(RATE).integrated_loudness(frames))


def balance(performed: Performed, seconds: float) -> dict[str, float]:
    """The mix's loudness, peak and spectrum, and each role's loudness."""
    roles = sorted({note.mark.role for note in performed.notes if note.t < seconds} - {"cue"})
    stems = [[note for note in performed.notes if note.mark.role == role] for role in roles]
    mix, *parts = rendered(performed, [performed.notes, *stems], seconds)
    power = np.abs(np.fft.rfft(mix.mean(axis=1))) ** 2
    hz = np.fft.rfftfreq(len(mix), 1 / RATE)
    return {
        "lufs": lufs(mix),
        "peak": float(np.abs(mix).max()),
        "below_300": float(power[hz < 300].sum() / power.sum()),
        "above_2000": float(power[hz > 2000].sum() / power.sum()),
    } | {role: lufs(part) for role, part in zip(roles, parts, strict=True)}
