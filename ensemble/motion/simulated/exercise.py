"""A simulated arm that goes out, holds and comes back, as in an exercise."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ensemble.motion.recording import Recording
from ensemble.motion.simulated.arm import PITCH, ROLL, ease, sense, turning

_ACC_NOISE, _GYRO_NOISE, _TREMOR_HZ = 0.05, 0.5, 5.0


@dataclass(frozen=True)
class Lift:
    """One repetition."""

    start: float
    degrees: float
    going_s: float
    """The time for the way out, and for the way back."""
    held_s: float = 0.0
    joint: int = PITCH


def exercise(
    lifts: Iterable[Lift],
    seconds: float,
    rng: np.random.Generator,
    hz: float = 100.0,
    tremor_deg: float = 0.0,
) -> Recording:
    """Rest for `seconds`, but for these repetitions. A tremor turns the forearm throughout."""
    t = np.arange(round(seconds * hz)) / hz
    poses = np.zeros((len(t), 6))
    for lift in lifts:
        out = (t - lift.start) / lift.going_s
        back = out - 1 - lift.held_s / lift.going_s
        poses[:, lift.joint] += np.radians(lift.degrees) * (ease(out) - ease(back))
    shaking = np.radians(tremor_deg) * (1 + 0.3 * np.sin(t))
    poses[:, ROLL] += shaking * np.sin(2 * np.pi * _TREMOR_HZ * t)
    poses[:, PITCH] += shaking / 4 * np.cos(2 * np.pi * _TREMOR_HZ * t)
    noise = rng.normal(size=(2, len(t), 3))
    return Recording(
        t, sense(poses, hz) + _ACC_NOISE * noise[0], turning(poses, hz) + _GYRO_NOISE * noise[1]
    )
