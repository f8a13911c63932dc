"""Recorded instruments in real pyo output, and banks that are damaged or replaced."""

import io
import struct
import time

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import instruments as measure
from ensemble import EnsembleError
from ensemble.music.sounds import INSTRUMENTS
from ensemble.sound.banks import basic_bank, own_folder
from ensemble.sound.commands import BACKING, RATE, Ceiling, Level, Silence, Strike
from ensemble.sound.recorded import SOUNDS, read_instruments
from tests.sound.test_held import band, decibels
from tests.sound.test_sound import part, rendered, strongest_hz
from tests.support.live import LiveRoom, until
from tests.support.needs import needs


def sine_bank(*, ogg=False, soft_semitones=0):
    """A bank with only a marimba: a looped sine that plays 300 Hz at middle C."""

    def chunk(name, data):
        return name + struct.pack("<I", len(data)) + data

    wave = 0.5 * np.sin(2 * np.pi * np.arange(4000) / 80)
    data, end, kind = (wave * 32_767).astype("<i2").tobytes(), len(wave), 1
    if ogg:
        soundfile.write(file := io.BytesIO(), wave, 24_000, format="OGG")
        data, end, kind = file.getvalue(), len(file.getvalue()), 17
    lists = {
        b"phdr": struct.pack("<20xHHH12x20xHHH12x", 12, 0, 0, 0, 0, 1),
        b"pbag": struct.pack("<4H", 0, 0, 1, 0),
        b"pmod": bytes(10),
        b"pgen": struct.pack("<4H", 41, 0, 0, 0),
        b"inst": struct.pack("<20xH20xH", 0, 1),
        b"ibag": struct.pack("<4H", 0, 0, 3, 0),
        b"imod": bytes(10),
        b"igen": struct.pack("<8h", 38, -2000, 54, 1, 53, 0, 0, 0),
        b"shdr": struct.pack("<20x5IBb2xH46x", 0, end, 800, 2400, 24_000, 60, 0, kind),
    }
    if soft_semitones:
        zones = [(44, 70 << 8, 51, soft_semitones, 54, 1, 53, 0), (44, 127 << 8 | 71, 54, 1, 53, 0)]
        lists[b"inst"] = struct.pack("<20xH20xH", 0, 2)
        lists[b"ibag"] = struct.pack("<6H", 0, 0, 4, 0, 7, 0)
        lists[b"igen"] = struct.pack("<16h", *zones[0], *zones[1], 0, 0)
    samples = chunk(b"LIST", b"sdta" + chunk(b"smpl", data))
    presets = chunk(b"LIST", b"pdta" + b"".join(chunk(*item) for item in lists.items()))
    return chunk(b"RIFF", b"sfbk" + samples + presets)


def keep(data, name="mine.sf2"):
    own_folder().mkdir(exist_ok=True)
    (own_folder() / name).write_bytes(data)


@needs("fluidsynth")
def test_pitch_and_decay_agree_with_fluidsynth_and_slow_instruments_answer_at_once():
    notes = [("piano", 64), ("guitar", 55), ("harp", 76), ("flute", 74), ("choir", 62)]
    for mine, theirs in zip(*measure.compare(basic_bank(), notes), strict=True):
        assert abs(measure.cents_apart(mine, theirs)) < 5
        assert measure.decay_apart(mine, theirs) < 2
        assert measure.heard_after_ms(mine) < 40


def test_the_basic_bank_has_every_sound_and_they_are_equally_loud():
    assert tuple(read_instruments(basic_bank())) == SOUNDS
    assert np.ptp(measure.loudness(basic_bank(), [*INSTRUMENTS[::4], "drums"])) < 3


