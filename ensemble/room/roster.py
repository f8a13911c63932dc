"""Every change of who plays with what. Each goes to its owner: a person, a seat or the room."""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from sqlite3 import Connection

from ensemble.errors import Code, EnsembleError
from ensemble.room.keeper import Keeper
from ensemble.room.members import Member, fitted, load_member
from ensemble.room.mix import Fader, Master
from ensemble.room.room import Room
from ensemble.room.score import open_score, warm_model
from ensemble.room.setup import PERSONAL, Setup
from ensemble.settings import word
from ensemble.store import models, people, setups
from ensemble.store.database import in_store
from ensemble.store.people import Person
from ensemble.store.visits import Fields


class Roster:
    """Files are opened away from the room's thread. A change that is wrong changes nothing."""

    def __init__(self, room: Room) -> None:
        self._room, self._seats = room, room.seats
        self._one_at_a_time = asyncio.Lock()
        self._guest_profiles: dict[str, Fields] = {}
        self._guest_changes: dict[str, Fields] = {}
        """What was chosen for each device's guest, which they may take along once they are named."""

    @property
    def keeper(self) -> Keeper:
        """What keeps the room's history."""
        if keeper := self._room.keeper:
            return keeper
        raise EnsembleError(
            "This room keeps no history.",
            cure="Close it, and open Ensemble in the usual way.",
            terminal_cure="Start one with `ensemble serve`.",
            code=Code.UNAVAILABLE,
        )

    async def settle(self) -> None:
        """Wait until the store holds the session so far."""
        if keeper := self._room.keeper:
            keeper.flush()
            await asyncio.to_thread(keeper.settle)

    def as_played(self) -> Setup:
        """The set-up as it sounds now: with any loan of the beat, and each member's own settings."""
        players = tuple(part.settings for part in self._seats.parts)
        played = self._room.beat.transport.model_dump() | {"ceiling": self._seats.ceiling}
        return self._seats.score.setup.model_copy(update=played | {"players": players})

    def to_save(self) -> Setup:
        """The room's own music, the seats, and who is in the group. It holds no copy of anybody."""
        setup = self._seats.score.setup
        seats = [player.model_dump() for player in setup.players]
        plain = [setups.cleared(seat) if seat["copy_of"] else seat for seat in seats]
        here = list(dict.fromkeys(member.id for member in self._seats.members.values()))
        return setup.changed({"players": plain, "people": here or setup.people})

    async def recall(self, setup: Setup) -> None:
        """Take another set-up. Its seats' settings go to guests, and members keep their own."""
        async with self._one_at_a_time:
            await self._open(setup)
            self._guest_changes.clear()

    async def change_setup(self, changes: Fields) -> None:
        """Change the room's settings. What this changes for a member is heard, and not stored."""
        if _fields(changes) == {"ceiling"}:
            await self._move_master(Master.checked(changes, ""))
            return
        async with self._one_at_a_time:
            played = self.as_played()
            wanted = played.changed(changes)
            setup = self._seats.score.setup
            guests = [player.model_dump() for player in setup.players]
            members = {}
            for seat, player in enumerate(wanted.players):
                before = played.players[seat].model_dump()
                changed = {name: v for name, v in player.model_dump().items() if v != before[name]}
                own, guests_own = self._by_owner(seat, changed)
                guests[seat] |= guests_own
                if own and (device := self._seats.device_in(seat)):
                    members[device] = await self._changed_member(device, own)
            chosen = wanted.model_dump(include=_fields(changes) - {"players"})
            await self._open(setup.changed(chosen | {"players": guests}), set(chosen))
            for device, member in members.items():
                self._renew(device, member)

    async def change_seat(self, seat: int, changes: Fields) -> None:
        """Change a seat. A member there is given the personal settings among these, and no others."""
        if changes and _fields(changes) <= Fader.model_fields.keys():
            await self._move_fader(seat, Fader.checked(changes, ""))
            return
        async with self._one_at_a_time:
            await self._change_seat(seat, changes)

    async def give_model(self, seat: int, path: Path | None, *, play_it: bool = True) -> None:
        """Give whoever has a seat the model in a file, or with none the room's own."""
        async with self._one_at_a_time:
            before = self._seats.parts[seat].settings
            name = str(path) if path else None
            model = await asyncio.to_thread(warm_model, name) if name else self._seats.score.model
            changes = fitted(before, model) | {"model": name}
            if name != before.model:
                # A set was taught at the player's own size and with their own arm.
                changes |= {"sensitivity": 1, "mirror": False}
            if play_it:
                changes["plays"] = "gestures"
            await self._change_seat(seat, changes)

    async def confirm(
        self, device: str, name: str | None, *, keep: bool = False, starts_on: str | None = None
    ) -> Person | None:
        """Say who wears a device, adding them if they are new. With no name it is a guest.

        With `keep`, what was just chosen for the guest fills in what the person has not chosen.
        Somebody new plays the way that `starts_on` names, unless that gave them a way or a model.
        """
        async with self._one_at_a_time:
            keeper = self.keeper
            if device not in self._room.devices:
                raise EnsembleError("That watch has left the room. Wait for it to come back.")
            kept = self.guest_changes(device) if keep else {}
            person, member = await in_store(lambda db: _fetch(db, name, kept, starts_on))
            if member and self._room.devices.get(device) and self._room.devices[device].moves:
                for other in self._other_watches(member, device):
                    keeper.confirm(other, None)
            keeper.confirm(device, member)
            self._guest_changes.pop(device, None)
            self._guest_profiles.pop(device, None)
            return person

    def guest_changes(self, device: str) -> Fields:
        """The personal settings that were chosen for a device's present guest."""
        return self._guest_changes.get(device, {})

    async def new_session(self) -> None:
        """End the session. In the next, everybody is a guest until they are confirmed."""
        async with self._one_at_a_time:
            self.keeper.end_session()
            self._guest_changes.clear()
            self._guest_profiles.clear()

    async def catch_up(self) -> None:
        """Follow the store, once people in it have been renamed, merged or erased."""
        async with self._one_at_a_time:
            for device, member in list(self._seats.members.items()):
                now = await in_store(partial(_reloaded, member=member))
                if not now or (now.id != member.id and self._other_watches(now, device)):
                    self.keeper.confirm(device, None)
                else:
                    self._renew(device, now, was=member.id)
            setup = self._seats.score.setup
            named = {*setup.people, *(player.copy_of for player in setup.players if player.copy_of)}
            erased = await in_store(lambda db: {p for p in named if not people.by_id(db, p)})
            await self._open(setup, erased=erased)

    async def profile(self, device: str) -> Fields:
        """What is remembered for a device's wearer. A guest's lasts as long as the session."""
        if member := self._seats.members.get(device):
            return await in_store(lambda db: people.find_person(db, member.id).profile)
        return self._guest_profiles.get(device, {})

    async def remember(self, device: str, changes: Fields) -> None:
        """Add to what is remembered for a device's wearer."""
        if member := self._seats.members.get(device):
            await in_store(lambda db: people.remember(db, member.id, changes))
        else:
            self._guest_profiles.setdefault(device, {}).update(changes)

    async def _move_master(self, master: Master) -> None:
        """It is heard at once, even while a slower change has its turn."""
        seats = self._seats
        seats.masters.append(master)
        self._room.changed()
        try:
            async with self._one_at_a_time:
                setup = seats.score.setup.changed(master.model_dump())
                self._room.change(replace(seats.score, setup=setup))
        finally:
            seats.masters.remove(master)
            self._room.changed()

    async def _move_fader(self, seat: int, fader: Fader) -> None:
        """It is heard at once, and then goes to its owners in its turn. No file is opened."""
        seats, changes = self._seats, fader.model_dump(exclude_none=True)
        seats.faders.append((seat, fader))
        seats.cast()
        self._room.changed()
        try:
            async with self._one_at_a_time:
                own, guests_own = self._by_owner(seat, changes)
                device, member = seats.device_in(seat), seats.member_in(seat)
                self._room.change(seats.score.mixed(seat, guests_own))
                if device and member and own:
                    self._renew(device, replace(member, own=member.own | own))
                    await in_store(lambda db: _store_settings(db, member.id, own))
                elif device and not member:
                    self._note_for_guest(device, guests_own)
        finally:
            seats.faders.remove((seat, fader))
            seats.cast()
            self._room.changed()

    def _note_for_guest(self, device: str, changes: Fields) -> None:
        personal = {name: value for name, value in changes.items() if name in PERSONAL}
        self._guest_changes.setdefault(device, {}).update(personal)

    async def _change_seat(self, seat: int, changes: Fields) -> None:
        device = self._seats.device_in(seat)
        wanted = self.as_played().with_player(seat, changes).players[seat]
        own, guests_own = self._by_owner(seat, wanted.model_dump(include=_fields(changes)))
        member = await self._changed_member(device, own) if device and own else None
        if guests_own:
            await self._open(self._seats.score.setup.with_player(seat, guests_own))
        if device and member:
            await in_store(lambda db: _store_settings(db, member.id, own))
            self._renew(device, member)
        elif device:
            self._note_for_guest(device, guests_own)

    def _by_owner(self, seat: int, changes: Fields) -> tuple[Fields, Fields]:
        """The changes that are a member's, and those that are the seat's or its guest's."""
        if not self._seats.member_in(seat):
            return {}, changes
        own = {name: value for name, value in changes.items() if name in (*PERSONAL, "name")}
        return own, {name: value for name, value in changes.items() if name not in own}

    async def _changed_member(self, device: str, changes: Fields) -> Member:
        member, part = self._seats.members[device], self._seats.part_of(device)
        assert part
        return await asyncio.to_thread(member.changed, changes, part, self._seats.score.model)

    def _renew(self, device: str, member: Member, was: str | None = None) -> None:
        """Take a member's new settings, unless their watch was forgotten in the meantime."""
        wearer = self._seats.members.get(device)
        if wearer and wearer.id == (was or member.id):
            self._room.wear(device, member)

    def _other_watches(self, member: Member, device: str) -> list[str]:
        """A person has one seat. A strap that takes none can be worn as well."""
        straps = [name for name, known in self._room.devices.items() if not known.moves]
        return [
            other
            for other, wearer in self._seats.members.items()
            if wearer.id == member.id and other not in (device, *straps)
        ]

    async def _open(
        self, setup: Setup, chosen: Collection[str] = (), erased: Collection[str] = ()
    ) -> None:
        """Play this set-up, less the erased people and the models in use that went with them."""
        before = self._seats.score.setup
        in_use = [before.model, *(player.model for player in before.players)]
        gone = [Path(path) for path in in_use if path and not Path(path).exists()]
        left = Setup.checked(setups.without(setup.model_dump(), erased, gone, Path()), "")
        self._room.change(await asyncio.to_thread(open_score, left), chosen)


def _fields(changes: Fields) -> set[str]:
    """The fields that these changes name, however they were typed."""
    return {str(word(name)) for name in changes}


def _fetch(
    db: Connection, name: str | None, kept: Fields, starts_on: str | None
) -> tuple[Person | None, Member | None]:
    if not name:
        return None, None
    is_new = not (people.by_id(db, name) or people.by_name(db, name))
    if is_new and starts_on and not kept.get("model"):
        kept = {"plays": starts_on} | kept
    person = people.find_person(db, name, create=True)
    has = {*person.settings, *(["model"] if models.model_of(db, person.id) else [])}
    _store_settings(db, person.id, {n: value for n, value in kept.items() if n not in has})
    person = people.find_person(db, person.id)
    return person, load_member(db, person)


def _reloaded(db: Connection, member: Member) -> Member | None:
    person = people.by_id(db, member.id)
    return load_member(db, person) if person else None


def _store_settings(db: Connection, person: str, changes: Fields) -> None:
    settings = {name: value for name, value in changes.items() if name in PERSONAL}
    person = people.find_person(db, person).id
    if "model" in settings:
        path = settings.pop("model")
        models.give_model(db, person, Path(path) if path else None)
    people.remember_settings(db, person, settings)
