"""A simulated walker, with a sensor upright on the lower back."""

import asyncio

import numpy as np
import scipy

from ensemble.links.replay import replay
from ensemble.links.uplink import Uplink
from ensemble.motion.recording import Floats, G, Recording
from ensemble.room.server import Server

KIND = "walker"
HZ = 100
_STAY_S = 600


def walker(
    seconds: float, cadence: float = 105, limp: float = 0.0, lean_deg: float = 5.0, seed: int = 0
) -> tuple[Recording, Floats]:
    """A recording, and its heel strikes, of which the first is the left foot's.

    The walk starts after two seconds of standing. `limp` is the share by which left steps are longer.
    """
    rng, t = np.random.default_rng(seed), np.arange(round(seconds * HZ)) / HZ
    count = round(seconds * cadence / 60) + 6
    steps = 60 / cadence * (1 + limp / 2 * (-1) ** np.arange(count) + rng.normal(0, 0.015, count))
    strikes = 2 + np.cumsum(steps)
    phase = np.interp(t, [2, *strikes], np.arange(-1, count))
    going = np.clip((t - 2) / 0.3, 0, 1)
    step, stride = 2 * np.pi * phase, np.pi * phase
    # Forward acceleration builds through each step, and collapses as the heel lands.
    forward = -sum(np.sin(n * (step - 0.35)) / n**1.1 for n in range(1, 7)) * 1.4
    left, up = -0.8 * np.sin(stride), 2 * np.cos(step - 0.6) + 0.5 * np.cos(2 * step - 1)
    angles = (
        np.column_stack([-4 * np.cos(stride), 1.5 * np.sin(step), 2 * np.sin(stride)])
        * going[:, None]
    )
    trunk = scipy.spatial.transform.Rotation.from_euler(
        "ZYX", angles + np.array([0, lean_deg, 0]), degrees=True
    )
    acc = trunk.inv().apply(np.column_stack([forward, left, up]) * going[:, None] + [0, 0, G])
    gyro = np.degrees((trunk[:-1].inv() * trunk[1:]).as_rotvec()) * HZ
    to_sensor = np.array([[0, 0, -1], [0, 1, 0], [1, 0, 0]])
    noise = rng.normal(0, 0.05, (2, len(t), 3))
    recording = Recording(
        t, acc @ to_sensor + noise[0], np.vstack([gyro, gyro[-1]]) @ to_sensor + noise[1]
    )
    return recording, strikes[strikes < seconds]


async def simulate(server: Server, uplink: Uplink) -> None:
    """Walk for ten minutes, with a slight limp."""
    recording, _ = await asyncio.to_thread(walker, _STAY_S, limp=0.06)
    await replay(uplink, recording, server.clock)
