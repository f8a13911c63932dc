"""Simple simulated movements."""

import numpy as np

from ensemble import Recording
from ensemble.motion.simulated.arm import sense


def swinging(joint, size, seconds=12, hz=50, rate=0.4):
    poses = np.zeros((seconds * hz, 6))
    poses[:, joint] = size * (1 - np.cos(2 * np.pi * rate * np.arange(len(poses)) / hz)) / 2
    return Recording.at_rate(
        sense(poses, hz) + np.random.default_rng(0).normal(0, 0.05, (len(poses), 3)), hz
    )
