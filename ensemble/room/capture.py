"""Gathers one device's samples for an activity that needs them whole."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Recording
from ensemble.room.observer import Observer
from ensemble.room.room import Room


class Capture(Observer):
    """Gathers one device's samples, during which it plays no notes."""

    def __init__(self, room: Room, device: str) -> None:
        if device not in room.devices or not room.devices[device].moves:
            raise EnsembleError(
                "That watch is not in the room. Switch it on, and wait for it to join."
            )
        self.claims = frozenset([device])
        self.shown: dict[str, Any] = {"device": device}
        self._room = room
        self._parts: list[Recording] = []

    def since(self, start: float) -> Recording | None:
        """The samples from this time on the room's clock."""
        device = self._room.devices.get(self.shown["device"])
        if not self._parts or not device:
            return None
        samples = Recording.join(self._parts)
        return samples[samples.t >= device.link.sync.to_device(start)] or None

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


@contextlib.contextmanager
def capturing(room: Room, device: str, name: str = "capture") -> Iterator[Capture]:
    """Capture a device for the length of the block."""
    if name in room.observers:
        raise EnsembleError("Another recording is under way. Wait for it to end.")
    capture = Capture(room, device)
    room.add(name, capture)
    try:
        yield capture
    finally:
        if room.observers.get(name) is capture:
            room.add(name, None)
