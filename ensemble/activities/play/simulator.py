"""A simulated player, who makes gestures on the room's beat."""

import asyncio

import numpy as np

from ensemble.links.replay import replay
from ensemble.links.uplink import Uplink
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from ensemble.room.server import Server

KIND = "player"
_STAY_S, _LEAST_GAP_S, _HZ = 600, 1.1, 50


async def simulate(server: Server, uplink: Uplink) -> None:
    """Play the six easiest gestures at random, for ten minutes."""
    rng, beat_s = np.random.default_rng(), server.room.beat.grid.beat_s
    times = np.arange(1, _STAY_S - 1, beat_s * np.ceil(_LEAST_GAP_S / beat_s))
    score = [(t, GESTURES[rng.integers(6)], rng.uniform(0.8, 1.1)) for t in times.tolist()]
    recording = await asyncio.to_thread(
        Wrist(0.5, 0.45, gyroscope=True).perform, score, _STAY_S, rng, _HZ
    )
    await replay(uplink, recording, server.clock)
