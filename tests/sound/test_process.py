"""The real sound process with no card, heard through its recording."""

import contextlib
import os
import sys

import numpy as np
import pytest
import soundfile

from ensemble.clock import Clock
from ensemble.sound.commands import RATE, Level, Load, Record, Silence, Song, Strike
from ensemble.sound.engine import Engine
from tests.support.live import until

HZ_A_SECOND = 1000


class Heard:
    def __init__(self, engine, clock, path):
        self.engine, self.clock, self.path, self.news = engine, clock, path, []
        self.origin = engine.wait()

    def until(self, condition):
        until(lambda: self.news.extend(self.engine.watch()) or condition(), 60)

    def wave(self, start_s=0):
        frames = np.frombuffer(self.path.read_bytes()[44:], "<i2")[::2]
        return frames[round(start_s * RATE) :] / 32767

    def record(self, seconds):
        """Wait until so much more is in the file, and give when that began."""
        start = self.clock() - self.origin
        self.until(lambda: len(self.wave(start)) >= seconds * RATE)
        return start

    def send(self, *commands):
        for command in commands:
            self.engine.send(command)


@pytest.fixture
def heard(tmp_path):
    clock, path = Clock(), tmp_path / "Wilhelmina" / "live.wav"
    with contextlib.closing(Engine("none", clock, path)) as engine:
        yield Heard(engine, clock, path)


def sweep(path, from_hz=500):
    """A song whose pitch tells how far it has come."""
    t = np.arange(15 * RATE) / RATE
    soundfile.write(path, 0.5 * np.sin(2 * np.pi * (from_hz + HZ_A_SECOND * t / 2) * t), RATE)
    return str(path)


def place_s(wave):
    return (np.abs(np.fft.rfft(wave * np.hanning(len(wave)), RATE)).argmax() - 500) / HZ_A_SECOND


def sounding(wave):
    return np.flatnonzero(np.abs(wave) > 0.002)


def test_a_paused_song_is_silent_at_once_and_goes_on_from_where_it_was(heard, tmp_path):
    song = sweep(tmp_path / "song.wav")
    heard.send(Song(song))
    heard.until(lambda: heard.wave().any())
    pauses = []
    for _ in range(3):
        heard.record(0.3)
        heard.send(Song(song, paused=True), Silence())
        pauses.append(heard.record(0.8))
        heard.send(Song(song))
    heard.record(0.5)
    wave, window = heard.wave(), RATE // 25
    for paused_at in pauses:
        middle, loud = round((paused_at + 0.5) * RATE), sounding(wave)
        end, again = loud[loud < middle][-1], loud[loud > middle][0]
        # The quarter second that was queued would be heard here, or be missing below.
        assert end / RATE < paused_at + 0.12 and again / RATE > paused_at + 0.6
        before, after = place_s(wave[end - window : end]), place_s(wave[again : again + window])
        assert after - before == pytest.approx(window / RATE, abs=0.04)


@pytest.mark.parametrize(
    "ending",
    [
        pytest.param([Silence(), Song(None, paused=True)], id="silence all"),
        pytest.param([Song(None), Silence()], id="silence all as it fades"),
    ],
)
def test_a_silenced_song_leaves_nothing_for_the_next(heard, tmp_path, ending):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(5 * RATE), RATE)
    heard.send(Song(sweep(tmp_path / "song.wav")))
    heard.until(lambda: heard.wave().any())
    heard.send(*ending)
    silenced_at = heard.record(0.3)
    heard.send(Song(str(tmp_path / "quiet.wav")))
    heard.record(0.6)
    assert not heard.wave(silenced_at + 0.12).any()


@pytest.mark.skipif(sys.platform == "win32", reason="it has no named pipes among its files")
def test_the_sound_goes_on_while_a_file_is_being_decoded(tmp_path, monkeypatch):
    # The decoder is made slow from outside: it waits at a named pipe, until the test opens that.
    gate, sound = tmp_path / "gate", tmp_path / "long.wav"
    os.mkfifo(gate)
    soundfile.write(sound, np.sin(np.arange(59 * RATE) / 10), RATE)
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "def wait(event, args):\n"
        f"    if event == 'open' and str(args[0]) == {str(sound)!r}:\n"
        "        if not seen:\n"
        f"            seen.append(open({str(gate)!r}).read())\n"
        "seen = []\n"
        "sys.addaudithook(wait)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    clock, path = Clock(), tmp_path / "live.wav"
    with contextlib.closing(Engine("none", clock, path)) as engine:
        heard = Heard(engine, clock, path)
        heard.send(Level(0, 1), Load(str(sound)))
        with gate.open("w"):
            heard.record(0.6)
            assert not heard.news
        heard.until(lambda: heard.send(Strike(clock(), 0, str(sound))) or heard.wave().any())


def test_its_news_has_a_code_and_words_for_a_page_with_no_path(heard, tmp_path):
    where = heard.engine.describe()
    assert where.text == f"No sound card is open. Recording to {heard.path}"
    assert where.plain == "No speaker was found. The sound is being recorded."
    heard.send(Load(str(tmp_path / "gone.wav")))
    heard.until(lambda: heard.news)
    heard.send(Record(str(heard.path / "under a file.wav")))
    heard.until(lambda: len(heard.news) == 2)
    assert [said.code for said in heard.news] == ["sound_problem", "recording_stopped"]
    for said in heard.news:
        assert str(tmp_path) in said.text and str(tmp_path) not in said.plain
    assert heard.engine.recording is None
