"""Who is known, and who wears what."""

from sqlite3 import Connection
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.console.context import Flag, Here, Json, Text
from ensemble.gestures.ways import Way
from ensemble.room import groups
from ensemble.store import belongings, people, sessions
from ensemble.store.database import in_store
from ensemble.store.people import Person

router = APIRouter(prefix="/api")
_SHOWN_SESSIONS = 100


@router.get("/people")
async def everybody() -> Json:
    """The people, and the latest sessions."""

    def read(db: Connection) -> Json:
        listed = [
            _named(person)
            | {"profile": person.profile | {"sets": belongings.sets_of(db, person.id)}}
            for person in people.everybody(db)
        ]
        return {"people": listed, "sessions": sessions.list_sessions(db, _SHOWN_SESSIONS)}

    return await in_store(read)


@router.get("/people/offered")
async def offered(console: Here) -> Json:
    """Who might wear each guest's watch: its last wearer, one of the group, or anybody known."""
    seats = console.room.seats
    here = {seats.members[device].id for device in seats.players if device in seats.members}
    guests = [device for device in seats.players if device not in seats.members]
    group_ids = seats.score.setup.people

    def read(db: Connection) -> Json:
        known = {person.id: _named(person) for person in people.everybody(db)}
        group = {person.id for each in group_ids if (person := people.by_id(db, each))}
        last = sessions.last_wearers(db, guests)
        return {
            "last_wearers": {device: known[who] for device, who in last.items() if who not in here},
            "people": [
                person | {"in_group": who in group, "here": who in here}
                for who, person in known.items()
            ],
        }

    changed = [device for device in guests if console.roster.guest_changes(device)]
    return await in_store(read) | {"changed_guests": changed}


@router.post("/people/confirm")
async def confirm(
    device: Text,
    console: Here,
    name: Text = "",
    keep: Flag = False,
    plays: Annotated[Way | None, Body()] = None,
) -> None:
    """Say who wears a device now. With no name, it is a guest. Somebody new starts on `plays`."""
    await console.roster.confirm(device, name.strip() or None, keep=keep, starts_on=plays)


@router.get("/people/groups")
async def recent_groups(console: Here) -> Json:
    """The groups that have met lately, the latest first."""
    return {"groups": await groups.offered_groups(console.room, console.roster)}


@router.post("/people/group")
async def same_group(session: Text, console: Here, same_watches: Flag = True) -> None:
    """Take up the group of an earlier session."""
    await groups.take_up_group(console.room, console.roster, session, same_watches=same_watches)


@router.post("/people/correct")
async def correct(device: Text, console: Here, name: Text = "") -> None:
    """Say who has really worn a device since it was last named. With no name, it was a guest."""
    await groups.correct_wearer(console.room, console.roster, device, name.strip() or None)


@router.post("/people/rename")
async def rename(name: Text, new_name: Text, console: Here) -> Json:
    """Give a person another name."""
    person = await in_store(lambda db: people.rename(db, people.find_person(db, name), new_name))
    await console.roster.catch_up()
    return _named(person)


@router.post("/people/merge")
async def merge(name: Text, into: Text, console: Here) -> Json:
    """Make one person of two."""
    person = await in_store(
        lambda db: people.merge(db, people.find_person(db, name), people.find_person(db, into))
    )
    await console.roster.catch_up()
    return _named(person)


@router.post("/sessions/new")
async def new_session(console: Here) -> None:
    """End this session. In the next, everybody is a guest until confirmed."""
    await console.roster.new_session()


def _named(person: Person) -> Json:
    return {"id": person.id, "name": person.name}
