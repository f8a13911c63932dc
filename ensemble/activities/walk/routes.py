"""The Walk page."""

import asyncio
from dataclasses import asdict

from fastapi import APIRouter

from ensemble.activities.walk.baseline import BaselineWalk
from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.gait import FEWEST_STEPS, Baseline
from ensemble.activities.walk.live import Walking
from ensemble.console.announcing import announced
from ensemble.console.context import (
    Choices,
    Flag,
    Here,
    Json,
    Text,
    need_present,
)
from ensemble.console.wearers import latest_of, wearer_of
from ensemble.errors import EnsembleError

router = APIRouter(prefix="/api")
_LOOK_S = 0.05


@router.get("/walk")
async def walk_choices(console: Here, device: str = "") -> Json:
    """Whether the device's wearer has a baseline, and how their last walk ended."""
    latest = latest_of(console.room, device, Walking.kind)
    return {"has_baseline": "walk" in await console.roster.profile(device), "latest": latest}


@router.post("/walk/baseline", dependencies=announced("walk"))
async def record_baseline(device: Text, console: Here) -> Json:
    """Record a silent walk until it ends by itself, and keep it as the person's baseline."""
    need_present(console, device)
    walk = console.room.slot.start(BaselineWalk(console.room, device))
    while not walk.outcome:
        await asyncio.sleep(_LOOK_S)
    if walk.found:
        await walk.wearer.remember(console.roster, {"walk": asdict(walk.found)})
    elif walk.outcome == "finished":
        raise EnsembleError(
            "Too few steps were felt. Check that the sensor is firm on the lower back, and try again."
        )
    return {"kept": bool(walk.found)}


@router.post("/walk/start")
async def start_walk(
    device: Text, settings: Choices, console: Here, new_baseline: Flag = False
) -> None:
    """Start a walk against the person's baseline, or a silent one that is to be their baseline."""
    chosen = WalkSettings.checked(
        settings | ({"condition": "silence", "beat": "off"} if new_baseline else {}), ""
    )
    need_present(console, device)
    wearer = wearer_of(console.room, device)

    async def with_baseline() -> Walking:
        kept = None if new_baseline else (await console.roster.profile(device)).get("walk")
        wearer.need_device("the walk was not started")
        return Walking(console.room, device, chosen, Baseline(**kept) if kept else None)

    await console.room.slot.prepare(Walking.kind, Walking.title, with_baseline())


@router.post("/walk/change")
async def change_walk(settings: Choices, console: Here) -> None:
    """Change what the walker hears."""
    if walking := console.room.slot.playing(Walking):
        walking.change(settings)


@router.post("/walk/stop", dependencies=announced("walk"))
async def stop_walk(console: Here, new_baseline: Flag = False) -> Json:
    """End the walk and give its results. It can be kept as the person's baseline."""
    walking = console.room.slot.playing(Walking)
    if walking and new_baseline:
        walking.found = walking.gait.own_baseline()
    console.room.slot.stop(Walking.kind)
    if not walking:
        return {}
    if new_baseline:
        if not walking.found:
            raise EnsembleError(
                f"A baseline needs more than {FEWEST_STEPS} steps. Walk for half a minute."
            )
        await walking.wearer.remember(console.roster, {"walk": asdict(walking.found)})
    return walking.gait.results()
