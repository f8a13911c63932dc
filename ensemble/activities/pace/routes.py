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
from ensemble.console.announcing import announced
from ensemble.console.context import (
    Choices,
    Console,
    Flag,
    Here,
    Json,
    Text,
    need_present,
)
from ensemble.console.wearers import Wearer, latest_of, wearer_of
from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.room.room import Room

router = APIRouter(prefix="/api")
_NOT_STARTED = "the workout was not started"


@router.get("/pace")
async def pace_choices(console: Here, device: str = "") -> Json:
    """The workouts, what is remembered for the device's wearer, and how their last one ended."""
    latest = latest_of(console.room, device, Pacing.kind)
    kept, defaults = await console.roster.profile(device), Profile().model_dump()
    return {
        "workouts": await asyncio.to_thread(_workout_titles),
        "profile": defaults | kept.get("pace", {}),
        "typed": kept.get("pace", {}),
        "defaults": defaults,
        "folder": kept.get("songs") or console.preferences.chosen.song_folder,
        "latest": latest,
    }


@router.post("/pace/profile", dependencies=announced("pace"))
async def change_profile(device: Text, profile: Choices, console: Here) -> None:
    """Remember these figures for the device's wearer. Their others stay as they are."""
    if device not in console.room.seats.members:
        need_present(console, device)
    await _with_typed(console, wearer_of(console.room, device), profile)


@router.post("/pace/start", dependencies=announced("pace"))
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
    plan = read_workout(_workouts()[workout])
    need_present(console, heart, steps)
    wearer, heart_wearer = wearer_of(console.room, steps), wearer_of(console.room, heart)
    await _with_typed(console, wearer, profile)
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
            await keep(before.wearer, before.coach.memory)
        memory = await recall(console.roster, steps)
        own_folder = "" if folder == console.preferences.chosen.song_folder else folder
        await wearer.remember(console.roster, {"songs": own_folder})
        # Measuring can take minutes, in which a figure may be corrected or a device may go.
        person = await _with_typed(console, wearer, {})
        for each in (wearer, heart_wearer):
            each.need_device(_NOT_STARTED)
        need_present(console, heart, steps)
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
    await keep(pacing.wearer, pacing.coach.memory)


async def _with_typed(console: Console, wearer: Wearer, typed: Json) -> Profile:
    """A wearer's profile, once these figures are remembered. No default is ever stored."""
    stored = (await console.roster.profile(wearer.device)).get("pace", {})
    # A maximum can be taken away. Any other figure that is emptied keeps its stored value.
    given = {name: v for name, v in typed.items() if v is not None or name == "maximum_bpm"}
    profile = Profile.checked(stored | given, "The profile")
    if given:
        figures = profile.model_dump(include=profile.model_fields_set | {"version"})
        await wearer.remember(console.roster, {"pace": figures})
    return profile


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
