"""Naming several people at once: a group that has met before, and names that were mixed up."""

from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.store import people, sessions
from ensemble.store.database import in_store
from ensemble.store.visits import Fields

_MOST_OFFERED = 8


async def offered_groups(room: Room, roster: Roster) -> list[Fields]:
    """The latest groups, with the watch that each person would get if theirs were taken up."""
    present = roster.keeper.session
    here = {member.id for member in room.seats.members.values()}
    free = _guests(room)

    def read(db: Connection) -> list[Fields]:
        names = {person.id: person.name for person in people.everybody(db)}

        def described(place: sessions.Place) -> Fields:
            offered = place.device in free and place.person not in here
            return {
                "id": place.person,
                "name": names[place.person],
                "here": place.person in here,
                "device": place.device if offered else None,
            }

        return [
            group | {"people": [described(p) for p in sessions.places(db, group["session"])]}
            for group in sessions.recent_groups(db, _MOST_OFFERED, besides=present)
        ]

    return await in_store(read)


async def take_up_group(room: Room, roster: Roster, session: str, *, same_watches: bool) -> None:
    """Make a session's people the group, and perhaps give each the watch that they had.

    Nobody who has been named already loses their watch. All who are here get their old seats.
    """
    places = await in_store(lambda db: sessions.places(db, sessions.find_session(db, session)))
    await roster.change_setup({"people": [place.person for place in places]})
    for place in places if same_watches else ():
        if place.device in _guests(room) and not _watch_of(room, place.person):
            await roster.confirm(place.device, place.person)
    for place in places:
        if (device := _watch_of(room, place.person)) and place.seat is not None:
            room.seats.move(device, place.seat)
    room.changed()


async def correct_wearer(room: Room, roster: Roster, device: str, name: str | None) -> None:
    """Say who has worn a device all along. If they were named for another, the two were swapped."""
    if device not in room.devices:
        raise EnsembleError("That watch has left the room. Put its name right under How did it go.")
    keeper, members = roster.keeper, room.seats.members
    really = await in_store(lambda db: people.find_person(db, name).id) if name else None
    wrongly = members[device].id if device in members else None
    other = really and _watch_of(room, really)
    wearers = ({other: wrongly} if other else {}) | {device: really}
    stretches = {keeper.wearer_of(each): person for each, person in wearers.items()}
    await roster.settle()

    def reassign(db: Connection) -> None:
        for stretch, person in stretches.items():
            if stretch and keeper.session:
                sessions.reassign(db, keeper.session, stretch, person)

    await in_store(reassign)
    had = {members[each].id: _instrument(room, each) for each in wearers if each in members}
    for each, person in wearers.items():
        await roster.confirm(each, person)
    # Somebody who chose no instrument plays their seat's, and would lose it along with the seat.
    for each, person in wearers.items():
        instrument = had.get(person or "")
        if instrument and _instrument(room, each) not in (None, instrument):
            await roster.change_seat(room.seats.players[each].seat, {"instrument": instrument})


def _instrument(room: Room, device: str) -> str | None:
    part = room.seats.part_of(device)
    return part.settings.instrument if part else None


def _watch_of(room: Room, person: str) -> str | None:
    seats = room.seats
    worn = (device for device, member in seats.members.items() if member.id == person)
    return next((device for device in worn if device in seats.players), None)


def _guests(room: Room) -> list[str]:
    return [device for device in room.seats.players if device not in room.seats.members]
