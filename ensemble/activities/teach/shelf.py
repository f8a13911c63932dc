"""The gesture sets in the home folder. Each take belongs to whoever was recorded."""

import asyncio
from pathlib import Path

from ensemble.files import named
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.sets import Take
from ensemble.room.keeper import Keeper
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


async def keep_take(room: Room, name: str, device: str, take: Take) -> str:
    """Save a take as its wearer's, and give the file's name."""
    folder = folder_of(name)
    file = await asyncio.to_thread(folder.add, take)
    if keeper := room.observers.find(Keeper):
        keeper.claim(device, folder.path / file)
        await asyncio.to_thread(keeper.settle)
    return file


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
