"""The life-log thesis's classifier."""

import numpy as np
import pytest

from benchmarks.activities import labeller_of
from ensemble import Recording
from ensemble.activities.day import classifiers, thesis
from ensemble.activities.day.activities import spans_of
from ensemble.errors import EnsembleError
from ensemble.gestures.storage import write_model_file
from ensemble.motion.recording import G


def carried(degrees, bounce=0.0):
    """A phone that is turned this far from lying flat toward upright, and bounces twice a second."""
    up = [0, np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]
    t = np.arange(400) / 20
    return Recording(t, np.outer(G + bounce * np.sin(4 * np.pi * t), up))


def taught(tmp_path, **bouts):
    model = classifiers.train([*bouts.items()], thesis=True, report=print)
    classifiers.save(model, tmp_path / "m")
    label = labeller_of(classifiers.load(tmp_path / "m"))
    return lambda recording: set(label(recording)[1:-1])


@pytest.mark.parametrize(("degrees", "short"), [(0, 0), (180, 0), (60, G / 2), (90, G)])
def test_the_first_feature_is_how_far_the_z_axis_falls_short_of_the_vertical(degrees, short):
    table = thesis.features(spans_of(carried(degrees).acc))
    assert table[:, 0] == pytest.approx([short] * 10, abs=1e-6)


@pytest.mark.parametrize(
    ("degrees", "bounce", "activity"),
    [
        (17, 0, "rest"),
        (17, 4, "rest"),
        (20, 0, "sit"),
        (59, 1.3, "sit"),
        (59, 1.5, "walk"),
        (62, 0, "stand"),
        (90, 4, "walk"),
    ],
)
def test_its_two_rules_overrule_the_neighbour_at_their_limits(tmp_path, degrees, bounce, activity):
    assert taught(tmp_path, walk=carried(90, 4))(carried(degrees, bounce)) == {activity}


def test_standing_that_was_taught_is_left_to_the_neighbour(tmp_path):
    label = taught(tmp_path, walk=carried(90, 4), stand=carried(90, 0.01), cycle=carried(90, 1))
    assert [label(carried(90, bounce)) for bounce in (0.01, 1)] == [{"stand"}, {"cycle"}]


def test_a_model_of_the_first_release_keeps_its_y_axis_and_its_still_states(tmp_path):
    known = np.repeat(thesis.features(spans_of(carried(90, 4).acc))[:1], 2, axis=0)
    known[:, 0] = 0, G
    walk_and_run = np.float32([1, 2])
    arrays = {"features": known.astype(np.float32), "labels": walk_and_run}
    write_model_file(tmp_path / "m", {"method": "thesis"}, arrays)
    label = labeller_of(classifiers.load(tmp_path / "m"))
    found = [set(label(carried(*way))) for way in ((90, 4), (0, 4), (15, 0), (57, 0))]
    assert found == [{"walk"}, {"run"}, {"sit"}, {"stand"}]


@pytest.mark.parametrize("method", ["thesis", "life-log"])
def test_a_model_with_unknown_labels_is_damaged(tmp_path, method):
    arrays = {"features": np.eye(6, dtype=np.float32), "labels": np.float32([9, 1, 1, 1, 1, 1])}
    write_model_file(tmp_path / "m", {"method": method}, arrays)
    with pytest.raises(EnsembleError, match="damaged"):
        classifiers.load(tmp_path / "m")
