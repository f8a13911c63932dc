"""The Self-check page."""

from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.activities.check.live import latest_check, run_check
from ensemble.console.context import Here, Json, Text, in_store
from ensemble.errors import EnsembleError
from ensemble.room import wearers
from ensemble.store import people

router = APIRouter(prefix="/api")


@router.post("/check")
async def check(console: Here, name: Text = "", device: Text = "") -> Json:
    """Lead a person through the self-check, and say how it went. With no device, stop."""
    if not device:
        console.room.add("check", None)
        return {}
    if not (person := await wearers.confirm(console.server, device, name.strip() or None)):
        raise EnsembleError("Say who is checking first.")
    console.room.silence(on=False)
    await run_check(console.room, device)
    return await latest_check(console.server, person)


@router.post("/people/goal")
async def goal(name: Text, days: Annotated[int, Body(ge=1, le=7)]) -> None:
    """Set on how many days a week a person means to check."""
    await in_store(lambda db: people.remember(db, people.find_person(db, name).id, {"goal": days}))
