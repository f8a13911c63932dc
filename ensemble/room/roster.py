"""Every change of who plays with what. Each goes to its owner: a person, a seat or the room."""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from sqlite3 import Connection

from ensemble.errors import Code, EnsembleError
from ensemble.room.guests import GuestSettings
from ensemble.room.keeper import Keeper
from ensemble.room.members import (
    Member,
    admit,
    first_sound,
    fitted,
    load_member,
    note_settings,
    store_settings,
)
from ensemble.room.mix import Fader, Master
from ensemble.room.room import Room
from ensemble.room.score import open_score, warm_model
from ensemble.room.setup import PERSONAL, SEATS, Setup
from ensemble.settings import word
from ensemble.store import people, reassigning, remembered, setups
from ensemble.store.database import in_store
from ensemble.store.people import Person
from ensemble.store.visits import Fields


class Roster:
    """Files are opened away from the room's thread. A change that is wrong changes nothing."""

    def __init__(self, room: Room) -> None:
        self._room, self._seats = room, room.seats
        self._one_at_a_time = asyncio.Lock()
        self._guests = GuestSettings(room)
        self._as_set_up = room.seats.score.setup
        """The set-up as it was opened, before any guest changed a seat."""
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

    def as_played(self) -> Setup:
        """The set-up as it is now: with any loan of the beat, and each member's own settings.

        A way of playing is the player's own choice, though a piece may have them on strokes.
        """
        players = tuple(map(self._seats.as_chosen, range(SEATS)))
        played = self._room.beat.transport.model_dump() | {"ceiling": self._seats.ceiling}
        return self._seats.score.setup.model_copy(update=played | {"players": players})

    def to_save(self) -> Setup:
        """The room's own music, the seats, and who is in the group. It holds no copy of anybody.

        Mute is for the moment, and is not saved.
        """
        setup = self._seats.score.setup
        seats = [player.model_dump(exclude={"mute"}) for player in setup.players]
        plain = [setups.cleared(seat) if seat["copy_of"] else seat for seat in seats]
        here = list(dict.fromkeys(member.id for member in self._seats.members.values()))
        return setup.changed({"players": plain, "people": here or setup.people})

    async def recall(self, setup: Setup) -> None:
        """Take another set-up. Its seats' settings go to guests, and members keep their own."""
        async with self._one_at_a_time:
            await self._open(setup)
            self._as_set_up = setup
            self._guests.clear()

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

    def guest_changes(self, device: str) -> Fields:
        """The personal settings that were chosen for a device's present guest."""
        return self._guests.of(device)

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
                    await in_store(lambda db: store_settings(db, member.id, own))
                elif device and not member:
                    self._guests.note(device, guests_own)
        finally:
            seats.faders.remove((seat, fader))
            seats.cast()
            self._room.changed()

    async def _change_seat(self, seat: int, changes: Fields) -> None:
        device = self._seats.device_in(seat)
        wanted = self.as_played().with_player(seat, changes).players[seat]
        own, guests_own = self._by_owner(seat, wanted.model_dump(include=_fields(changes)))
        member = await self._changed_member(device, own) if device and own else None
        if guests_own:
            await self._open(self._seats.score.setup.with_player(seat, guests_own))
        if device and member:
            await in_store(lambda db: store_settings(db, member.id, own))
            self._renew(device, member)
        elif device:
            self._guests.note(device, guests_own)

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


def _reloaded(db: Connection, member: Member) -> Member | None:
    person = people.by_id(db, member.id)
    return load_member(db, person) if person else None
