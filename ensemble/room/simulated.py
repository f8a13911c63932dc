"""Simulated people who join a room through its broker, so that it can be tried with no hardware."""

import asyncio
import itertools

import numpy as np

from ensemble.links.device import Uplink
from ensemble.links.replay import replay
from ensemble.links.wire import Heart, Motion, Status
from ensemble.motion.recording import G
from ensemble.motion.wrist import GESTURES, Wrist
from ensemble.pace.exerciser import Exerciser
from ensemble.pace.plan import Profile
from ensemble.room.pacing import Pacing
from ensemble.room.server import Server
from ensemble.walk.walker import walker

SECONDS = 600
"""How long a simulated player or walker stays."""


async def simulate(server: Server, kind: str, device: str) -> None:
    """Be a `player`, a `walker` or an `exerciser` in the room."""
    uplink = Uplink(server.address, server.topics, device, f"simulated {kind}")
    rng = np.random.default_rng()
    if kind == "exerciser":
        await _exercise(server, uplink, Exerciser(Profile(), rng))
        return
    if kind == "walker":
        recording, _ = await asyncio.to_thread(walker, SECONDS, limp=0.06)
    else:
        beat_s = server.room.play.grid.beat_s
        times = np.arange(1, SECONDS - 1, beat_s * np.ceil(1.1 / beat_s))
        score = [(t, GESTURES[rng.integers(6)], rng.uniform(0.8, 1.1)) for t in times.tolist()]
        recording = await asyncio.to_thread(Wrist(0.5, 0.45).perform, score, SECONDS, rng, 50)
    await replay(uplink, recording, server.clock)


async def _exercise(server: Server, uplink: Uplink, person: Exerciser) -> None:
    """A chest strap on somebody who hears the workout's music."""
    async with uplink.open(lambda _: None):
        uplink.send(Status(battery=80))
        start, phase = server.clock(), 0.0
        for tenth in itertools.count():
            await asyncio.sleep(start + (tenth + 1) / 10 - server.clock())
            if tenth % 10 == 0:
                pacing = server.room.find(Pacing)
                bpm, _ = person.second(pacing.coach.tempo if pacing else person.easy_cadence)
                uplink.send(Heart(tenth / 10, round(bpm)))
            phases = phase + np.arange(1, 6) * person.cadence / 60 / 50
            phase = phases[-1]
            uplink.send(
                Motion(tenth / 10, 50, [(0, G + 3 * np.sin(2 * np.pi * p), 0) for p in phases])
            )
