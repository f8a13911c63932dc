"""Five simulated watches, which carry a song through the broker, and then play a routine."""

import asyncio
import math
from dataclasses import replace

import numpy as np

from ensemble.activities.song.carrying import Carrying
from ensemble.activities.song.conductor import Conductor, loan_for
from ensemble.activities.song.library import BOOK
from ensemble.activities.song.routine import Routine, Step
from ensemble.activities.song.shelf import SHIPPED, read_routine
from ensemble.links.replay import replay
from ensemble.links.uplink import Uplink
from ensemble.motion.recording import Recording
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.motion.simulated.wrist import Wrist
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.songs.reading import read_song
from ensemble.room.room import Room
from ensemble.room.server import Server
from ensemble.room.setup import Setup

PIECE = read_routine(SHIPPED / "5-morning-walk.txt")
_PLAYERS = (
    {"name": "Tune", "volume": 0.85},
    {"name": "Drums", "volume": 0.72, "plays": "strokes"},
    {"name": "Bass", "volume": 0.8, "plays": "strokes"},
    {"name": "Bells", "volume": 0.75},
    {"name": "Harp", "volume": 0.68, "plays": "reach", "steps": 5},
)
_PERIODS_S = (1.4, 2.1, 4.5, 3.0, 1.8)
"""How long each arm takes over a repetition in the song."""
_SONG_S, _MOVES_FOR_S, _SHORTEST_ROUTINE_S = 46.0, 42.5, 10.0
_BREATH_S, _LEAD_IN_S, _RING_S = 0.05, 2.0, 2.0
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
    """Carry a verse of the song, and then play the routine round and round, for this long in all."""
    room, rng, loop = server.room, np.random.default_rng(1), asyncio.get_running_loop()
    players = room.seats.score.setup.players
    song = await asyncio.to_thread(Carrying, room, read_song(BOOK / "ode-to-joy.txt"))
    song.verses_wanted = 1
    routine_s = seconds - _SONG_S if seconds > _SONG_S + _SHORTEST_ROUTINE_S else 0
    song_s = _SONG_S if routine_s else seconds
    arms = [
        _exercising(period_s, min(song_s, _MOVES_FOR_S), song_s, rng) for period_s in _PERIODS_S
    ]
    for_the_routine: list[asyncio.Future[Recording]] = [loop.create_future() for _ in players]
    start = server.clock()
    room.slot.start(song)
    async with asyncio.TaskGroup() as watches:
        for player, arm, then in zip(players, arms, for_the_routine, strict=True):
            uplink = Uplink(server.address, server.topics, player.device or "", "simulated watch")
            playing = replay(
                uplink, arm, server.clock, start=start, then=then if routine_s else None
            )
            watches.create_task(playing)
        if routine_s:
            await asyncio.sleep(start + song_s - server.clock())
            for then, arm in zip(
                for_the_routine, _begin_routine(room, routine_s, rng), strict=True
            ):
                then.set_result(arm.shifted(room.now - start + _BREATH_S))
    room.slot.stop()
    await asyncio.sleep(_RING_S)


def _exercising(
    period_s: float, moves_s: float, seconds: float, rng: np.random.Generator
) -> Recording:
    """An arm that lifts and lowers at its own pace, and not always as far."""
    starts = np.arange(0.6 + period_s / 5, moves_s - period_s / 2, period_s)
    lifts = [Lift(start, rng.uniform(45, 65), 0.35 * period_s, 0.1 * period_s) for start in starts]
    return exercise(lifts, seconds, rng)


def _begin_routine(room: Room, seconds: float, rng: np.random.Generator) -> list[Recording]:
    """Start the routine, and give each seat's movements for it, timed from a breath after now."""
    players, count_in = (
        room.seats.score.setup.players,
        math.ceil(_LEAD_IN_S * PIECE.heading.tempo / 60),
    )
    conductor = Conductor(room, _lasting(PIECE, seconds), count_in, range(len(players)))
    # A therapist who has silenced or paused the room, or has started something, is not overruled.
    if not (room.quiet or room.slot.piece):
        room.slot.start(conductor)
    grid, start = room.beat.grid, room.now + _BREATH_S
    ends = max(grid.time_of(conductor.start) - start, 0) + seconds
    arms = []
    for seat, player in enumerate(players):
        steps = [call.step for call in conductor.calls if call.step.part == seat]
        timed = [(conductor.cue_time(step) - start, step) for step in steps]
        cues = [(at, step) for at, step in timed if 0 < at < ends - 0.4]
        arms.append(movement_for(player.plays, cues, ends, grid.beat_s, rng))
    return arms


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
