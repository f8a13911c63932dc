"""Who wears each device, in a form that tells one wearer from the next."""

from collections import Counter

from ensemble.errors import Code, EnsembleError
from ensemble.room.listener import Listener, View
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.store import remembered
from ensemble.store.database import in_store
from ensemble.store.visits import Fields


class Wearer:
    """Whoever has a device until it changes hands. A guest who is named is the same wearer.

    Work that awaits anything holds one of these, since by then the device may be another's.
    """

    def __init__(self, room: Room, device: str) -> None:
        self.device = device
        self.handed_over = False
        self.latest: dict[str, View] = {}
        """How their last go at each activity ended, for its page."""
        self._room = room
        self._last_id: str | None = None

    @property
    def id(self) -> str | None:
        """What they are kept under in the store, whoever they turn out to be."""
        if self.handed_over:
            return self._last_id
        return self._room.keeper.wearer_of(self.device) if self._room.keeper else None

    def hand_over(self) -> None:
        """The device is about to be somebody else's."""
        self._last_id, self.handed_over = self.id, True

    def need_device(self, otherwise: str) -> None:
        """Refuse if the device has changed hands, and say what follows from that."""
        if self.handed_over:
            raise EnsembleError(f"The watch changed hands, so {otherwise}.", code=Code.STOPPED)

    async def remember(self, roster: Roster, changes: Fields) -> None:
        """Set parts of their profile, even if the device has changed hands."""
        if not self.handed_over:
            await roster.remember(self.device, changes)
        elif wearer := self.id:
            await roster.settle()
            await in_store(lambda db: remembered.remember(db, wearer, changes))


class Wearers(Listener):
    """Each device's present wearer. A page knows a guest by the device's count of handovers."""

    def __init__(self, room: Room) -> None:
        self.present: dict[str, Wearer] = {}
        self._handovers: Counter[str] = Counter()
        self._room = room

    def on_handover(self, device: str) -> None:
        """The next wearer starts with nothing of this one's."""
        self._handovers[device] += 1
        if wearer := self.present.pop(device, None):
            wearer.hand_over()

    def view(self, now: float) -> View:
        """The known wearers' ids and the handovers, by device. Both outlast a dropout."""
        ids = {device: member.id for device, member in self._room.seats.members.items()}
        return {"people": ids, "handovers": dict(self._handovers)}


def wearer_of(room: Room, device: str) -> Wearer:
    """Whoever has a device now."""
    return _present(room).setdefault(device, Wearer(room, device))


def latest_of(room: Room, device: str, activity: str) -> View | None:
    """How the last go of a device's present wearer at an activity ended, if they have had one."""
    wearer = _present(room).get(device)
    return wearer.latest.get(activity) if wearer else None


def _present(room: Room) -> dict[str, Wearer]:
    wearers = room.events.find(Wearers)
    assert wearers
    return wearers.present
