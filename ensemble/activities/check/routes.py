"""The Self-check page."""

from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.activities.check.exercises import counts
from ensemble.activities.check.history import checks_of, delete_check
from ensemble.activities.check.live import Check, latest_check, run_check
from ensemble.activities.check.report import latest
from ensemble.console.announcing import announced
from ensemble.console.context import Console, Here, Json, Page, Text
from ensemble.console.wearers import latest_of, wearer_of
from ensemble.errors import EnsembleError
from ensemble.store import people
from ensemble.store.database import in_store
from ensemble.store.people import Person

router = APIRouter(prefix="/api")


@router.get("/check")
async def checks(person: str, console: Here, device: str = "") -> Json:
    """A person's checks, the newest first, and how the one that they just did on `device` ended."""
    ending = latest_of(console.room, device, Check.kind) or {}
    who = await _person(person)
    stored = await in_store(lambda db: checks_of(db, who))
    listed = [
        {"id": key, "when": each.when.isoformat(), "counts": counts(each.event.fields())}
        for key, each in reversed(stored.items())
    ]
    if listed and listed[0]["id"] == ending.get("id"):
        return {"checks": listed, "latest": latest([*stored.values()], who)}
    return {"checks": listed, "latest": ending if "problem" in ending else None}


@router.post("/check", dependencies=announced("check"))
async def check(console: Here, name: Text = "", device: Text = "", page: Page = None) -> Json:
    """Lead a person through the self-check, and say how it went. With no device, stop."""
    room = console.room
    if not device:
        room.claims.end(room.claims.find(Check))
        return {}
    if name.strip():
        await console.roster.confirm(device, await _not_elsewhere(console, name.strip(), device))
    wearer, member = wearer_of(room, device), room.seats.members.get(device)
    if not member:
        raise EnsembleError("Say who is checking first.")
    person = await _person(member.id)
    wearer.need_device("the check was not started")
    room.silence(on=False)
    wearer.latest.pop(Check.kind, None)
    try:
        await run_check(room, device, page=page)
        found = await latest_check(console.roster, person)
    except EnsembleError as error:
        wearer.latest[Check.kind] = {"problem": error.for_a_page}
        raise
    *_, newest = await in_store(lambda db: checks_of(db, person))
    wearer.latest[Check.kind] = {"id": newest}
    return found


@router.post("/check/delete", dependencies=announced("check"))
async def delete(person: Text, check: Text) -> None:
    """Take a check out of a person's history."""
    await in_store(lambda db: delete_check(db, people.find_person(db, person), check))


@router.post("/people/goal", dependencies=announced("check"))
async def goal(name: Text, days: Annotated[int, Body(ge=1, le=7)]) -> None:
    """Set on how many days a week a person means to check."""
    await in_store(lambda db: people.remember(db, people.find_person(db, name).id, {"goal": days}))


async def _person(name: str) -> Person:
    return await in_store(lambda db: people.find_person(db, name))


async def _not_elsewhere(console: Console, name: str, device: str) -> str:
    """The person follows the watch. A name that is on another watch was left there by mistake."""
    seats = console.room.seats
    person = await in_store(lambda db: people.by_id(db, name) or people.by_name(db, name))
    for other in seats.players.keys() & seats.members.keys() - {device}:
        if person and seats.members[other].id == person.id:
            raise EnsembleError(
                f"{person.name} is wearing another watch. Choose that one, or another name."
            )
    return name
