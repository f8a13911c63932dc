"""The Walk and Pace pages, and simulated people for trying any page."""

import asyncio
import importlib
import itertools
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Body

from ensemble.console.context import Console, Flag, Here, Json, Text, in_store
from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.pace.coach import Coach, Memory
from ensemble.pace.library import Song
from ensemble.pace.plan import SHIPPED, Profile, read_workout
from ensemble.room.keeper import Keeper
from ensemble.room.pacing import Pacing
from ensemble.room.simulated import simulate
from ensemble.room.walking import Walking, WalkSettings
from ensemble.store import people
from ensemble.walk.gait import FEWEST_STEPS, Baseline

router = APIRouter(prefix="/api")
Fields = Annotated[Json, Body(embed=True)]


@router.post("/simulate")
async def add_simulated(
    kind: Annotated[Literal["player", "walker", "exerciser", "none"], Body(embed=True)],
    console: Here,
) -> Json:
    """Bring a simulated person in, or with `none` send them all away."""
    if kind == "none":
        while console.simulated:
            console.simulated.popitem()[1].cancel()
        return {}
    here = {name for name, task in console.simulated.items() if not task.done()}
    if len(here) >= 5:
        raise EnsembleError("Five simulated people are here already.")
    device = next(name for n in itertools.count(1) if (name := f"simulated-{kind}-{n}") not in here)
    console.simulated[device] = asyncio.create_task(simulate(console.server, kind, device))
    return {"device": device}


@router.post("/walk/start")
async def start_walk(
    device: Text, settings: Fields, console: Here, new_baseline: Flag = False
) -> None:
    """Start a walk against the person's baseline, or a silent one that is to be their baseline."""
    chosen = WalkSettings.checked(
        settings | ({"condition": "silence", "beat": "off"} if new_baseline else {}), ""
    )
    _present(console, device)
    kept = None if new_baseline else (await _recall(console, device)).get("walk")
    console.room.add("walk", None)
    console.room.add(
        "walk", Walking(console.room, device, chosen, Baseline(**kept) if kept else None)
    )


@router.post("/walk/change")
async def change_walk(settings: Fields, console: Here) -> None:
    """Change what the walker hears."""
    if walking := console.room.find(Walking):
        walking.feedback.settings = walking.feedback.settings.changed(settings)


@router.post("/walk/stop")
async def stop_walk(console: Here, new_baseline: Flag = False) -> Json:
    """End the walk and give its results. It can be kept as the person's baseline."""
    if not (walking := console.room.find(Walking)):
        return {}
    console.room.add("walk", None)
    if new_baseline:
        if not (baseline := walking.gait.own_baseline()):
            raise EnsembleError(
                f"A baseline needs more than {FEWEST_STEPS} steps. Walk for half a minute."
            )
        await _remember(console, min(walking.claims), {"walk": asdict(baseline)})
    return walking.gait.results()


@router.get("/pace")
async def pace_choices(console: Here, device: str = "") -> Json:
    """The workouts, and what is remembered for the device's wearer."""
    kept = await _recall(console, device)
    return {
        "workouts": await asyncio.to_thread(_workout_titles),
        "profile": kept.get("pace") or Profile().model_dump(),
        "folder": kept.get("songs", ""),
    }


@router.post("/pace/start")
async def start_pace(
    workout: Text,
    heart: Text,
    steps: Text,
    profile: Fields,
    console: Here,
    folder: Text = "",
    paper: Flag = False,
) -> Json:
    """Start a workout, to the songs in a folder or else to the engine's own music."""
    if workout not in _workouts():
        raise EnsembleError("That workout is no longer there.")
    plan, person = read_workout(_workouts()[workout]), Profile.checked(profile, "The profile")
    _present(console, heart, steps)
    found: Json = {"songs": [], "skipped": []}
    if folder.strip():
        place = Path(folder.strip().strip("\"'")).expanduser().absolute()
        found = await console.jobs.run("Listening to the songs", "pace", "library", place)
    # Loaded only now, since it is large; and on a thread, since it is slow.
    await asyncio.to_thread(importlib.import_module, "scipy.signal")
    await steer_pace("stop", console)
    memory = Memory(**(await _recall(console, steps)).get("pace_memory", {}))
    await _remember(console, steps, {"pace": person.model_dump(), "songs": folder})
    coach = Coach(plan, person, [Song(**song) for song in found["songs"]], memory, paper=paper)
    console.room.silence(on=False)
    console.room.add("pace", Pacing(console.room, coach, heart, steps, paper=paper))
    return {"songs": len(found["songs"]), "skipped": found["skipped"]}


@router.post("/pace/{action}")
async def steer_pace(action: Literal["skip", "like", "dislike", "stop"], console: Here) -> None:
    """Skip or rate the song, or end the workout."""
    if not (pacing := console.room.find(Pacing)):
        return
    if action == "stop":
        console.room.add("pace", None)
    elif action == "skip":
        pacing.coach.skip()
    else:
        pacing.coach.rate(1 if action == "like" else -1)
    await _remember(console, pacing.stepper, {"pace_memory": asdict(pacing.coach.memory)})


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


def _present(console: Console, *devices: str) -> None:
    if not all(device in console.room.devices for device in devices):
        raise EnsembleError(
            "That sensor is not in the room. Switch it on, and wait for it to join."
        )


def _wearer(console: Console, device: str) -> people.Person | None:
    keeper = console.room.find(Keeper)
    return keeper.person(device) if keeper else None


async def _recall(console: Console, device: str) -> Json:
    """The profile of the device's wearer. A guest's lasts as long as the room."""
    if person := _wearer(console, device):
        return await in_store(lambda db: people.find_person(db, person.id).profile)
    return console.guests.get(device, {})


async def _remember(console: Console, device: str, changes: Json) -> None:
    if person := _wearer(console, device):
        await in_store(lambda db: people.remember(db, person.id, changes))
    else:
        console.guests.setdefault(device, {}).update(changes)
