"""The Self-check page."""

from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.activities.check.live import Check, latest_check, run_check
from ensemble.console.context import Console, Here, Json, Page, Text
from ensemble.errors import EnsembleError
from ensemble.store import people
from ensemble.store.database import in_store

router = APIRouter(prefix="/api")


@router.post("/check")
async def check(console: Here, name: Text = "", device: Text = "", page: Page = None) -> Json:
    """Lead a person through the self-check, and say how it went. With no device, stop."""
    if not device:
        console.room.claims.end(console.room.claims.find(Check))
        return {}
    person = await console.roster.confirm(device, await _who_checks(console, name.strip(), device))
    assert person
    console.room.silence(on=False)
    await run_check(console.room, device, page=page)
    return await latest_check(console.roster, person)


@router.post("/people/goal")
async def goal(name: Text, days: Annotated[int, Body(ge=1, le=7)]) -> None:
    """Set on how many days a week a person means to check."""
    await in_store(lambda db: people.remember(db, people.find_person(db, name).id, {"goal": days}))


async def _who_checks(console: Console, name: str, device: str) -> str:
    """The person follows the watch. A name that is on another watch was left there by mistake."""
    seats = console.room.seats
    if not name and device not in seats.members:
        raise EnsembleError("Say who is checking first.")
    if not name:
        return seats.members[device].id
    person = await in_store(lambda db: people.by_id(db, name) or people.by_name(db, name))
    for other in seats.players.keys() & seats.members.keys() - {device}:
        if person and seats.members[other].id == person.id:
            raise EnsembleError(
                f"{person.name} is wearing another watch. Choose that one, or another name."
            )
    return name
