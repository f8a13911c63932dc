"""Gathers one device's samples for an activity that needs them whole."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import HAND_AXES, Body
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Recording
from ensemble.room.observer import Observer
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


class Capture(Observer):
    """Gathers one device's samples, during which it plays no notes."""

    def __init__(self, room: Room, device: str) -> None:
        if device not in room.devices or not room.devices[device].moves:
            raise EnsembleError(
                "That watch is not in the room. Switch it on, and wait for it to join."
            )
        self.claims = frozenset([device])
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

    def view(self, now: float) -> dict[str, Any]:
        """What is being recorded."""
        return self.shown

    def close(self) -> None:
        """Whoever still waits for the samples gets none."""
        self._stopped = True


_Kind = TypeVar("_Kind", bound=Capture)


def capturing(room: Room, device: str, name: str = "capture") -> AbstractContextManager[Capture]:
    """Capture a device for the length of the block."""
    return under_way(room, Capture(room, device), name)


@contextmanager
def under_way(room: Room, capture: _Kind, name: str = "capture") -> Iterator[_Kind]:
    """Have a capture in the room for the length of the block."""
    if name in room.observers.named:
        raise EnsembleError("Another recording is under way. Wait for it to end.")
    room.add(name, capture)
    try:
        yield capture
    finally:
        if room.observers.named.get(name) is capture:
            room.remove(name)
