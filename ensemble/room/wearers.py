"""Brings a person's settings to their seat, and keeps what is changed there."""

import asyncio
from pathlib import Path
from urllib.parse import unquote

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.music.sounds import SOUND_FILES
from ensemble.room.keeper import Keeper
from ensemble.room.server import Server
from ensemble.room.setup import PlayerSetup
from ensemble.store.database import opened
from ensemble.store.people import Person, find_person, model_path, remember, unpack_model
from ensemble.store.visits import Fields

_PERSONAL = {"instrument", "sensitivity", "off", "mirror", "hand", "sounds"}
_NOBODY: Fields = {"sensitivity": 1, "off": (), "mirror": False, "sounds": {}, "model": None}


def keeper_of(server: Server) -> Keeper:
    """The room's keeper."""
    if keeper := server.room.find(Keeper):
        return keeper
    raise EnsembleError("This room keeps no history. Start one with `ensemble serve`.")


async def confirm(server: Server, device: str, name: str | None) -> Person | None:
    """Say who wears a device, adding them if they are new. With no name it is a guest."""
    keeper, player = keeper_of(server), server.room.play.players.get(device)
    if device not in server.room.devices:
        raise EnsembleError("That watch has left the room. Wait for it to come back.")
    person, settings = await asyncio.to_thread(_fetch, name) if name else (None, {})
    if player:
        seat, before = player.seat, keeper.in_seats.get(player.seat)
        reset = _NOBODY if before and (not person or person.id != before.id) else {}
        named = {"name": person.name if person else f"Player {seat + 1}"}
        await server.change(lambda setup: setup.with_player(seat, reset | settings | named))
        keeper.in_seats[seat] = person
    keeper.confirm(device, person)
    if player:
        await keep_seat(server, player.seat)
    return person


async def keep_seat(server: Server, seat: int) -> None:
    """Remember a seat's settings and model for the person who is confirmed in it."""
    keeper, play = server.room.find(Keeper), server.room.play
    for player in list(play.players.values()):
        if player.seat == seat and keeper and (person := keeper.person(player.device)):
            chosen = play.score.parts[seat].player
            await asyncio.to_thread(_keep, person, chosen, chosen.model or play.score.setup.model)


async def start_afresh(server: Server) -> None:
    """End the session. The seats of confirmed people are cleared for whoever comes next."""
    keeper = keeper_of(server)
    for seat in [seat for seat, person in keeper.in_seats.items() if person]:
        await clear_seat(server, seat)
    keeper.end_session()


async def clear_seat(server: Server, seat: int) -> None:
    """Take a person's name, model and settings off a seat."""
    cleared = _NOBODY | {"name": f"Player {seat + 1}"}
    await server.change(lambda setup: setup.with_player(seat, cleared))
    keeper_of(server).in_seats.pop(seat, None)


def _fetch(name: str) -> tuple[Person, Fields]:
    with opened() as db:
        person = find_person(db, name, create=True)
        if "seat" not in person.profile:
            return person, {}
        model, seat = unpack_model(db, person.id), person.profile["seat"]
    sounds = {gesture: _here(sound) for gesture, sound in seat.get("sounds", {}).items()}
    found = {gesture: sound for gesture, sound in sounds.items() if sound}
    return person, seat | {"model": model and str(model), "sounds": found}


def _here(sound: str) -> str | None:
    """The sound, if it can be played on this machine, which may not be the one that it was set on."""
    if not sound.lower().endswith(SOUND_FILES):
        return sound
    places = (Path(sound), home() / "sounds" / sound.replace("\\", "/").rsplit("/", 1)[-1])
    return next((str(place) for place in places if place.is_file()), None)


def _keep(person: Person, seat: PlayerSetup, model: str | None) -> None:
    with opened() as db:
        changes = {"seat": seat.model_dump(include=_PERSONAL)}
        path = Path(model) if model else None
        if path != model_path(person.id):
            db.execute(
                "UPDATE people SET model = ? WHERE id = ?", (path and path.read_bytes(), person.id)
            )
        if path and path.parent.parent == home() / "sets":
            sets = {*find_person(db, person.id).profile.get("sets", []), unquote(path.parent.name)}
            remember(db, person.id, {"sets": sorted(sets)})
        remember(db, person.id, changes)
