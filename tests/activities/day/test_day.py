"""Day: reading, activities, pictures, sections and pieces."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

from benchmarks import activities
from benchmarks.corpus import DATA
from ensemble import EnsembleError, Recording
from ensemble.activities.day import models
from ensemble.activities.day.activities import Labeller, named_windows
from ensemble.activities.day.events import find_events
from ensemble.activities.day.reading import Reading, read_days
from ensemble.activities.day.segments import read_sections, segment
from ensemble.activities.day.timeline import EPOCHS, UNKNOWN, Day
from ensemble.motion.recording import G
from ensemble.motion.simulated.everyday import everyday
from tests.support.live import refusal, result
from tests.support.needs import shared

MIDNIGHT = datetime(2026, 3, 2)


def made_up(mad):
    return Day(
        MIDNIGHT.date(), mad, 1 + 20 * mad, np.full(EPOCHS, UNKNOWN), np.full(EPOCHS, UNKNOWN)
    )


def epoch_file(path, times, values):
    path.write_text(
        "time,acc_mg\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))
    )
    return path


def raw_file(path, acc, hz):
    stamps = np.datetime64(MIDNIGHT) + (np.arange(len(acc)) * 1000 // hz).astype("timedelta64[ms]")
    path.write_text(
        "time,ax,ay,az\n"
        + "".join(
            f"{t},{x:.2f},{y:.2f},{z:.2f}\n"
            for t, (x, y, z) in zip(stamps.astype(str), acc.tolist(), strict=True)
        )
    )
    return path


@given(st.lists(st.integers(12, 40), min_size=2, max_size=6), st.integers(0, 99))
def test_planted_boundaries_are_found_and_the_levels_nest(tmp_path, lengths, seed):
    rng = np.random.default_rng(seed)
    planted = np.cumsum(lengths) * 60 + rng.integers(0, 60, len(lengths))
    levels = np.array([0.004, 0.08, 0.015, 0.25, 0.03, 0.005, 0.1])[
        np.searchsorted(planted, np.arange(EPOCHS))
    ]
    found = segment(made_up(levels * rng.lognormal(0, 0.5, EPOCHS)))
    fine, medium, coarse = found.boundaries().values()
    assert fine == pytest.approx(planted * 5, abs=600)
    assert set() < {*coarse} <= {*medium} <= {*fine}
    (tmp_path / "s.csv").write_bytes(found.sections.to_csv())
    assert read_sections(tmp_path / "s.csv") == found.sections


def test_days_gaps_references_and_events(tmp_path):
    minutes = np.array([n for n in range(8 * 1440 + 300) if not 1440 < n < 2000])
    values = np.where((minutes - 7 * 1440) // 60 == 10, 300, 20) + 200 * (minutes // 60 == 15)
    timeline = read_days(
        epoch_file(
            tmp_path / "e.csv", [MIDNIGHT + timedelta(0, 60 * int(n)) for n in minutes], values
        ),
        Reading(),
    )
    day = timeline.choose()
    reference, name = timeline.reference(day)
    assert (day.date, name) == (date(2026, 3, 9), "last Monday")
    assert timeline.choose(date(2026, 3, 3)).coverage == pytest.approx(1 - 559 / 1440)
    more, less = find_events(day, reference, 70)
    assert (
        more.start_s / 3600 + more.minutes / 120,
        less.start_s / 3600 + less.minutes / 120,
    ) == pytest.approx((10.5, 15.5), abs=0.1)
    assert (more.kcal, less.kcal) == pytest.approx((70 * (4.94 - 1.44), -70 * (4.2 - 1.44)), abs=3)
    with pytest.raises(EnsembleError, match="--date from 2026-03-02"):
        timeline.choose(date(2020, 1, 1))


@pytest.mark.parametrize(
    ("first", "hours", "coverage"), [(date(2026, 3, 29), 23, 23 / 24), (date(2026, 10, 25), 25, 1)]
)
def test_clock_changes_keep_the_wall_clock_and_the_energy(tmp_path, first, hours, coverage):
    zone = ZoneInfo("Europe/Paris")
    unix = datetime(first.year, first.month, first.day, tzinfo=zone).timestamp() + 60 * np.arange(
        hours * 60
    )
    local = [datetime.fromtimestamp(t, zone) for t in unix]
    values = [100 if t.hour == 12 else 22.5 for t in local]
    for times in (unix, [t.isoformat() for t in local], [t.replace(tzinfo=None) for t in local]):
        (day,) = read_days(
            epoch_file(tmp_path / "e.csv", times, values),
            Reading(zone=zone if times is unix else None),
        ).days.values()
        assert (day.date, day.coverage, np.nanargmax(day.mad)) == (
            first,
            pytest.approx(coverage),
            EPOCHS // 2,
        )
        assert day.kcal(1) == pytest.approx(1.5 * (hours - 1) + 3.08, abs=0.02)


def test_postures_come_from_thigh_and_chest_and_non_wear_is_missing(tmp_path):
    rng, flat, upright = np.random.default_rng(0), [0, 0, G], [G, 0, 0]
    spells = [
        (flat, flat, 0.3, 10),
        (flat, upright, 0.3, 10),
        (upright, upright, 0.3, 10),
        (upright, upright, 2.5, 10),
        (flat, flat, 0.02, 100),
    ]
    thigh, chest = (
        raw_file(
            tmp_path / f"{n}.csv",
            np.concatenate(
                [spell[n] + rng.normal(0, spell[2], (spell[3] * 240, 3)) for spell in spells]
            ),
            4,
        )
        for n in range(2)
    )
    day = read_days(thigh, Reading(), chest).choose()
    assert day.posture[[60, 180, 300, 420, 1000]].tolist() == [0, 1, 2, 3, UNKNOWN]
    assert day.mad[360:480].mean() == pytest.approx(2.5 * 0.78 / G, rel=0.1)
    assert np.isnan(day.mad[480:]).all()


def test_still_states_fidgeting_and_cycling():
    rng, label = np.random.default_rng(5), activities.labeller_of(models.load())

    def still(up, noise):
        return set(
            label(Recording.at_rate(np.multiply(up, G) + rng.normal(0, noise, (1000, 3)), 50))
        )

    assert [still((0, 0, -1), 0.02), still((0.5, 0.3, 0.8), 0.1), still((0, -1, 0), 0.8)] == [
        {"rest"},
        {"sit"},
        {"stand"},
    ]
    assert (
        np.isin(
            label(Recording.at_rate(everyday(400, 50, rng), 50)), ["sit", "stand", "rest"]
        ).mean()
        > 0.97
    )
    assert set(label(Recording.at_rate(models.cycling(rng, 30), 20))) == {"cycle"}


@settings(max_examples=10)
@given(st.integers(1, 900))
def test_labels_do_not_depend_on_the_pieces(piece):
    rng = np.random.default_rng(1)
    acc = np.concatenate([models.cycling(rng, 20), everyday(30, 20, rng), models.cycling(rng, 20)])
    recording, labeller = Recording.at_rate(acc, 20), Labeller(models.load())
    found = named_windows(
        [
            *(labeller.feed(recording[n : n + piece]) for n in range(0, len(acc), piece)),
            labeller.finish(),
        ]
    )
    assert [name for _, name in found] == activities.labeller_of(models.load())(recording)
    assert [t for t, _ in found] == pytest.approx(range(0, 64, 2))


@shared
def test_real_activities_any_way_round(tmp_path):
    label, test = activities.labeller_of(models.load()), activities.bouts("motionsense", "s15")
    assert activities.recalls(label, test, activities.turned_over) == pytest.approx(
        found := activities.recalls(label, test), abs=1
    )
    assert found["mean"] >= 92
    folder = DATA / "activity/motionsense"
    result("day", "train", *folder.glob("s01*"), "--thesis", "--out", tmp_path / "m")
    windows = result("day", "activities", folder / "s02_run_09.csv.gz", "--model", tmp_path / "m")[
        "windows"
    ]
    assert [window["t"] for window in windows[:2]] == [0, 2]
    assert np.mean([window["activity"] == "run" for window in windows]) > 0.7
    assert "too coarse" in refusal("day", "activities", DATA / "days/ggir/week_60s.csv.gz")


@shared
@pytest.mark.parametrize(
    "name", ["zio/chest_8d", "ggir/week_60s", "ggir/wrist_26h", "activpal/test1"]
)
def test_every_real_day_gives_a_picture_and_a_piece(tmp_path, name):
    file = DATA / "days" / f"{name}.csv.gz"
    assert (
        len(
            result(
                "day", "picture", file, "--out", tmp_path / "d.png", "--width", 500, "--height", 400
            )["events"]
        )
        == 2
    )
    found = result(
        "day",
        "music",
        file,
        "--out",
        tmp_path / "d.wav",
        "--seconds",
        6,
        "--plot",
        tmp_path / "p.svg",
    )
    wave, rate = soundfile.read(tmp_path / "d.wav")
    assert imread(tmp_path / "d.png").shape[:2] == (400, 500)
    assert (len(wave) / rate, 0.1 < np.abs(wave).max() < 0.98) == (6, True)
    assert len(found["boundaries"]["fine"]) > len(found["boundaries"]["coarse"]) > 0


@shared
def test_walking_with_the_phone_in_a_back_pocket_is_walking():
    label = activities.labeller_of(models.load())
    assert activities.recalls(label, activities.walks("p3_back*"))["walk"] > 75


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


@shared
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
