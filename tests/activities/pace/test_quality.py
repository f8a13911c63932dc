"""No heart is invented, and a real one is not lost."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from benchmarks.corpus import DATA
from benchmarks.made_ecg import RATES_HZ, heart, no_hearts
from ensemble.activities.pace.beats import Heartbeats
from ensemble.activities.pace.commands import app
from ensemble.activities.pace.measure import measure
from ensemble.motion.options import ReadOptions
from tests.support.needs import shared

CASES = DATA.parent / "cases"


def case(name, **options):
    expected = json.loads((CASES / name / "expected.json").read_text())["right"]
    return measure(CASES / name / "ecg.csv", ReadOptions(), **options), expected


def saved(folder, t, values):
    np.savetxt(folder / "ecg.csv", np.c_[t, values], "%.7f", ",", header="t,ecg", comments="")
    return folder / "ecg.csv"


@shared
@pytest.mark.parametrize("paper", [False, True])
def test_noise_is_no_signal(paper):
    found, _ = case("ecg_noise_only", paper=paper)
    assert (found["bpm"], found["beats"], found["no_signal"]) == (None, [], [[0, 60]])


@shared
def test_a_noisy_start_costs_only_itself():
    found, right = case("ecg_noisy_start")
    assert len(found["beats"]) >= right["beats_at_least"]
    assert found["bpm"] == right["bpm"]
    assert found["no_signal"] == [[0, pytest.approx(3.5, abs=0.5)]]


@shared
def test_tall_t_waves_are_not_beats():
    found, right = case("ecg_tall_t")
    assert {"beats": len(found["beats"]), "bpm": found["bpm"]} == right
    assert found["no_signal"] == []


@pytest.mark.parametrize("hz", RATES_HZ)
def test_no_kind_of_noise_gives_a_beat(hz):
    t = np.arange(20 * hz) / hz
    kinds = no_hearts(t, np.random.default_rng(hz + 1))
    assert [name for name, values in kinds.items() if Heartbeats().feed(t, values)] == []


@pytest.mark.parametrize("bpm", range(40, 191, 15))
def test_the_rate_is_right_under_tall_t_waves_and_hum_on_either_lead(bpm):
    rng = np.random.default_rng(bpm)
    hz = rng.choice(RATES_HZ)
    t = np.arange(20 * hz) / hz
    values = heart(t, bpm, t_wave=rng.uniform(1, 2)) * rng.choice([-1, 1]) * rng.uniform(0.5, 2)
    values += 0.5 * np.sin(2 * np.pi * rng.choice([50, 60]) * t) + rng.normal(0, 0.02, len(t))
    beats = Heartbeats().feed(t, values)
    assert len(beats) == pytest.approx(bpm / 3, abs=2)
    assert np.diff(beats) == pytest.approx(60 / bpm, abs=0.03)


@pytest.mark.parametrize("step", [0.15, 6])
def test_a_step_in_size_loses_next_to_nothing(step):
    t = np.arange(30 * 130) / 130
    beats = Heartbeats().feed(t, heart(t, 60) * np.where(t < 14.8, 1, step))
    assert beats == pytest.approx(np.arange(30) + 0.2, abs=0.05)


def test_the_heart_is_found_again_after_each_kind_of_noise_whatever_the_batches():
    t, rng = np.arange(30 * 130) / 130, np.random.default_rng(0)
    for name, noise in no_hearts(t, rng).items():
        values = np.where((t > 8) & (t < 20), noise, heart(t, 75))
        beats, streamed = np.array(Heartbeats().feed(t, values)), Heartbeats()
        batches = np.split(np.arange(len(t)), np.unique(rng.integers(1, len(t), 40)))
        found = [beat for batch in batches for beat in streamed.feed(t[batch], values[batch])]
        assert found == pytest.approx(beats), name
        assert not any((beats > 12) & (beats < 19)), name
        assert sum(beats > 20) >= 10, name


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
@pytest.mark.parametrize("swing_mv", [0.002, 40])
def test_a_long_bad_start_does_not_hide_the_unit(tmp_path, unit, swing_mv):
    t = np.arange(30 * 130) / 130
    values = np.where(t < 20, swing_mv * np.sin(7 * t), heart(t, 75))
    assert measure(saved(tmp_path, t, values * unit), ReadOptions())["bpm"] == 75


@pytest.mark.parametrize(
    ("lost_s", "said"), [(0, "No signal: the ECG shows no"), (10, "No signal from 9.8 to 20.0 s")]
)
def test_the_command_says_no_signal(tmp_path, capfd, lost_s, said):
    t = np.arange(20 * 130) / 130
    file = saved(tmp_path, t, np.where(t < lost_s, heart(t, 75), 0))
    output = CliRunner().invoke(app, ["pace", "measure", str(file)]).output
    assert said in output + capfd.readouterr().out
