"""The physics of the simulated forearm."""

import numpy as np
import pytest

from ensemble.motion.recording import G
from ensemble.motion.simulated.arm import YAW, sense


def test_a_still_arm_senses_gravity_and_a_swing_pulls_toward_the_elbow():
    poses = np.zeros((100, 6))
    assert sense(poses, 100) == pytest.approx(np.tile([0, 0, G], (100, 1)))
    poses[:, YAW] = np.arange(100) * 0.02
    assert sense(poses, 100, 0.25)[50] == pytest.approx([0, -0.25 * 2**2, G], abs=0.01)
