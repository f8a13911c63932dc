"""Five simulated watches, which play a routine through the broker in all three ways."""

import asyncio
import math
from dataclasses import replace

import numpy as np

from ensemble.activities.song.conductor import Conductor, loan_for
from ensemble.activities.song.routine import Routine, Step
from ensemble.activities.song.shelf import SHIPPED, read_routine
from ensemble.links.replay import replay
from ensemble.links.uplink import Uplink
from ensemble.motion.recording import Recording
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.motion.simulated.wrist import Wrist
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.room.server import Server
from ensemble.room.setup import Setup

PIECE = read_routine(SHIPPED / "5-morning-walk.txt")
_PLAYERS = (
    {"name": "Tune", "volume": 0.95},
    {"name": "Drums", "volume": 0.72, "plays": "strokes"},
    {"name": "Bass", "volume": 0.8, "plays": "strokes"},
    {"name": "Bells", "volume": 0.75},
    {"name": "Harp", "volume": 0.55, "plays": "reach", "steps": 5},
)
_LEAD_IN_S, _RING_S = 1.5, 2.0
_STROKE_AHEAD_S = 0.2
"""A stroke sets off a little early, so that it is decided just before its step."""
Cues = list[tuple[float, Step]]


def demo_setup() -> Setup:
    """A seat for each simulated watch. Their movements are made beforehand, so the lag is fixed."""
    players = [
        player | {"device": f"simulated-{str(player['name']).lower()}"} for player in _PLAYERS
    ]
    chosen = {"players": players, "pulse": False, "lag": 2}
    return Setup.checked(chosen | loan_for(PIECE, "eighths").asks(), "demo")


async def perform(server: Server, seconds: float) -> None:
    """Play the piece, round and round, for this long."""
    room, rng = server.room, np.random.default_rng(1)
    players, grid = room.seats.score.setup.players, room.beat.grid
    count_in = math.ceil(_LEAD_IN_S / grid.beat_s)
    conductor = Conductor(room, _lasting(PIECE, seconds), count_in, range(len(players)))
    room.slot.start(conductor)
    start = server.clock()
    ends = grid.time_of(conductor.start) + seconds - start
    async with asyncio.TaskGroup() as watches:
        for seat, player in enumerate(players):
            steps = [call.step for call in conductor.calls if call.step.part == seat]
            timed = [(conductor.cue_time(step) - start, step) for step in steps]
            cues = [(at, step) for at, step in timed if at < ends - 0.4]
            movement = movement_for(player.plays, cues, ends, grid.beat_s, rng)
            uplink = Uplink(server.address, server.topics, player.device or "", "simulated watch")
            watches.create_task(replay(uplink, movement, server.clock, start=start))
    room.slot.stop(conductor.kind)
    await asyncio.sleep(_RING_S)


def movement_for(
    plays: str, cues: Cues, seconds: float, beat_s: float, rng: np.random.Generator
) -> Recording:
    """An arm that answers these cues in one of the ways of playing."""
    if plays == "gestures":
        score = [(at + rng.normal(0, 0.015), step.gesture, _effort(step)) for at, step in cues]
        return Wrist(seconds=0.42, size=0.42, pitch=0.1).perform(score, seconds, rng)
    if plays == "strokes":
        lifts = [Lift(at - _STROKE_AHEAD_S, 22 * _effort(step), 0.28) for at, step in cues]
        return exercise(lifts, seconds, rng)
    bars = {step.beat // BEATS_IN_BAR: at for at, step in reversed(cues)}
    return exercise([Lift(at - beat_s / 2, 50, 2 * beat_s) for at in bars.values()], seconds, rng)


def _effort(step: Step) -> float:
    return 1.15 if step.beat % 2 == 0 else 0.95


def _lasting(routine: Routine, seconds: float) -> Routine:
    beats = seconds * routine.heading.tempo / 60
    rounds = math.ceil((beats - BEATS_IN_BAR) / routine.beats)
    return replace(routine, heading=routine.heading.model_copy(update={"repeat": max(rounds, 1)}))
