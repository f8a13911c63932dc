"""Gathers one device's samples for an activity that needs them whole."""

from typing import Any

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import HAND_AXES, Body
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Recording
from ensemble.room.claims import Claimant
from ensemble.room.room import Room


def worn_body(room: Room, device: str) -> Body:
    """How a device is worn, with nothing else of its player's settings."""
    part = room.seats.part_of(device)
    return Body(hand=part.settings.hand) if part else Body()


def as_worn(body: Body, samples: Recording) -> Recording:
    """A device's samples on our axes, whichever way round its player wears it."""
    turn = axes_matrix(HAND_AXES[body.hand])
    gyro = None if samples.gyro is None else samples.gyro @ turn
    return Recording(samples.t, samples.acc @ turn, gyro)


class Capture(Claimant):
    """Gathers one device's samples, during which it plays no notes."""

    kind = "capture"

    def __init__(self, room: Room, device: str, page: str | None = None) -> None:
        if device not in room.devices or not room.devices[device].moves:
            raise EnsembleError(
                "That watch is not in the room. Switch it on, and wait for it to join."
            )
        self.claims, self.page = frozenset([device]), page
        self.shown: dict[str, Any] = {"device": device}
        self._room, self._body = room, worn_body(room, device)
        self._parts: list[Recording] = []
        self._stopped = False

    def since(self, start: float) -> Recording | None:
        """The samples from this time on the room's clock."""
        if self._stopped:
            raise EnsembleError("It was stopped before its end, and nothing was kept.")
        device = self._room.devices.get(self.shown["device"])
        if not self._parts or not device:
            return None
        samples = Recording.join(self._parts)
        return samples[samples.t >= device.link.sync.to_device(start)] or None

    def as_worn(self, samples: Recording) -> Recording:
        """The samples on our axes, whichever way round the player wears the device."""
        return as_worn(self._body, samples)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Keep the device's samples."""
        if device in self.claims:
            self._parts.append(samples)

    def on_restart(self, device: str) -> None:
        """Samples on an earlier clock cannot be joined to those that follow."""
        if device in self.claims:
            self._parts = []

    def on_pause(self) -> None:
        """A recording with a hole in it is of no use."""
        if self.rests:
            self._room.claims.end(self)

    def view(self, now: float) -> dict[str, Any]:
        """What is being recorded."""
        return self.shown

    def close(self) -> None:
        """Whoever still waits for the samples gets none."""
        self._stopped = True


class Fitting(Capture):
    """A capture that fits a watch to its wearer. It is silent and uncounted, so a pause may hold it."""

    rests = False
