"""The sound process on cards that real PortAudio opens."""

import contextlib
import os
import signal
import time

import numpy as np
import pytest
import soundfile

from ensemble.clock import Clock
from ensemble.sound.commands import Level, Strike
from ensemble.sound.engine import Engine
from tests.support.cards import Computer, unplug
from tests.support.live import until
from tests.support.needs import alsa_plugins, needs

pytestmark = [needs("pulseaudio"), needs("parec"), needs("jackd"), alsa_plugins, pytest.mark.slow]


class Playing(contextlib.ExitStack):
    """An engine, watched as a room watches it."""

    def __init__(self, audio, record=None, block=2048, **options):
        super().__init__()
        self.clock, self.news = Clock(), []
        self.engine = Engine(audio, self.clock, record, block, **options)
        self.callback(self.engine.close)
        self.engine.wait()

    def until(self, condition):
        until(lambda: self.news.extend(n.text for n in self.engine.watch()) or condition(), 40)

    def on(self, output):
        self.until(lambda: self.engine.playing and self.engine.output == output)

    def rest(self, seconds):
        end = self.clock() + seconds
        self.until(lambda: self.clock() > end)

    def strike(self, pitch=69, seats=1):
        for seat in range(seats):
            self.engine.send(Level(seat, 1))
            self.engine.send(Strike(self.clock() + 0.2, seat, "synthetic_marimba", pitch))


@pytest.fixture
def computer(monkeypatch):
    with Computer() as computer:
        for name, value in computer.env.items():
            monkeypatch.setenv(name, value)
        yield computer


def strongest_hz(wave, rate):
    return np.abs(np.fft.rfft(wave, 20 * rate)).argmax() / 20


@pytest.mark.parametrize(("card", "rate"), [("fixed", 48_000), ("fixed", 44_100), ("mono", 48_000)])
def test_a_card_plays_at_its_own_rate_in_tune_and_unclipped(computer, card, rate):
    computer.jack(rate)
    with Playing(card) as sound:
        assert (sound.engine.output, sound.engine.state()["rate"]) == (card, rate)
        assert 2048 / rate < sound.engine.lead_s < 2048 / rate + 0.006
        heard = computer.listen_to_jack(2)
        sound.strike(seats=5)
        wave, heard_rate = heard()
    assert heard_rate == rate
    assert strongest_hz(wave, rate) == pytest.approx(440, abs=4)
    assert 0.6 < np.abs(wave).max() < 0.975


def test_the_sound_goes_to_the_default_and_then_to_the_output_that_is_chosen(computer):
    computer.pulse("desk", "hall")
    computer.run("pactl", "set-default-sink", "desk")
    with Playing("auto") as sound:
        assert sound.engine.output == "default"
        desk, hall = computer.listen("desk"), computer.listen("hall")
        sound.strike(69)
        sound.until(lambda: desk().max() > 0.05)
        sound.rest(0.3)
        assert not hall().any()
        sound.engine.choose("hall", 2048)
        sound.on("hall")
        sound.strike(81)
        sound.until(lambda: hall().max() > 0.05)
        sound.rest(0.3)
        assert strongest_hz(desk(), 48_000) == pytest.approx(440, abs=4)
        assert strongest_hz(hall(), 48_000) == pytest.approx(880, abs=8)
    assert sound.news == ["Playing through hall."]


@pytest.mark.parametrize("recording", [False, True])
def test_a_card_that_was_away_plays_again_and_only_what_was_asked_is_recorded(
    computer, home, recording
):
    pulse, wav = computer.pulse("desk"), home / "asked.wav"
    with Playing("auto", wav if recording else None) as sound:

        def note(pitch):
            sound.strike(pitch)
            sound.rest(0.7)

        note(69)
        unplug(pulse)
        sound.on(None)
        assert "Plug in speakers" in sound.news[-1]
        assert "is back" not in str(sound.news)
        note(76)
        computer.pulse("desk")
        sound.on("default")
        assert sound.news[-1].startswith("The sound is back. Playing through default.")
        desk = computer.listen("desk")
        note(81)
        sound.until(lambda: desk().max() > 0.05)
    assert [*home.rglob("*.wav")] == [wav] * recording
    if recording:
        # The card runs at 44.1 kHz, and the stretch without one at 48.
        wave, rate = soundfile.read(wav)
        spectrum = np.abs(np.fft.rfft(wave[:, 0], 60 * rate))
        for hz in (440, 659, 880):
            assert spectrum[60 * (hz - 3) : 60 * (hz + 3)].max() > spectrum.max() / 5


def test_the_default_stands_in_for_a_remembered_card_until_that_comes(computer):
    computer.pulse("desk")
    with Playing("fixed", or_default=True) as sound:
        assert sound.engine.describe().text.startswith(
            "Playing through default. fixed is not there."
        )
        computer.jack(48_000)
        sound.on("fixed")
        assert sound.engine.state().items() >= {"rate": 48_000, "trouble": ""}.items()


def test_real_dropouts_are_counted_and_bring_a_larger_block(computer):
    computer.pulse("desk")
    with Playing("auto", block=None) as sound:
        small_lead_s = sound.engine.lead_s

        def stall():
            if sound.engine.playing:
                os.kill(sound.engine.pid, signal.SIGSTOP)
                time.sleep(0.15)
                os.kill(sound.engine.pid, signal.SIGCONT)
            sound.rest(0.4)
            return "larger buffer" in str(sound.news)

        until(stall, 60)
        sound.on("default")
        assert sound.engine.late_blocks >= 5
        assert sound.engine.state()["block"] == 512
        assert sound.engine.lead_s == pytest.approx(small_lead_s + 256 / 44_100)
