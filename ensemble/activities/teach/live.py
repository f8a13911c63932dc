"""Recording takes from a live watch, and trying a model out."""

import asyncio
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.gestures.bounds import MARGIN, find_movement
from ensemble.gestures.gesture import Gesture, Model
from ensemble.gestures.sets import REST, Take
from ensemble.gestures.windows import HZ
from ensemble.motion.recording import Recording
from ensemble.music.sounds import default_sounds
from ensemble.room.capture import capturing, worn_body
from ensemble.room.observer import Observer
from ensemble.room.room import Room
from ensemble.sound.commands import PREVIEW, Strike

COUNT, COUNT_S = 3, 0.7
_LEAD_IN_S, _LONGEST_S, _STILL_S, _REST_S = 0.6, 6.0, 0.9, 10.0
_CLEAR_SIZE = 0.6


async def record_take(room: Room, device: str, label: str) -> Take:
    """Count down, and record until the movement has ended. A rest lasts ten seconds."""
    with capturing(room, device) as capture:
        go = room.now + 0.1 + COUNT * COUNT_S
        capture.shown |= {"label": label, "go": go}
        for count in range(COUNT):
            room.strike(Strike(go - (COUNT - count) * COUNT_S, PREVIEW, "pulse"))
        room.strike(Strike(go, PREVIEW, "bells", 79, 0.8))
        while room.now < go + (_REST_S if label == REST else _LONGEST_S):
            await asyncio.sleep(0.1)
            so_far = capture.since(go - _LEAD_IN_S)
            if label != REST and so_far and room.now > go + 1.2 and _has_ended(so_far):
                break
        samples = capture.since(go - _LEAD_IN_S)
    if not samples or samples.seconds < 1:
        raise EnsembleError(
            "The watch sent nothing during the take. Move it closer, and try again."
        )
    return Take(label, capture.as_worn(samples).shifted(-samples.t[0]))


def _has_ended(samples: Recording) -> bool:
    if samples.seconds < 1.5:
        return False
    movement = find_movement(samples, samples.gravity)
    return movement.size > _CLEAR_SIZE and len(movement.acc) - MARGIN - movement.end > _STILL_S * HZ


class Trial(Observer):
    """Plays one device through a model that no seat has yet, and says what it made of each movement."""

    def __init__(self, room: Room, device: str, model: Model) -> None:
        self.claims = frozenset([device])
        self._room, self._model = room, model
        self._body = worn_body(room, device)
        self._listener = model.listener(self._body)
        self._sounds = default_sounds(model.labels, "marimba")
        self._last: dict[str, Any] = {}

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Sound each gesture at once."""
        if device not in self.claims:
            return
        for found in self._listener.feed(samples):
            if isinstance(found, Gesture):
                pitch = self._sounds[found.label].pitch(self._room.beat.scale)
                self._room.strike(Strike(now, PREVIEW, "marimba", pitch, found.strength))
                self._last = {"at": now, "gesture": found.label, "confidence": found.confidence}
            else:
                self._last = {"at": now, "reason": found.reason}

    def on_restart(self, device: str) -> None:
        """Listen anew."""
        if device in self.claims:
            self._listener = self._model.listener(self._body)

    def view(self, now: float) -> dict[str, Any]:
        """The last movement."""
        return {"device": min(self.claims), **self._last}
