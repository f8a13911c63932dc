"""What a day sounds like."""

import numpy as np
import pytest
import soundfile

from benchmarks.corpus import DATA
from ensemble.activities.day.piece import Arrangement, compose
from ensemble.activities.day.reading import Reading, read_days
from ensemble.activities.day.segments import Sections
from ensemble.sound.commands import Strike
from tests.support.live import result
from tests.support.needs import shared


def listen(path):
    """From the audio alone: the tempo, the brightness, and the share of pitched power that is in the scale."""
    wave, rate = soundfile.read(path)
    mono = wave.mean(axis=1)
    level = np.log(np.convolve(mono**2, np.hanning(960), "same")[::96] + 1e-3)
    rises = np.maximum(np.diff(level), 0)
    echo = np.fft.irfft(np.abs(np.fft.rfft(rises - rises.mean(), 2**17)) ** 2)
    tempos = np.arange(85, 160, 0.1)
    power, hz = np.abs(np.fft.rfft(mono)) ** 2, np.fft.rfftfreq(len(mono), 1 / rate)
    pitched = (hz > 250) & (hz < 2200)
    in_scale = np.isin(np.round(12 * np.log2(hz[pitched] / 440) + 69) % 12, (0, 2, 4, 7, 9))
    tempo = tempos[
        np.argmax(
            sum(
                echo[np.round(beats * 60 / tempos * rate / 96).astype(int)]
                for beats in (1, 2, 4, 8)
            )
        )
    ]
    return (
        tempo,
        np.sqrt(power) @ hz / np.sqrt(power).sum(),
        power[pitched][in_scale].sum() / power[pitched].sum(),
    )


def test_the_paper_gives_each_section_one_note_and_the_default_strikes_it_again():
    day = Sections((((20, 1.0),) * 6, ((40, 1.0),) * 3, ((120, 1.0),)))

    def bells(**options):
        cues = compose([day], 30, Arrangement(), **options)
        notes = [cue.channel for _, cue in cues if isinstance(cue, Strike) and cue.pitch]
        return [notes.count(channel) for channel in sorted(set(notes))]

    assert bells(paper=True) == [6, 3, 1]
    assert bells() == [30, 15, 8]


@shared
@pytest.mark.slow
def test_the_more_active_day_is_faster_brighter_and_more_consonant_and_always_the_same(tmp_path):
    week = DATA / "days/ggir/week_60s.csv.gz"
    full = [day for day in read_days(week, Reading()).days.values() if day.coverage > 0.9]
    calm, *_, active = sorted(full, key=lambda day: np.nanmean(day.mad))
    heard = []
    for day in (calm, active):
        found = result(
            "day",
            "music",
            week,
            "--date",
            day.date,
            "--seconds",
            40,
            "--out",
            tmp_path / "d.wav",
            "--segments",
            tmp_path / "s.csv",
        )
        heard.append(listen(tmp_path / "d.wav"))
        assert heard[-1][0] == pytest.approx(found["bpm"], abs=1)
    print(calm.date, active.date, np.round(heard, 2))
    assert (np.array(heard[1]) > heard[0]).all()
    result("day", "music", tmp_path / "s.csv", "--seconds", 40, "--out", tmp_path / "again.wav")
    assert (tmp_path / "again.wav").read_bytes() == (tmp_path / "d.wav").read_bytes()
    assert (
        result(
            "day",
            "music",
            week,
            tmp_path / "s.csv",
            "--typical",
            "--seconds",
            3,
            "--out",
            tmp_path / "two.wav",
        )["bpm"]
        > 100
    )
