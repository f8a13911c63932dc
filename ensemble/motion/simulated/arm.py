"""The physics of a forearm: what a watch on it senses as it moves.

A pose is six numbers: the elbow's place in metres (right, forward, up), then the forearm's yaw
(left is positive), pitch (up is positive) and roll in radians. At the zero pose the forearm points
forward and the watch faces up.
"""

import numpy as np
import scipy

from ensemble.motion.recording import Floats, G

RIGHT, FORWARD, UP, YAW, PITCH, ROLL = range(6)


def ease(progress: Floats) -> Floats:
    """The minimum-jerk path from 0 to 1, which reaching arms follow."""
    u = np.clip(progress, 0, 1)
    return np.asarray(u**3 * (10 - 15 * u + 6 * u**2))


def sense(poses: Floats, hz: float, forearm_m: float = 0.25) -> Floats:
    """The accelerometer's readings along a path of poses: movement plus gravity, on its axes."""
    turn = scipy.spatial.transform.Rotation.from_euler("ZXY", poses[:, YAW:]).as_matrix()
    wrist = poses[:, :YAW] + forearm_m * turn[:, :, 1]
    acc = np.diff(np.pad(wrist, ((1, 1), (0, 0)), mode="edge"), 2, axis=0) * hz**2
    acc[:, UP] += G
    return np.asarray(np.einsum("nij,ni->nj", turn, acc))


def turning(poses: Floats, hz: float) -> Floats:
    """The gyroscope's readings along a path of poses, in °/s on its axes."""
    turn = scipy.spatial.transform.Rotation.from_euler("ZXY", poses[:, YAW:])
    steps = np.degrees((turn[:-1].inv() * turn[1:]).as_rotvec()) * hz
    padded = np.pad(steps, ((1, 1), (0, 0)), mode="edge")
    return np.asarray((padded[:-1] + padded[1:]) / 2)


def tremor(count: int, hz: float, rms: float, tremor_hz: float, rng: np.random.Generator) -> Floats:
    """Shaking of `rms` m/s²: a flat ellipse with an overtone, which wanders in size and rate."""
    t = np.arange(count) / hz
    rate = tremor_hz * (1 + 0.04 * wander(count, hz, rng)[:, 0])
    phase = 2 * np.pi * np.cumsum(rate) / hz + rng.uniform(0, 2 * np.pi)
    waves = np.stack([np.sin(phase), np.cos(phase), np.sin(2 * phase + t)], axis=1)
    shake = waves @ (rng.normal(size=(3, 3)) * [[1], [0.4], [0.3]])
    shake *= np.exp(0.4 * wander(count, hz, rng)[:, :1])
    return np.asarray(shake * rms / np.sqrt((shake**2).sum(axis=1).mean()))


def wander(count: int, hz: float, rng: np.random.Generator, knots_hz: float = 1.0) -> Floats:
    """Three smooth random curves of about unit size, which change `knots_hz` times a second."""
    at = np.arange(count) * knots_hz / hz + rng.random()
    knots = rng.normal(size=(int(at[-1]) + 2, 3))
    index = at.astype(np.int64)
    blend = (0.5 - 0.5 * np.cos(np.pi * (at - index)))[:, None]
    return np.asarray(knots[index] * (1 - blend) + knots[index + 1] * blend)
