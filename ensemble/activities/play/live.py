"""Play in a room: each seated player's movements become notes, in their own way of playing."""

from typing import Any

from ensemble.activities.play.by_gestures import ByGestures
from ensemble.activities.play.by_reach import ByReach
from ensemble.activities.play.by_strokes import ByStrokes
from ensemble.activities.play.performer import Performer
from ensemble.motion.recording import Recording
from ensemble.room.listener import Listener
from ensemble.room.room import Room

_PERFORMERS: dict[str, type[Performer]] = {
    "gestures": ByGestures,
    "strokes": ByStrokes,
    "reach": ByReach,
}


class Play(Listener):
    """Listens to every seated device that no other activity has taken."""

    urgent = True

    def __init__(self, room: Room) -> None:
        self._room = room
        self._performers: dict[str, Performer] = {}

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Play what these samples decide."""
        part = self._room.seats.part_of(device)
        if not part or not self._room.may_play(device):
            self.on_restart(device)
            return
        if device not in self._performers:
            self._performers[device] = _PERFORMERS[part.settings.plays](self._room, device)
        try:
            self._performers[device].feed(samples)
        except Exception:
            self.on_restart(device)
            raise

    def on_restart(self, device: str) -> None:
        """Forget the device's movement so far."""
        if performer := self._performers.pop(device, None):
            performer.let_go()

    def on_handover(self, device: str) -> None:
        """What was learnt of one arm says nothing of the next."""
        self.on_restart(device)

    def on_change(self) -> None:
        """Start afresh for whoever has left their seat, or plays in another way."""
        for device, performer in list(self._performers.items()):
            if not performer.still_fits():
                self.on_restart(device)

    def on_pause(self) -> None:
        """End the held notes. What has been learnt of each arm is kept."""
        for performer in self._performers.values():
            performer.let_go()

    def view(self, now: float) -> dict[str, Any]:
        """Each player's place and range."""
        return {device: performer.view() for device, performer in self._performers.items()}

    def close(self) -> None:
        """Leave no note held."""
        for device in list(self._performers):
            self.on_restart(device)
