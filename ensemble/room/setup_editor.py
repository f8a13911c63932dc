"""Every change of a setting. Each goes to its owner: a person, a seat or the room."""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from ensemble.room.guests import GuestSettings
from ensemble.room.members import Member, fitted, store_changes, store_settings
from ensemble.room.mix import Fader, Master
from ensemble.room.room import Room
from ensemble.room.score import open_score, warm_model
from ensemble.room.setup import PERSONAL, SEATS, Setup
from ensemble.settings import word
from ensemble.store import setups
from ensemble.store.database import in_store
from ensemble.store.visits import Fields


class SetupEditor:
    """Files are opened away from the room's thread. A change that is wrong changes nothing."""

    def __init__(self, room: Room) -> None:
        self._room, self._seats = room, room.seats
        self._one_at_a_time = asyncio.Lock()
        self._guests = GuestSettings(room)
        self._as_set_up = room.seats.score.setup
        """The set-up as it was opened, before any guest changed a seat."""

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

    def guest_changes(self, device: str) -> Fields:
        """The personal settings that were chosen for a device's present guest."""
        return self._guests.of(device)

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
            wearer = self._room.keeper.wearer_of(device) if self._room.keeper else None
            await in_store(lambda db: store_changes(db, member.id, wearer, own))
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