def test_a_note_starts_on_its_sample_and_lasts_as_long_as_it_is_held():
    shifts = (1000, 1001, 1177)
    phrases = [[(shift / RATE, "piano", 60, 0.2)] for shift in shifts]
    phrases += [[(0, "flute", 72, seconds)] for seconds in (None, 1.6)]
    *pianos, short, long = measure.ours(basic_bank(), phrases, 2)
    for wave, shift in zip(pianos, shifts, strict=True):
        assert not wave[:shift].any()
        assert np.abs(wave[shift:][: RATE // 1000]).max() > 0.001
        assert wave[shift:][:400] == pytest.approx(pianos[0][shifts[0] :][:400], abs=1e-3)
    assert decibels(part(long, 1.4, 0.2), part(long, 0.1, 0.2)) > -5
    assert np.abs(part(short, 1, 0.5)).max() < 1e-3


def share_above(wave, hz):
    """The energy above a frequency, in decibels of the whole."""
    power = np.abs(np.fft.rfft(wave * np.hanning(len(wave)) ** 0.2)) ** 2
    return 10 * np.log10(power[np.fft.rfftfreq(len(wave), 1 / RATE) > hz].sum() / power.sum())


def test_a_stronger_note_is_brighter_and_strings_have_no_images(tmp_path):
    names = ("piano", "pluck", "marimba", "trumpet", "strings")
    notes = [(name, strength) for name in names for strength in (0.3, 1)]
    strikes = [Strike(n + 0.1, 0, name, 67, s, 0.6) for n, (name, s) in enumerate(notes)]
    silences = [(n + 0.9, Silence()) for n in range(len(notes))]
    wave = rendered(tmp_path, [*strikes, *silences], len(notes))[:, 0]
    heard = {note: part(wave, n + 0.05, 0.6) for n, note in enumerate(notes)}
    for name in names:
        assert share_above(heard[name, 1], 3000) > share_above(heard[name, 0.3], 3000) + 6, name
    assert share_above(heard["strings", 1], 14_000) < -62


def test_a_banks_own_velocity_layers_are_played(tmp_path):
    (path := tmp_path / "layers.sf2").write_bytes(sine_bank(soft_semitones=-12))
    marimba = read_instruments(path)["marimba"]
    soft, usual = (marimba.play(60, 1, s)[0].speed_and_cutoff(0)[0] for s in (0.4, 0.75))
    assert usual == pytest.approx(2 * soft)
    assert not read_instruments(basic_bank(), ["marimba"])["marimba"].other_velocities


def test_an_own_bank_loops_smoothly_is_stolen_from_without_a_click_and_is_filled_in(tmp_path):
    keep(sine_bank())
    flood = [Strike(1.5 + n * 0.013, 0, "marimba", 48 + n % 13, 0.3, 9) for n in range(60)]
    chord = [Strike(3, BACKING, "marimba", 60 + 2 * n, 0.3, 1) for n in range(12)]
    alone = [Strike(0.1, 0, "marimba", 60, 1, 1), Strike(4.5, 0, "piano", 69)]
    silences = [(at, Silence()) for at in (2.8, 4.3)]
    wave = rendered(tmp_path, [*alone, *flood, *chord, *silences], 5)[:, 0]
    assert strongest_hz(part(wave, 0.2, 0.8)) == pytest.approx(300, abs=0.2)
    clicks = np.abs(band(wave, 4000, 20_000))
    assert part(clicks, 0.2, 1.2).max() < 2e-4
    assert part(clicks, 1.7, 1.2).max() < 1.5 * part(clicks, 1.5, 0.15).max() < 1e-3
    spectrum = np.abs(np.fft.rfft(part(wave, 3.1, 0.8) * np.hanning(round(0.8 * RATE)), RATE))
    assert min(spectrum[round(300 * 2 ** (n / 6))] for n in range(12)) > spectrum.max() / 3
    assert part(wave, 4.5, 0.3).std() > 0.02


def test_with_a_damaged_bank_the_room_sounds_and_stays_under_its_ceiling(tmp_path):
    keep(sine_bank()[:5000])
    levels = [(0, Level(seat, 1)) for seat in range(5)]
    strikes = [Strike(at, seat, "trumpet", 60) for at in (0.1, 1.1) for seat in range(5)]
    wave = np.abs(rendered(tmp_path, [*levels, *strikes, (0.9, Ceiling(0.25))], 1.6, mastered=True))
    assert part(wave, 0.1, 0.5).max() > 0.6
    assert 0.15 < part(wave, 1, 0.5).max() < 0.25


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.booleans(), st.lists(st.tuples(st.integers(-330, 50), st.integers(0, 255)), max_size=6))
def test_any_damage_gives_a_playable_bank_or_a_clear_error(tmp_path_factory, ogg, damage):
    data, path = bytearray(sine_bank(ogg=ogg)), tmp_path_factory.getbasetemp() / "damaged.sf2"
    for place, value in damage:
        data[place] = value
    path.write_bytes(data)
    try:
        layers = read_instruments(path, ["marimba"])["marimba"].play(61, 0.5)
    except EnsembleError:
        assert damage
    else:
        assert all(np.isfinite(layer.sketch(500, RATE)).all() for layer in layers)


def test_a_bank_and_a_ceiling_take_effect_in_a_running_room(tmp_path):
    def hear():
        room.post("/api/seats/0/hear", gesture="flick_down")
        time.sleep(0.6)
        return soundfile.read(tmp_path / "mix.wav")[0][-round(0.6 * RATE) :, 0]

    def put(name, data):
        return room.http.put("/api/bank", params={"name": name}, content=data).json()

    usual = {"name": "TimGM6mb", "own": False}
    with LiveRoom("--mode", "free", "--record", tmp_path / "mix.wav") as room:
        assert put("cut.sf2", sine_bank()[:5000])["error"].startswith("cut.sf2: the SoundFont is")
        assert "no SoundFont" in put("notes.sf2", b"hello")["error"]
        assert room.http.get("/api/bank").json() == usual
        answer = put("Sine v1.2.SF3", sine_bank(ogg=True))
        assert (answer["name"], answer["own"]) == ("Sine v1.2", True)
        assert answer["lacks"] == list(SOUNDS[1:])
        until(lambda: abs(strongest_hz(hear()) - 300) < 2)
        assert room.post("/api/bank/usual") == usual
        until(lambda: abs(strongest_hz(hear()) - 261.6) < 2)
        room.http.patch("/api/setup", json={"ceiling": 0}).raise_for_status()
        until(lambda: not hear().any())
