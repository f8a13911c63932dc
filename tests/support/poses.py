"""A shaking arm that comes roughly to the poses of “Which way round?”, and devices worn on it."""

from itertools import permutations, product

import numpy as np

from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Recording
from ensemble.motion.simulated.arm import PITCH, ROLL, ease, sense, tremor, turning

ARRANGEMENTS = [
    ",".join(sign + axis for sign, axis in zip(signs, order, strict=True))
    for order in permutations("xyz")
    for signs in product(("", "-"), repeat=3)
]
REST, RAISE, TIP = (0, 0), (45, 0), (0, 45)


def arm(*poses, hz=50, shake=0.0, seed=0, moving_s=1.2):
    """Poses as (lift, tip to the right) in degrees: 2 s for the first, and 3 s for each other."""
    rng, t = np.random.default_rng(seed), np.arange(round((3 * len(poses) - 1) * hz)) / hz
    path = np.zeros((len(t), 6))
    path[:, [PITCH, ROLL]] = np.radians(poses[0])
    for n, step in enumerate(np.diff(np.radians(poses), axis=0)):
        progress = np.clip((t - 2.3 - 3 * n) / moving_s, 0, 1)
        path[:, [PITCH, ROLL]] += ease(progress)[:, None] * step
    acc = sense(path, hz) + rng.normal(0, 0.05, (len(t), 3))
    if shake:
        acc += tremor(len(t), hz, shake, rng.uniform(3.5, 8), rng)
    return Recording(t, acc, turning(path, hz))


def sent_by(axes, samples, unit=1.0):
    """What a device sends whose axes become ours by `axes`. Its gyroscope is right-handed."""
    back = axes_matrix(axes).T
    gyro = None if samples.gyro is None else samples.gyro @ back * round(np.linalg.det(back))
    return Recording(samples.t, samples.acc @ back / unit, gyro)
