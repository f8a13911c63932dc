"""Who wears each device, and what is remembered for them."""

import asyncio
from dataclasses import replace
from functools import partial
from sqlite3 import Connection

from ensemble.errors import Code, EnsembleError
from ensemble.room.keeper import Keeper
from ensemble.room.members import (
    Member,
    admit,
    first_sound,
    load_member,
    note_settings,
    store_settings,
)
from ensemble.room.room import Room
from ensemble.room.setup_editor import SetupEditor
from ensemble.store import people, reassigning, remembered
from ensemble.store.database import in_store
from ensemble.store.people import Person
from ensemble.store.visits import Fields


class Roster(SetupEditor):
    """Names the wearers. It takes turns with the changes of settings, whose owners it changes."""

    def __init__(self, room: Room) -> None:
        super().__init__(room)
        self._unkept_profiles: dict[str, Fields] = {}
        """By device, in a room that keeps no history."""
        self._absent: dict[str, str | None] = {}
        """For each of the group who was said not to be here, the session that they miss."""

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

    @property
    def absent(self) -> set[str]:
        """The people whom this session does not wait for."""
        session = self._room.keeper.session if self._room.keeper else None
        return {person for person, missed in self._absent.items() if missed == session}

    def set_absent(self, person: str, *, absent: bool) -> None:
        """Say that one of the group is not here today, or that they are after all."""
        self._absent.pop(person, None)
        if absent:
            self._absent[person] = self.keeper.session
        self._room.changed()

    async def settle(self) -> None:
        """Wait until the store holds the session so far."""
        if keeper := self._room.keeper:
            keeper.flush()
            await asyncio.to_thread(keeper.settle)

    async def confirm(
        self,
        device: str,
        name: str | None,
        *,
        keep: bool = False,
        starts_on: str | None = None,
        new: bool = False,
        even_if_away: bool = False,
    ) -> Person | None:
        """Say who wears a device, by id or name. With no name it is a guest.

        Somebody who is unknown is added, and so is a namesake who is `new`. All that was played,
        typed and recorded for a guest becomes theirs, and with `keep` so do the guest's settings.
        Somebody new, or a guest with no gestures of their own, plays the way that `starts_on` names.
        """
        async with self._one_at_a_time:
            keeper = self.keeper
            if device not in self._room.devices and not even_if_away:
                raise EnsembleError("That watch has left the room. Wait for it to come back.")
            if not name:
                await self._make_guest(device, starts_on)
                return None
            kept = self._guests.to_keep(device) if keep else {}
            guest = None if device in self._seats.members else keeper.wearer_of(device)
            player = self._seats.players.get(device)
            card = self._seats.score.setup.players[player.seat] if player else None

            def take_on(db: Connection) -> tuple[Person, Member]:
                person = admit(db, name, new=new, starts_on=None if "model" in kept else starts_on)
                store_settings(db, person.id, first_sound(db, person, card, self._as_set_up))
                if guest:
                    note_settings(db, guest, kept)
                    reassigning.move(db, {guest: person.id})
                store_settings(db, person.id, kept)
                person = people.find_person(db, person.id)
                return person, load_member(db, person)

            await self.settle()
            person, member = await in_store(take_on)
            if kept:
                await self._open(self._guests.seat_without(device))
            self._guests.forget(device)
            self._seat_member(device, member)
            await self._label_namesakes()
            return person

    async def new_session(self) -> None:
        """End the session. In the next, everybody is a guest until they are confirmed."""
        async with self._one_at_a_time:
            self.keeper.end_session()
            self._guests.clear()
            self._absent.clear()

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
        """What is remembered for a device's wearer. A guest's parts may lack some fields."""
        if member := self._seats.members.get(device):
            return await in_store(lambda db: people.find_person(db, member.id).profile)
        if self._room.keeper and (wearer := self._room.keeper.wearer_of(device)):
            return await in_store(lambda db: remembered.profile_of(db, wearer))
        return self._unkept_profiles.get(device, {})

    async def remember(self, device: str, changes: Fields, usual: Fields | None = None) -> None:
        """Set parts of what is remembered for a device's wearer, whoever they turn out to be.

        A value that is only as in `usual` never replaces one of a person who is named later.
        """
        if not (keeper := self._room.keeper):
            self._unkept_profiles.setdefault(device, {}).update(changes)
            return
        if not keeper.wearer_of(device):
            # A device that waits for a seat has no wearer until something is kept for it.
            keeper.on_result(device, remembered.Remembered())
        wearer = keeper.wearer_of(device)
        assert wearer
        await self.settle()
        await in_store(lambda db: remembered.remember(db, wearer, changes, usual))

    async def _make_guest(self, device: str, starts_on: str | None) -> None:
        self.keeper.confirm(device, None)
        if (
            starts_on
            and (player := self._seats.players.get(device))
            and not self._guests.of(device)
        ):
            setup = self._seats.score.setup
            seat = setup.players[player.seat]
            if seat.plays == "gestures" and not seat.model:
                await self._open(setup.with_player(player.seat, {"plays": starts_on}))

    def _seat_member(self, device: str, member: Member) -> None:
        """A watch that is here takes the person from any other. One that is away does not."""
        self._absent.pop(member.id, None)
        others, here = self._other_watches(member, device), self._room.devices.get(device)
        for other in others if here and here.moves else ():
            self.keeper.confirm(other, None)
        self.keeper.confirm(device, member)
        if others and not here:
            self.keeper.confirm(device, None)

    async def _label_namesakes(self) -> None:
        """Somebody who was alone with their name is given a number once it is shared."""
        labels = await in_store(people.labels)
        for device, member in list(self._seats.members.items()):
            if (label := labels.get(member.id, member.name)) != member.name:
                self._renew(device, replace(member, name=label))

    def _other_watches(self, member: Member, device: str) -> list[str]:
        """A person has one seat. A strap that takes none can be worn as well."""
        straps = [name for name, known in self._room.devices.items() if not known.moves]
        return [
            other
            for other, wearer in self._seats.members.items()
            if wearer.id == member.id and other not in (device, *straps)
        ]


def _reloaded(db: Connection, member: Member) -> Member | None:
    person = people.by_id(db, member.id)
    return load_member(db, person) if person else None
