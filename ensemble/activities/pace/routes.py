"""The Pace page."""

import asyncio
import importlib
from pathlib import Path
from typing import Literal

from fastapi import APIRouter

from ensemble.activities.pace.coach import Coach
from ensemble.activities.pace.hearts import Hearts
from ensemble.activities.pace.library import Song
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.memory import keep, recall
from ensemble.activities.pace.plan import SHIPPED, Profile, read_workout
from ensemble.activities.pace.pulse import LOST_S
from ensemble.console.context import (
    Choices,
    Flag,
    Here,
    Json,
    Text,
    need_present,
)
from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.room.room import Room

router = APIRouter(prefix="/api")


@router.get("/pace")
async def pace_choices(console: Here, device: str = "") -> Json:
    """The workouts, and what is remembered for the device's wearer."""
    kept = await console.roster.profile(device)
    return {
        "workouts": await asyncio.to_thread(_workout_titles),
        "profile": kept.get("pace") or Profile().model_dump(),
        "folder": kept.get("songs") or console.preferences.chosen.song_folder,
    }


@router.post("/pace/start")
async def start_pace(
    workout: Text,
    heart: Text,
    steps: Text,
    profile: Choices,
    console: Here,
    folder: Text = "",
    paper: Flag = False,
) -> Json:
    """Start a workout, to the songs in a folder or else to the engine's own music."""
    if workout not in _workouts():
        raise EnsembleError("That workout is no longer there.")
    plan, person = read_workout(_workouts()[workout]), Profile.checked(profile, "The profile")
    need_present(console, heart, steps)
    found: Json = {"songs": [], "skipped": []}

    async def make() -> Pacing:
        await _need_heart(console.room, heart)
        if folder.strip():
            place = Path(folder.strip().strip("\"'")).expanduser().absolute()
            found.update(await console.jobs.run("Listening to the songs", "pace", "library", place))
        # Loaded only now, since it is large; and on a thread, since it is slow.
        await asyncio.to_thread(importlib.import_module, "scipy.signal")
        if before := console.room.slot.playing(Pacing):
            # What it learns as it ends is for this workout to use.
            console.room.slot.end(before, "stopped")
            await keep(console.roster, before.stepper, before.coach.memory)
        memory = await recall(console.roster, steps)
        own_folder = "" if folder == console.preferences.chosen.song_folder else folder
        await console.roster.remember(steps, {"pace": person.model_dump(), "songs": own_folder})
        coach = Coach(plan, person, [Song(**song) for song in found["songs"]], memory, paper=paper)
        return Pacing(console.room, coach, heart, steps, paper=paper)

    started = await console.room.slot.prepare(Pacing.kind, plan.title, make())
    return {"started": bool(started), "songs": len(found["songs"]), "skipped": found["skipped"]}


@router.post("/pace/{action}")
async def steer_pace(action: Literal["skip", "like", "dislike", "stop"], console: Here) -> None:
    """Skip or rate the song, or end the workout."""
    pacing = console.room.slot.playing(Pacing)
    if action == "stop":
        console.room.slot.stop(Pacing.kind)
    if not pacing:
        return
    if action == "skip":
        pacing.coach.skip()
    elif action != "stop":
        pacing.coach.rate(1 if action == "like" else -1)
    await keep(console.roster, pacing.stepper, pacing.coach.memory)


async def _need_heart(room: Room, device: str) -> None:
    """Refuse a device that gives no heart rate. One that has only just joined is given a moment."""
    hearts, gives_up_at = room.events.find(Hearts), room.now + LOST_S
    while hearts and device not in hearts.beating(room.now):
        if room.now > gives_up_at:
            raise EnsembleError(
                "That device gives no heart rate. Pace needs a chest strap, or a watch that "
                "measures the pulse."
            )
        await asyncio.sleep(0.1)


def _workouts() -> dict[str, Path]:
    return {
        path.stem: path
        for folder in (SHIPPED, home() / "workouts")
        for path in sorted(folder.glob("*.txt"))
    }


def _workout_titles() -> dict[str, str]:
    titles = {}
    for key, path in _workouts().items():
        try:
            workout = read_workout(path)
            titles[key] = f"{workout.title}, {workout.seconds / 60:.0f} min"
        except EnsembleError:
            titles[key] = f"{key} (has a mistake)"
    return titles
