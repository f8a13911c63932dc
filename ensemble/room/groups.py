"""Naming several people at once: a group that has met before, and names that were mixed up."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.room.members import admit
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.store import people, reassigning, sessions
from ensemble.store.database import in_store
from ensemble.store.visits import Fields

_MOST_OFFERED = 8


async def offered_groups(room: Room, roster: Roster) -> list[Fields]:
    """The latest groups, with the watch that each person would get if theirs were taken up."""
    present = roster.keeper.session
    here = {member.id for member in room.seats.members.values()}
    free, absent = _guests(room), roster.absent

    def read(db: Connection) -> list[Fields]:
        names = people.labels(db)

        def described(place: sessions.Place) -> Fields:
            offered = place.device in free and place.person not in here | absent
            return {
                "id": place.person,
                "name": names[place.person],
                "here": place.person in here,
                "absent": place.person in absent,
                "device": place.device if offered else None,
            }

        return [
            group | {"people": [described(p) for p in sessions.places(db, group["session"])]}
            for group in sessions.recent_groups(db, _MOST_OFFERED, besides=present)
        ]

    return await in_store(read)


async def take_up_group(room: Room, roster: Roster, session: str, *, same_watches: bool) -> None:
    """Make a session's people the group, and perhaps give each the watch that they had.

    Nobody who has been named already loses their watch, and nobody who is absent is given one.
    All who are here get their old seats.
    """
    places = await in_store(lambda db: sessions.places(db, sessions.find_session(db, session)))
    await roster.change_setup({"people": [place.person for place in places]})
    for place in places if same_watches else ():
        awaited = place.person not in roster.absent and not _watch_of(room, place.person)
        if awaited and place.device in _guests(room):
            await roster.confirm(place.device, place.person, keep=True)
    for place in places:
        if (device := _watch_of(room, place.person)) and place.seat is not None:
            room.seats.move(device, place.seat)
    room.changed()


async def correct_wearer(
    room: Room,
    roster: Roster,
    device: str,
    name: str | None,
    *,
    new: bool = False,
    starts_on: str | None = None,
) -> None:
    """Say who has worn a device all along. If they were named for another, the two were swapped.

    The name is taken as `Roster.confirm` takes it.
    """
    keeper, members = roster.keeper, room.seats.members
    if device not in room.devices:
        raise EnsembleError("That watch has left the room. Put its name right under How did it go.")
    is_watch, really = room.devices[device].moves, None
    if name:
        really = await in_store(lambda db: admit(db, name, new=new, starts_on=starts_on).id)
    wrongly = members[device].id if device in members else None
    # A strap is worn as well as a watch, so it was swapped with none.
    other = _watch_of(room, really) if really and is_watch else None
    wearers = ({other: wrongly} if other else {}) | {device: really}
    # A guest's stretch moves as they are confirmed.
    stretches = {keeper.wearer_of(each) or "": wearers[each] for each in wearers if each in members}
    async with correcting(room, roster, wearers):
        await in_store(lambda db: reassigning.move(db, stretches))


@asynccontextmanager
async def correcting(
    room: Room, roster: Roster, wearers: dict[str, str | None]
) -> AsyncIterator[None]:
    """Around a correction of the store: these devices' stretches then go on under these people.

    What was begun under a wrong name, with that person's figures, ends first and so moves too.
    """
    members = room.seats.members
    misnamed = [each for each in wearers if each in members and members[each].id != wearers[each]]
    for device in misnamed:
        room.hand_over(device)
    await roster.settle()
    yield
    for device in misnamed:
        room.seats.unname(device)
    room.changed()
    for device, person in wearers.items():
        await roster.confirm(device, person, keep=True, even_if_away=True)


def _watch_of(room: Room, person: str) -> str | None:
    seats = room.seats
    worn = (device for device, member in seats.members.items() if member.id == person)
    return next((device for device in worn if device in seats.players), None)


def _guests(room: Room) -> list[str]:
    return [device for device in room.seats.players if device not in room.seats.members]
