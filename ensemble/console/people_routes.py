"""Who is known, and who wears what."""

from sqlite3 import Connection
from typing import Annotated

from fastapi import APIRouter, Body, Query

from ensemble.console.context import Flag, Here, Json, Text
from ensemble.gestures.ways import Way
from ensemble.room import groups
from ensemble.store import belongings, people, sessions
from ensemble.store.database import in_store
from ensemble.store.people import Person

router = APIRouter(prefix="/api")
_SHOWN_SESSIONS = 100
StartsOn = Annotated[Way | None, Body()]


@router.get("/people")
async def everybody(all_sessions: bool = False) -> Json:
    """The people, and the latest sessions or all of them."""

    def read(db: Connection) -> Json:
        shown = _as_listed(db)
        listed = [
            shown[person.id]
            | {"profile": person.profile | {"sets": belongings.sets_of(db, person.id)}}
            for person in people.everybody(db)
            if person.id in shown
        ]
        latest = sessions.list_sessions(db, -1 if all_sessions else _SHOWN_SESSIONS)
        more = sessions.count_sessions(db) - len(latest)
        return {"people": listed, "sessions": latest, "more_sessions": more}

    return await in_store(read)


@router.get("/people/called")
async def called(name: Annotated[str, Query(max_length=200)], console: Here) -> Json:
    """Those who have this name already, for a page to ask whether it means one of them."""
    await console.roster.settle()

    def read(db: Connection) -> list[Json]:
        shown = _as_listed(db)
        return [shown[person.id] for person in people.all_called(db, name) if person.id in shown]

    return {"people": await in_store(read)}


@router.get("/people/offered")
async def offered(console: Here) -> Json:
    """Who might wear each guest's watch: its last wearer, one of the group, or anybody known."""
    seats = console.room.seats
    here = {seats.members[device].id for device in seats.players if device in seats.members}
    guests = [device for device in seats.players if device not in seats.members]
    group_ids, absent = seats.score.setup.people, console.roster.absent

    def read(db: Connection) -> Json:
        known = _as_listed(db)
        group = {person.id for each in group_ids if (person := people.by_id(db, each))}
        last = sessions.last_wearers(db, guests)
        return {
            "last_wearers": {
                device: known[who] for device, who in last.items() if who not in here | absent
            },
            "people": [
                person | {"in_group": who in group, "here": who in here, "absent": who in absent}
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
    plays: StartsOn = None,
    new: Flag = False,
) -> None:
    """Say who wears a device now. With no name, it is a guest. Somebody new starts on `plays`."""
    await console.roster.confirm(device, name.strip() or None, keep=keep, starts_on=plays, new=new)


@router.get("/people/groups")
async def recent_groups(console: Here) -> Json:
    """The groups that have met lately, the latest first."""
    return {"groups": await groups.offered_groups(console.room, console.roster)}


@router.post("/people/group")
async def same_group(session: Text, console: Here, same_watches: Flag = True) -> None:
    """Take up the group of an earlier session."""
    await groups.take_up_group(console.room, console.roster, session, same_watches=same_watches)


@router.post("/people/absent")
async def absent(name: Text, console: Here, on: Flag = True) -> None:
    """Stop waiting for one of the group in this session, or wait for them again."""
    person = await in_store(lambda db: people.find_person(db, name))
    console.roster.set_absent(person.id, absent=on)


@router.post("/people/correct")
async def correct(
    device: Text, console: Here, name: Text = "", plays: StartsOn = None, new: Flag = False
) -> None:
    """Say who has really worn a device since it was last named. With no name, it was a guest."""
    await groups.correct_wearer(
        console.room, console.roster, device, name.strip() or None, new=new, starts_on=plays
    )


@router.post("/people/rename")
async def rename(name: Text, new_name: Text, console: Here, namesake: Flag = False) -> Json:
    """Give a person another name. With `namesake`, it may be one that somebody else has."""
    person = await in_store(
        lambda db: people.rename(db, people.find_person(db, name), new_name, namesake=namesake)
    )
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


def _as_listed(db: Connection) -> dict[str, Json]:
    """Everybody by id, with what tells them from a namesake."""
    labels, played = people.labels(db), sessions.attendance(db)
    return {
        person.id: _named(person)
        | {"label": labels.get(person.id, person.name)}
        | played.get(person.id, {"sessions": 0, "last_played": None})
        for person in people.everybody(db)
    }


def _named(person: Person) -> Json:
    return {"id": person.id, "name": person.name}
