"""The gesture sets in the home folder. Each take belongs to whoever was recorded."""

import asyncio
import itertools
from pathlib import Path

from ensemble.console.context import Console, Json
from ensemble.console.wearers import Wearer
from ensemble.files import named, names_in
from ensemble.gestures.folder import SetFolder, set_aside_among
from ensemble.gestures.sets import Take
from ensemble.gestures.vetting import SetAside
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.store import belongings, models
from ensemble.store.database import in_store


def folder_of(name: str) -> SetFolder:
    """The set of this name."""
    return SetFolder(named("sets", name))


def model_of(name: str) -> Path:
    """Where a set's model is kept."""
    return named("sets", name) / models.SET_MODEL


async def keep_take(room: Room, name: str, wearer: Wearer, take: Take) -> str:
    """Save a take as its wearer's, and give the file's name. It is never the next wearer's."""
    folder, otherwise = folder_of(name), "the example was not kept"
    wearer.need_device(otherwise)
    file = await asyncio.to_thread(folder.add, take)
    if wearer.handed_over:
        (folder.path / file).unlink()
    wearer.need_device(otherwise)
    if keeper := room.keeper:
        keeper.claim(wearer.device, folder.path / file)
        await asyncio.to_thread(keeper.settle)
    return file


async def set_aside(name: str) -> dict[str, SetAside]:
    """The takes of a set that are not learnt from, by their files' names."""
    return await asyncio.to_thread(lambda: set_aside_among(folder_of(name).takes()))


async def own_sets(room: Room, device: str) -> list[str]:
    """The sets that hold takes of a device's wearer, and of no other known person."""
    if not (keeper := room.keeper):
        return []
    await asyncio.to_thread(keeper.settle)
    owners, guests = await in_store(lambda db: (belongings.owners(db), belongings.guests(db)))
    member = room.seats.members.get(device)
    own = {path for path, owner in owners.items() if member and owner == member.id}
    own |= {path for path, guest in guests.items() if keeper.device_worn(*guest) == device}
    theirs, others = (
        {path.parent for path in paths if path.is_file()} for paths in (own, set(owners) - own)
    )
    return [name for name in names_in("sets") if named("sets", name) in theirs - others]


async def set_for(room: Room, device: str) -> str:
    """The set to teach a device's wearer in: their own, or else a new one that is named for them."""
    part = room.seats.part_of(device)
    if own := await own_sets(room, device):
        in_use = [name for name in own if part and part.settings.model == str(model_of(name))]
        return (in_use or own)[0]
    known = room.seats.members.get(device) or (part and part.settings)
    wearer = known.name[:50] if known else "Guest"
    taken = {name.casefold() for name in names_in("sets")}
    names = itertools.chain([wearer], (f"{wearer} ({number})" for number in itertools.count(2)))
    return next(name for name in names if name.casefold() not in taken)


async def train(console: Console, name: str) -> Json:
    """Train a set's model in a process of its own, and give what `ensemble train` reports."""
    return await console.jobs.run("Training", "train", named("sets", name), "--out", model_of(name))


async def delete_take(name: str, file: str) -> None:
    """Take a take out of its set. It still belongs to the same person."""
    folder = folder_of(name)
    await in_store(
        lambda db: belongings.moved(db, folder.path / Path(file).name, folder.delete(file))
    )


async def recorded_device(room: Room, name: str) -> str | None:
    """The device that is now worn by the person who made a set's latest take."""
    owners, folder = await in_store(belongings.owners), folder_of(name).path
    people = [owner for path, owner in owners.items() if path.parent == folder]
    devices = {member.id: device for device, member in room.seats.members.items()}
    return devices.get(people[-1]) if people else None


async def hand_round(room: Room, roster: Roster, name: str) -> None:
    """Give a set's new model to those who play its old one, unless it is only lent to them."""
    path = model_of(name)
    await in_store(lambda db: models.note_teachers(db, path))
    teachers = await in_store(lambda db: models.teachers_of(db, path.read_bytes()))
    for seat, part in enumerate(room.seats.parts):
        member = room.seats.member_in(seat)
        only_lent = member and teachers and member.id not in teachers
        if part.settings.model == str(path) and not only_lent:
            await roster.give_model(seat, path, play_it=False)
    await roster.catch_up()
