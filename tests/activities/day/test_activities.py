"""Labelling activities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import activities
from benchmarks.corpus import DATA
from ensemble import Recording
from ensemble.activities.day import classifiers
from ensemble.activities.day.activities import Labeller, named_windows
from ensemble.motion.recording import G
from ensemble.motion.simulated.everyday import everyday
from tests.support.live import refusal, result
from tests.support.needs import shared


def test_still_states_fidgeting_and_cycling():
    rng, label = np.random.default_rng(5), activities.labeller_of(classifiers.load())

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
    assert set(label(Recording.at_rate(classifiers.cycling(rng, 30), 20))) == {"cycle"}


@settings(max_examples=10)
@given(st.integers(1, 900))
def test_labels_do_not_depend_on_the_pieces(piece):
    rng = np.random.default_rng(1)
    acc = np.concatenate(
        [classifiers.cycling(rng, 20), everyday(30, 20, rng), classifiers.cycling(rng, 20)]
    )
    recording, labeller = Recording.at_rate(acc, 20), Labeller(classifiers.load())
    found = named_windows(
        [
            *(labeller.feed(recording[n : n + piece]) for n in range(0, len(acc), piece)),
            labeller.finish(),
        ]
    )
    assert [name for _, name in found] == activities.labeller_of(classifiers.load())(recording)
    assert [t for t, _ in found] == pytest.approx(range(0, 64, 2))


@shared
def test_real_activities_any_way_round(tmp_path):
    label, test = activities.labeller_of(classifiers.load()), activities.bouts("motionsense", "s15")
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
def test_walking_with_the_phone_in_a_back_pocket_is_walking():
    label = activities.labeller_of(classifiers.load())
    assert activities.recalls(label, activities.walks("p3_back*"))["walk"] > 75
