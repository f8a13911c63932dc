"""A simulated person in a chest strap, who hears the workout's music."""

import asyncio
import itertools

import numpy as np

from ensemble.activities.pace.exerciser import Exerciser
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.plan import Profile
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Heart, Motion, Status
from ensemble.motion.recording import G
from ensemble.room.server import Server

KIND = "exerciser"


async def simulate(server: Server, uplink: Uplink) -> None:
    """Send a heart rate and steps for as long as the room runs."""
    person = Exerciser(Profile(), np.random.default_rng())
    async with uplink.open(lambda _: None):
        uplink.send(Status(battery=80))
        start, phase = server.clock(), 0.0
        for tenth in itertools.count():
            await asyncio.sleep(start + (tenth + 1) / 10 - server.clock())
            if tenth % 10 == 0:
                pacing = server.room.slot.playing(Pacing)
                bpm, _ = person.second(pacing.coach.tempo if pacing else person.easy_cadence)
                uplink.send(Heart(tenth / 10, round(bpm)))
            phases = phase + np.arange(1, 6) * person.cadence / 60 / 50
            phase = phases[-1]
            uplink.send(
                Motion(tenth / 10, 50, [(0, G + 3 * np.sin(2 * np.pi * p), 0) for p in phases])
            )
