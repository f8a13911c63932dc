"""Five simulated watches, which play a routine through the broker like any others."""

import asyncio
import math
from dataclasses import replace

import numpy as np

from ensemble.activities.song.conductor import Conductor, music_for
from ensemble.activities.song.routine import Routine
from ensemble.activities.song.shelf import SHIPPED, read_routine
from ensemble.links.replay import replay
from ensemble.links.uplink import Uplink
from ensemble.motion.simulated.wrist import Wrist
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.room.server import Server
from ensemble.room.setup import Setup

PIECE = read_routine(SHIPPED / "5-morning-walk.txt")
_NAMES = ("Tune", "Drums", "Bass", "Bells", "Strings")
_VOLUMES = (0.95, 0.72, 0.8, 0.75, 0.62)
_LEAD_IN_S, _RING_S = 1.5, 2.0


def demo_setup() -> Setup:
    """A seat for each simulated watch."""
    players = [
        {"name": name, "device": f"simulated-{name.lower()}", "volume": volume}
        for name, volume in zip(_NAMES, _VOLUMES, strict=True)
    ]
    return Setup.checked({"players": players, "pulse": False} | music_for(PIECE, "eighths"), "demo")


async def perform(server: Server, seconds: float) -> None:
    """Play the piece, round and round, for this long."""
    room, rng = server.room, np.random.default_rng(1)
    devices = [player.device or "" for player in room.seats.score.setup.players]
    count_in = math.ceil(_LEAD_IN_S / room.beat.grid.beat_s)
    conductor = Conductor(room, _lasting(PIECE, seconds), count_in, range(len(devices)))
    room.add("routine", conductor)
    start = server.clock()
    ends = room.beat.grid.time_of(conductor.start) + seconds - start
    async with asyncio.TaskGroup() as watches:
        for seat, device in enumerate(devices):
            steps = [call.step for call in conductor.calls if call.step.part == seat]
            score = [
                (at + rng.normal(0, 0.015), step.gesture, 1.15 if step.beat % 2 == 0 else 0.95)
                for step in steps
                if (at := conductor.cue_time(step) - start) < ends - 0.4
            ]
            wrist = Wrist(seconds=0.42, size=0.42, pitch=0.1, roll=0.1 * seat - 0.2, left=seat == 3)
            uplink = Uplink(server.address, server.topics, device, "simulated watch")
            movement = wrist.perform(score, ends, rng)
            watches.create_task(replay(uplink, movement, server.clock, start=start))
    room.remove("routine")
    await asyncio.sleep(_RING_S)


def _lasting(routine: Routine, seconds: float) -> Routine:
    beats = seconds * routine.heading.tempo / 60
    rounds = math.ceil((beats - BEATS_IN_BAR) / routine.beats)
    return replace(routine, heading=routine.heading.model_copy(update={"repeat": max(rounds, 1)}))
