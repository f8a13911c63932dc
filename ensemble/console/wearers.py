"""Who wears each device, in a form that tells one wearer from the next."""

from collections import Counter

from ensemble.room.listener import Listener, View
from ensemble.room.room import Room


class Wearers(Listener):
    """A person is known by their id, and a guest by their device and its count of handovers."""

    def __init__(self, room: Room) -> None:
        self.handovers: Counter[str] = Counter()
        """How often each device has changed hands. Naming its guest is no handover."""
        self._room = room

    def on_handover(self, device: str) -> None:
        """Count it."""
        self.handovers[device] += 1

    def view(self, now: float) -> View:
        """The known wearers' ids and the handovers, by device. Both outlast a dropout."""
        people = {device: member.id for device, member in self._room.seats.members.items()}
        return {"people": people, "handovers": dict(self.handovers)}
