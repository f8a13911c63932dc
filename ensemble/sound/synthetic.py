"""The synthetic sounds, rendered before playing starts so that a note costs next to nothing."""

import gc

import numpy as np
import pyo

from ensemble.motion.recording import Singles
from ensemble.music.sounds import PITCHED
from ensemble.sound import instruments
from ensemble.sound.commands import RATE

Waves = dict[str, dict[int | None, Singles]]
"""For each sound, its waves by MIDI pitch. An unpitched sound has one, under none."""

_ROOTS = range(-6, 37, 7)
"""Semitones from an instrument's tonic to the notes that are rendered; the rest are transposed."""
_LONGEST_S = 3.0
_BLOCK = 4096
_LOUDNESS = 0.11
"""The root mean square of a note's first fifth of a second, at a level of 1."""
_HIGHEST_PEAK = 0.5


def _loudness(instrument: str, pitch: float) -> float:
    """The root mean square of a pitched note at full strength."""
    _, level = instruments.PITCHED[instrument]
    above_tonic = max(pitch - PITCHED[instrument], _ROOTS.start)
    # The ear is keener higher up, so high notes are made softer.
    return level * 2 ** (-above_tonic / 30) * _LOUDNESS


def render_synthetic() -> Waves:
    """Render the sounds on a server of their own. No other server may exist meanwhile."""
    server = pyo.Server(sr=RATE, nchnls=1, buffersize=_BLOCK, duplex=0, audio="manual")
    server.deactivateMidi()
    server.setGlobalSeed(1)
    server.boot().start()
    waves: Waves = {}
    for name, (pitched, _) in instruments.PITCHED.items():
        waves[name] = {}
        for pitch in (PITCHED[name] + step for step in _ROOTS):
            waves[name][pitch] = _render(
                server, pitched(pyo.midiToHz(pitch)), _loudness(name, pitch)
            )
    for name, (unpitched, level) in instruments.UNPITCHED.items():
        waves[name] = {None: _render(server, unpitched(), level * _LOUDNESS)}
    gc.collect()
    server.stop()
    server.shutdown()
    return waves


def _render(server: pyo.Server, signal: instruments.Signal, wanted: float) -> Singles:
    """One note, until it has died away by 60 dB, faded out and brought to a loudness."""
    table = pyo.DataTable(_BLOCK)
    fill = pyo.TableFill(signal, table)
    blocks: list[Singles] = []
    peak = 0.0
    while len(blocks) * _BLOCK < _LONGEST_S * RATE:
        server.process()
        block = np.array(table.getTable(), np.float32)
        blocks.append(block)
        peak = max(peak, np.abs(block).max())
        if np.abs(block).max() < peak / 1000:
            break
    fill.stop()
    wave = np.concatenate(blocks)
    wave[-_BLOCK:] *= np.linspace(1, 0, _BLOCK)
    found = np.sqrt((wave[: RATE // 5] ** 2).sum() / (RATE // 5))
    gain = min(wanted / found, _HIGHEST_PEAK / peak)
    return np.asarray(wave * gain, np.float32)
