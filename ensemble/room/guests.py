"""The settings that were chosen for guests, which they take along once they are named."""

from ensemble.room.room import Room
from ensemble.room.setup import PERSONAL, Setup
from ensemble.store.visits import Fields

_SUIT_ANY_ARM = ("instrument", "volume", "plays")


class GuestSettings:
    """They are kept by wearer and not by device, so that the next to wear it finds none."""

    def __init__(self, room: Room) -> None:
        self._room = room
        self._chosen: dict[str, Fields] = {}

    def of(self, device: str) -> Fields:
        """What was chosen for a device's present guest."""
        return self._chosen.get(self._key(device), {})

    def note(self, device: str, changes: Fields) -> None:
        """Add the personal settings among these changes."""
        personal = {name: value for name, value in changes.items() if name in PERSONAL}
        self._chosen.setdefault(self._key(device), {}).update(personal)

    def to_keep(self, device: str) -> Fields:
        """What replaces a person's own. Having no model or no range is no reason to lose one."""
        return {name: value for name, value in self.of(device).items() if value is not None}

    def seat_without(self, device: str) -> Setup:
        """The set-up, less what was fitted to the arm of this guest, such as a range or a model."""
        setup, player = self._room.seats.score.setup, self._room.seats.players.get(device)
        fitted = self.of(device).keys() - _SUIT_ANY_ARM
        if not player or not fitted:
            return setup
        seats = [seat.model_dump() for seat in setup.players]
        seats[player.seat] = setup.players[player.seat].model_dump(exclude=fitted)
        return setup.changed({"players": seats})

    def forget(self, device: str) -> None:
        """A device's guest has been named."""
        self._chosen.pop(self._key(device), None)

    def clear(self) -> None:
        """Forget every guest's."""
        self._chosen.clear()

    def _key(self, device: str) -> str:
        keeper = self._room.keeper
        return (keeper and keeper.wearer_of(device)) or device
