"""The recorded instruments beside FluidSynth on the same bank: pitch, decay, loudness and onset.

python -m benchmarks.instruments [BANK...] [--plot FOLDER]
"""

import argparse
import multiprocessing
import os
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mido
import numpy as np
import pyloudnorm
import soundfile
from scipy.signal import correlate, fftconvolve

from ensemble.music.sounds import DRUM_KEYS, KITS, PATCHES
from ensemble.sound.banks import chosen_banks
from ensemble.sound.commands import RATE, Silence, Strike
from ensemble.sound.recorded import VELOCITY
from ensemble.sound.render import render

HELD_S, SLOT_S = 1.5, 2.5
STEP_S = 0.1
TUNE = (0, 4, 7, 12, 9, 16, 19, 2)


def _render(bank, timeline, seconds, path, dry):
    os.environ |= {"ENSEMBLE_BANK": str(bank), "ENSEMBLE_HOME": str(path.parent)}
    render(timeline, seconds, path, reverb=not dry, mastered=not dry)


def ours(bank, phrases, slot_s, *, dry=True):
    """A row of sound for each phrase, which is a list of (seconds, sound, pitch, length)."""
    timeline = []
    for n, phrase in enumerate(phrases):
        for t, sound, pitch, seconds in phrase:
            at = n * slot_s + t
            timeline.append((at, Strike(at, 0, sound, pitch, 1, seconds)))
        timeline.append(((n + 1) * slot_s - 0.1, Silence()))
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as pool:
        path = Path(folder) / "ours.wav"
        pool.submit(_render, bank, timeline, len(phrases) * slot_s, path, dry).result()
        return soundfile.read(path)[0].mean(axis=1).reshape(len(phrases), -1)


def fluidsynth(bank, notes):
    """A row of FluidSynth's sound for each (sound, pitch), with no effects."""
    file = mido.MidiFile(ticks_per_beat=500)  # a tick is a millisecond
    track = file.add_track()
    for sound, pitch in notes:
        channel, key = (0, pitch) if pitch else (9, DRUM_KEYS[sound])
        if pitch:
            track.append(mido.Message("program_change", program=PATCHES[sound].program))
        held = round(1000 * (HELD_S if pitch else SLOT_S - 0.1))
        rest = round(1000 * SLOT_S) - held - 100
        track.append(mido.Message("note_on", channel=channel, note=key, velocity=VELOCITY))
        track.append(mido.Message("note_off", channel=channel, note=key, time=held))
        track.append(mido.Message("control_change", channel=channel, control=120, time=rest))
        track.append(mido.MetaMessage("marker", time=100))
    with tempfile.TemporaryDirectory() as folder:
        file.save(f"{folder}/in.mid")
        options = f"-niq -R 0 -C 0 -g 1 -r {RATE} -O float -o synth.dynamic-sample-loading=1"
        command = ["fluidsynth", *options.split(), "-F", f"{folder}/out.wav", bank]
        subprocess.run([*command, f"{folder}/in.mid"], check=True, capture_output=True)
        wave = soundfile.read(f"{folder}/out.wav")[0].mean(axis=1)
    return wave[: len(notes) * round(SLOT_S * RATE)].reshape(len(notes), -1)


def cents_apart(wave, reference):
    """The shift that best lays one spectrum over the other."""
    grid = 30 * 2 ** (np.arange(0, 10_000, 0.5) / 1200)
    spectra = []
    for one in (wave, reference):
        part = one[: round(HELD_S * RATE)]
        spectrum = np.abs(np.fft.rfft(part * np.hanning(len(part)), 2**18))
        spectra.append(np.interp(grid, np.fft.rfftfreq(2**18, 1 / RATE), spectrum))
    return (correlate(*spectra, method="fft").argmax() - len(grid) + 1) / 2


def levels(wave):
    """Decibels in each tenth of a second."""
    steps = wave[: round((SLOT_S - 0.2) * RATE)].reshape(-1, round(STEP_S * RATE))
    return 20 * np.log10(steps.std(axis=1) + 1e-6)


def decay_apart(wave, reference):
    """The mean gap in dB between the outlines, after the attack and for 30 dB down, gain aside."""
    mine, theirs = levels(wave), levels(reference)
    heard = np.maximum(mine - mine.max(), theirs - theirs.max()) > -30
    heard[0] = heard[1:].sum() < 3
    gap = (mine - theirs)[heard]
    return np.abs(gap - np.median(gap)).mean()


def heard_after_ms(wave):
    """When a note first comes within 10 dB of its loudest 10 ms."""
    power = fftconvolve(wave[:RATE] ** 2, np.ones(RATE // 100))
    return 1000 * np.argmax(power > power.max() / 10) / RATE


def loudness(bank, names):
    """Integrated LUFS of a tune on each instrument, or of a kit's pieces, at two notes a second."""
    phrases = [
        [(n / 2, piece, None, None) for n, piece in enumerate(KITS[name])]
        if name in KITS
        else [(n / 2, name, PATCHES[name].tonic + up, None) for n, up in enumerate(TUNE)]
        for name in names
    ]
    meter = pyloudnorm.Meter(RATE)
    return [meter.integrated_loudness(row) for row in ours(bank, phrases, 4.75, dry=False)]


def compare(bank, notes):
    """Our sound and FluidSynth's, a row for each note."""
    phrases = [[(0, sound, pitch, HELD_S)] for sound, pitch in notes]
    return ours(bank, phrases, SLOT_S), fluidsynth(bank, notes)


def report(bank, folder):
    """Print a bank's table, and plot its decays into the folder if one is given."""
    import matplotlib.pyplot as plt

    notes = [(name, patch.tonic + up) for name, patch in PATCHES.items() for up in (0, 7, 19)]
    notes += [(piece, None) for piece in DRUM_KEYS]
    mine, theirs = compare(bank, notes)
    names = [*PATCHES, *KITS]
    lufs = dict(zip(names, loudness(bank, names), strict=True))
    print(f"\n{bank.name}, the worst note of each\n{'':15} cents  decay dB  heard ms   LUFS")
    _, axes = plt.subplots(6, 8, figsize=(20, 12), layout="tight")
    for sound, axis in zip([*PATCHES, *DRUM_KEYS], axes.flat, strict=False):
        rows = [n for n, note in enumerate(notes) if note[0] == sound]
        for n in rows:
            for wave, colour in ((theirs[n], "grey"), (mine[n], "red")):
                axis.plot(levels(wave) - levels(wave).max(), colour, linewidth=1)
        axis.set(title=sound, ylim=(-60, 2))
    for name in names:
        rows = [n for n, (sound, _) in enumerate(notes) if sound in KITS.get(name, [name])]
        cents = max(abs(cents_apart(mine[n], theirs[n])) for n in rows) if name in PATCHES else 0
        decay = max(decay_apart(mine[n], theirs[n]) for n in rows)
        heard = max(heard_after_ms(mine[n]) for n in rows)
        tuning = f"{cents:5.1f}" if name in PATCHES else "    -"
        print(f"{name:15} {tuning} {decay:9.1f} {heard:9.0f} {lufs[name]:6.1f}")
    print(f"Loudest to softest: {np.ptp(list(lufs.values())):.1f} LU")
    if folder:
        plt.savefig(folder / f"{bank.stem}.png", dpi=80)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("banks", nargs="*", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    for path in arguments.banks or chosen_banks():
        report(path, arguments.plot)
