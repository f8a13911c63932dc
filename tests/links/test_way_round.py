"""Axes, signs and units, from the rough poses of a shaking arm."""

import contextlib

import numpy as np
import pytest

from benchmarks.corpus import with_tremor
from ensemble.errors import EnsembleError
from ensemble.links.way_round import held, way_round
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import G, Recording
from tests.support.needs import shared
from tests.support.poses import ARRANGEMENTS, RAISE, REST, TIP, arm, sent_by


def answer(samples):
    ends = np.arange(2, samples.t[-1] + 1, 3)
    return way_round([held(samples[samples.t < end]) for end in ends], samples)


def rough_poses(rng):
    rest = rng.uniform(-15, 15, 2)
    raised = rest + np.array([rng.uniform(30, 65), rng.uniform(-12, 12)])
    tipped = rest + np.array([rng.uniform(-10, 10), rng.uniform(30, 70)])
    return rest, raised, tipped


@pytest.mark.parametrize("axes", ARRANGEMENTS)
def test_three_rough_poses_settle_every_arrangement_and_its_gyroscope(axes):
    for seed, hz in enumerate((25, 50, 100, 200), 4 * ARRANGEMENTS.index(axes)):
        true = arm(*rough_poses(np.random.default_rng(seed)), hz=hz, shake=2.5, seed=seed)
        way = answer(sent_by(axes, true))
        assert (way.written, way.sides_measured, way.faults) == (axes, True, ())
        righted = way.applied(sent_by(axes, true), np.eye(3))
        assert np.allclose(righted.acc, true.acc)
        assert np.allclose(righted.gyro, true.gyro)


@pytest.mark.parametrize("axes", ARRANGEMENTS)
def test_two_poses_settle_y_and_z_and_take_a_reversed_z_for_apples_signs(axes):
    seed, matrix = ARRANGEMENTS.index(axes), axes_matrix(axes)
    true = arm(*rough_poses(np.random.default_rng(seed))[:2], shake=2.5, seed=seed)
    way = answer(sent_by(axes, true))
    assert np.array_equal(way.axes[:, 1:], matrix[:, 1:])
    assert (way.mirrored, way.sides_measured) == (axes.endswith("-z"), False)
    is_usual = (np.linalg.det(matrix) < 0) == axes.endswith("-z")
    assert (way.written == axes) == is_usual


def test_a_pinetimes_ten_samples_a_second_are_enough():
    assert answer(sent_by("y,-x,z", arm(REST, RAISE, hz=100, shake=1)[::10])).written == "y,-x,z"


def test_a_gyroscope_that_is_mirrored_with_its_axes_is_turned_to_agree_with_the_lift():
    true = arm(REST, RAISE, TIP)
    sent = Recording(true.t, true.acc * [-1, 1, 1], true.gyro * [-1, 1, 1])
    way = answer(sent)
    assert np.allclose(way.applied(sent, np.eye(3)).gyro, true.gyro)
    assert np.allclose(way.undone(way.applied(sent, np.eye(3)), np.eye(3)).gyro, sent.gyro)


def test_a_gyroscope_in_radians_is_named_and_a_missing_one_is_not():
    true = arm(REST, RAISE)
    (fault,) = answer(Recording(true.t, true.acc, np.radians(true.gyro))).faults
    assert "degrees a second" in fault
    assert answer(Recording(true.t, true.acc, 0 * true.gyro)).faults == ()
    assert answer(Recording(true.t, true.acc)).faults == ()


@pytest.mark.parametrize(
    ("unit", "scale", "words"),
    [
        (G, G, "is 0.10 g, not 1 g: it sends g"),
        (G / 1024, G / 1000, "thousandths"),
        (1 / G, 1 / G, "twice"),
        (2, 1, "is 0.50 g, not 1 g. That is no plain mistake"),
        (1 / 1.2, 1, "is 1.20 g, not 1 g. That is no plain mistake"),
    ],
)
def test_gravity_that_is_not_one_g_is_said_and_only_a_plain_mistake_is_cured(unit, scale, words):
    way = answer(sent_by("-x,-y,-z", arm(REST, RAISE, shake=1), unit))
    assert (way.written, way.scale) == ("-x,-y,-z", scale)
    assert [words in fault for fault in way.faults] == [True]


@pytest.mark.parametrize(
    ("poses", "words"),
    [
        ([REST, (12, 0)], "too alike"),
        ([REST, (30, 35)], "turned as much as it rose"),
        ([REST, (0, 175)], "right over"),
        ([(0, 45), (45, 45)], "tilted too far"),
        ([REST, RAISE, (0, 8)], "too like the first"),
        ([REST, RAISE, RAISE], "still raised"),
    ],
)
def test_unclear_poses_are_refused_with_their_cause(poses, words):
    with pytest.raises(EnsembleError, match=words):
        answer(arm(*poses, shake=1))


def test_a_moving_arm_no_gravity_and_no_samples_are_refused():
    still = arm(REST, shake=1)
    for samples, words in (
        (arm(REST, (80, 0), moving_s=4), "still moving"),
        (arm(REST, shake=12), "still moving"),
        (Recording(still.t, still.acc - [0, 0, G]), r"is 0\.0\d g, not 1 g"),
        (still[:10], "Too little"),
        (None, "Too little"),
    ):
        with pytest.raises(EnsembleError, match=words):
            held(samples)


@shared
def test_real_tremor_may_be_refused_but_gives_no_wrong_axes():
    """Some of these takes hold deliberate movement too. Each arrangement gets 8 s of them."""
    t = np.arange(48 * 400) / 50
    shakes = with_tremor(Recording(t, np.zeros((len(t), 3))), 0).acc.reshape(48, 400, 3)
    right = []
    for seed, (axes, shake) in enumerate(zip(ARRANGEMENTS, shakes, strict=True)):
        calm = arm(*rough_poses(np.random.default_rng(seed)), seed=seed)
        with contextlib.suppress(EnsembleError):
            way = answer(sent_by(axes, Recording(calm.t, calm.acc + shake, calm.gyro)))
            right.append((way.written, way.scale) == (axes, 1))
    assert all(right)
    assert len(right) >= 36
