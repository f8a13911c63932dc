"""Which devices give a heart rate, so that no workout starts without one."""

from typing import Any

from ensemble.links.wire import Heart
from ensemble.room.listener import Listener

_FRESH_S = 10.0


class Hearts(Listener):
    """When each device last sent a rate or some ECG."""

    def __init__(self) -> None:
        self._heard: dict[str, float] = {}

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """A rate of 0 is a strap that has not found the heart."""
        if heart.bpm or heart.ecg:
            self._heard[device] = now

    def beating(self, now: float) -> list[str]:
        """The devices that give a heart rate now."""
        return [device for device, at in self._heard.items() if now - at < _FRESH_S]

    def on_tick(self, now: float) -> None:
        """Forget those that have stopped."""
        self._heard = {device: self._heard[device] for device in self.beating(now)}

    def view(self, now: float) -> dict[str, Any]:
        """The devices that a workout can use."""
        return {"devices": self.beating(now)}
