"""Draws what five real arms play, as a piano roll over a spectrogram, into benchmarks/out.

`python -m benchmarks.roll SONG [carry|lead|along] [PLAYERS]`, with a song's file or its id in the
songbook. In place of a song, a mood gives an improvisation and `free` gives free play.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile

from benchmarks.arms import FIVE, arm
from benchmarks.corpus import OUT
from ensemble.activities.song.library import BOOK
from ensemble.console.offline import Performed, perform
from ensemble.console.opening import Opening
from ensemble.music.songs.reading import read_song
from ensemble.room.setup import Setup
from ensemble.sound.render import render

_COLOURS = ("#0b6b62", "#d06a00", "#2456a6", "#b03daa", "#7b8400")
_DRUM_ROW = 30


def draw(performed: Performed, sound: Path, out: Path, seconds: float) -> None:
    """Each seat has its colour, and the band is grey. The tune is thick, and an answer is a ring."""
    figure, (roll, spectrum) = plt.subplots(2, figsize=(20, 11), sharex=True, height_ratios=(2, 1))
    drums = sorted({note.sound for note in performed.notes if note.pitch is None})
    for note in performed.notes:
        colour = "#999" if note.seat is None else _COLOURS[note.seat]
        y = note.pitch or _DRUM_ROW - drums.index(note.sound) / 2
        width, length = 5 if note.mark.role == "tune" else 1.5, 0.9 * (note.seconds or 0.1)
        roll.plot([note.t, note.t + length], [y, y], color=colour, lw=width, solid_capstyle="butt")
        if note.moved:
            roll.plot(note.t, y, "o", color=colour, mfc="none", ms=10 * note.strength)
    frames, rate = soundfile.read(sound)
    dithered = frames.mean(axis=1) + np.random.default_rng(0).normal(0, 1e-7, len(frames))
    spectrum.specgram(dithered, NFFT=4096, Fs=rate, noverlap=2048, vmin=-120, vmax=-40)
    spectrum.set(yscale="log", ylim=(50, 22_000), xlim=(0, seconds), xlabel="seconds", ylabel="Hz")
    roll.set(ylabel="MIDI pitch")
    figure.savefig(out, dpi=90, bbox_inches="tight")


def main(what: str = "ode-to-joy", how: str = "carry", players: str = "5") -> None:
    """Play, render and draw two minutes at most."""
    file = next((p for p in (Path(what), BOOK / f"{what}.txt") if p.is_file()), None)
    opening = (
        Opening(read_song(file), how) if file else Opening(mood=what * (what != "free") or None)
    )
    arms = [arm(name).looped(120).recording for name in FIVE[: int(players)]]
    performed, name = perform(arms, Setup.checked({}, ""), opening), Path(what).stem
    OUT.mkdir(exist_ok=True)
    seconds = (performed.ended or 120) + 2
    render(performed.timeline, seconds, OUT / f"{name}.wav")
    draw(performed, OUT / f"{name}.wav", OUT / f"{name}.png", seconds)
    print(OUT / f"{name}.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
