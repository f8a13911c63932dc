"""The forearm's angles, from where gravity points."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.motion.recording import Floats

HZ = 50


def angles(acc: Floats) -> tuple[Floats, Floats]:
    """The forearm's lift and turn in degrees, from the slow part of the acceleration."""
    x, y, z = gaussian_filter1d(acc, 0.15 * HZ, axis=0).T
    middle = np.arctan2(x.mean(), z.mean())
    turn = np.angle(np.exp(1j * (np.arctan2(x, z) - middle)))
    return np.degrees(np.arctan2(y, np.hypot(x, z))), np.degrees(turn)
