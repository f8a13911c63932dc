"""Which way round each device was measured to be worn, and for how long that holds."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ensemble.gestures.gesture import HAND_AXES
from ensemble.links.way_round import WayRound
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Floats, G, Recording
from ensemble.notices import notice

if TYPE_CHECKING:
    from ensemble.room.room import Room

AWAY_S = 300.0
"""A device that is silent for longer may have been strapped on anew."""
_BREAK_S = 2.0
_HANDS = {hand: axes_matrix(axes) for hand, axes in HAND_AXES.items()}


@dataclass
class _Answer:
    way: WayRound
    heard: float


class Wearing:
    """An answer is of one device on one arm, so it is never stored.

    It takes the place of the player's `hand`, which stays as it is for another day. Whoever hears
    the samples turns them by `hand`, so they are handed on as that setting expects them.
    """

    def __init__(self, room: "Room") -> None:
        self._room = room
        self._answers: dict[str, _Answer] = {}

    def settle(self, device: str, way: WayRound) -> None:
        """Use this answer from now on."""
        self._answers[device] = _Answer(way, self._room.now)
        self._start_afresh(device)

    def forget(self, device: str, because: str | None = None) -> None:
        """Go back to the device's own axes. With a reason, the therapist is told."""
        if self._answers.pop(device, None):
            self._start_afresh(device)
            if because:
                text = f"Which way round {device} is worn is forgotten, as {because}."
                whose = self._room.reception.plainly_called(device)
                plain = f"{whose}: which way round the watch is worn is forgotten, as {because}."
                self._room.say(notice("way_round_forgotten", text, plain, device=device))

    def put_right(self, device: str, samples: Recording) -> Recording:
        """A device's samples as the room should hear them."""
        if not (answer := self._answers.get(device)):
            return samples
        silent_s, answer.heard = self._room.now - answer.heard, self._room.now
        if silent_s > AWAY_S:
            self.forget(device, "it has been away")
        elif silent_s > _BREAK_S and _unit_was_mended(answer.way, samples):
            self.forget(device, "its unit has changed")
        else:
            return answer.way.applied(samples, self._hand(device).T)
        return samples

    def as_sent(self, device: str, samples: Recording) -> Recording:
        """Samples that the room has heard, as the device sent them."""
        answer = self._answers.get(device)
        return answer.way.undone(samples, self._hand(device).T) if answer else samples

    def view(self, device: str) -> dict[str, Any] | None:
        """The device's answer, if it has one."""
        if not (answer := self._answers.get(device)):
            return None
        way = answer.way
        return {
            "axes": way.written,
            "as_set": np.array_equal(way.axes, self._hand(device)),
            "mirrored": way.mirrored,
            "sides_measured": way.sides_measured,
            "gravity_g": round(way.gravity_g, 2),
            "scale": way.scale,
            "faults": way.faults,
        }

    def _hand(self, device: str) -> Floats:
        part = self._room.seats.part_of(device)
        return _HANDS[part.settings.hand if part else "+y"]

    def _start_afresh(self, device: str) -> None:
        """The jump from the old axes to the new must not be heard as a movement."""
        self._room.events.tell(lambda listener: listener.on_restart(device))


def _unit_was_mended(way: WayRound, samples: Recording) -> bool:
    """Whether the samples are nearer to 1 g without the answer's scale than with it."""
    size_g = max(float(np.median(np.linalg.norm(samples.acc, axis=1))) / G, 1e-6)
    return abs(math.log(size_g)) < abs(math.log(size_g * way.scale))
