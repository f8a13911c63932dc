"""Recording takes from a live watch, and trying a model out."""

import asyncio
from typing import Any

from ensemble.activities.teach.misses import Misses
from ensemble.errors import EnsembleError
from ensemble.gestures.bounds import MARGIN, STILL, find_movement
from ensemble.gestures.cutting import cut
from ensemble.gestures.gesture import Gesture, Model
from ensemble.gestures.sets import REST, Take
from ensemble.gestures.signals import HZ
from ensemble.gestures.vetting import LONGEST_S
from ensemble.motion.recording import Recording
from ensemble.music.sounds import default_sounds
from ensemble.room.capture import Capture, worn_body
from ensemble.room.claims import Claimant
from ensemble.room.room import Room
from ensemble.sound.commands import PREVIEW, Strike

COUNT, COUNT_S = 3, 0.7
_LEAD_IN_S, _STILL_S, _REST_S = 0.6, 0.9, 10.0
_PATIENCE_S = 6.0
"""How long a take waits for a movement to begin, or to come back from a hold."""
_CLEAR_SIZE = 0.6


async def record_take(
    room: Room, device: str, label: str, page: str | None = None, into: str = ""
) -> Take:
    """Count down, and record until the movement has ended. A rest lasts ten seconds.

    `into` names the set that it is for, which pages show.
    """
    with room.claims.holding(Capture(room, device, page)) as capture:
        go = room.now + 0.1 + COUNT * COUNT_S
        capture.shown |= {"label": label, "go": go, "name": into}
        for count in range(COUNT):
            room.strike(Strike(go - (COUNT - count) * COUNT_S, PREVIEW, "pulse"))
        room.strike(Strike(go, PREVIEW, "bells", 79, 0.8))
        while room.now < go + (_REST_S if label == REST else LONGEST_S + _PATIENCE_S):
            await asyncio.sleep(0.1)
            so_far = capture.since(go - _LEAD_IN_S)
            if label == REST or room.now < go + 1.2:
                continue
            if await asyncio.to_thread(_has_ended, so_far, room.now - go):
                break
        samples = capture.since(go - _LEAD_IN_S)
    if not samples or samples.seconds < 1:
        raise EnsembleError(
            "The watch sent nothing during the recording. Move it closer, and try again."
        )
    return Take(label, capture.as_worn(samples).shifted(-samples.t[0]))


def _has_ended(samples: Recording | None, waited_s: float) -> bool:
    """Whether the arm is back and still, or has been still for too long to wait."""
    overdue = waited_s > _PATIENCE_S
    if not samples or samples.seconds < 1.5:
        return overdue
    movement = find_movement(samples, samples.gravity)
    if movement.size < (STILL if overdue else _CLEAR_SIZE):
        return overdue
    still_s = (len(movement.acc) - MARGIN - movement.end) / HZ
    if still_s < _STILL_S:
        return False
    pieces = cut(samples)
    return bool(pieces[-1].t[-1] < samples.t[-1] - 0.2) if pieces else still_s > _PATIENCE_S


class Trial(Claimant):
    """Plays one device through a model that no seat has yet, and says what it made of each movement."""

    kind, gives_way = "trial", True

    def __init__(
        self, room: Room, device: str, name: str, model: Model, page: str | None = None
    ) -> None:
        self.name, self.page = name, page
        self.claims = frozenset([device])
        self._room, self._body = room, worn_body(room, device)
        self._last: dict[str, Any] = {}
        self.use(model)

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
                if misses := self._room.events.find(Misses):
                    misses.keep(device, found.start, found.end)

    def on_restart(self, device: str) -> None:
        """Listen anew."""
        if device in self.claims:
            self._listener = self._model.listener(self._body)

    def use(self, model: Model) -> None:
        """Try this model from now on."""
        self._model, self._listener = model, model.listener(self._body)
        self._sounds = default_sounds(model.labels, "marimba")

    def view(self, now: float) -> dict[str, Any]:
        """The last movement."""
        return {
            "device": min(self.claims),
            "name": self.name,
            "page": self.page,
            "gestures": self._model.labels,
            **self._last,
        }
