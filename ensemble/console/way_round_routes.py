"""“Which way round?”: leads a player through the poses, and gives the room the answer."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.console.context import Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.links.way_round import Pose, axes_shown, held, way_round
from ensemble.motion.recording import Recording
from ensemble.room.capture import Fitting
from ensemble.room.room import Room

router = APIRouter(prefix="/api/way-round")
POSES_S = {"rest": 2.0, "raise": 3.0, "tip": 3.0}
PATIENCE_S = 4.0
"""How much longer a slow arm is given to come to each pose."""
_AGAIN_S = 0.25


@router.post("")
async def measure(
    device: Text, console: Here, sides: Annotated[bool, Body()] = False
) -> Json | None:
    """Settle a device's axes from two poses. With `sides`, a third measures left and right."""
    room = console.room
    with room.claims.holding(_Posing(room, device)) as posing:
        for name in [*POSES_S][: 3 if sides else 2]:
            await posing.wait_for(name)
        samples = posing.as_sent(posing.began)
        assert samples
    room.wearing.settle(device, way_round(posing.poses, samples))
    return room.wearing.view(device)


@router.post("/stop")
async def stop(console: Here) -> None:
    """End the poses early, and change nothing."""
    console.room.claims.end(console.room.claims.find(_Posing))


@router.post("/undo")
async def undo(device: Text, console: Here) -> None:
    """Go back to the device's own axes."""
    console.room.wearing.forget(device)


class _Posing(Fitting):
    """The poses so far. Its view tells the page which to ask for, and until when."""

    kind = "way_round"

    def __init__(self, room: Room, device: str) -> None:
        super().__init__(room, device)
        self.began = room.now
        self.poses: list[Pose] = []
        self._device = device

    def as_sent(self, since: float) -> Recording | None:
        samples = self.since(since)
        return self._room.wearing.as_sent(self._device, samples) if samples else None

    async def wait_for(self, name: str) -> None:
        """Ask for a pose, and take it as soon as its time is up and it is good."""
        asked = self._room.now
        until = asked + POSES_S[name]
        self.shown |= {"pose": name, "until": until}
        await asyncio.sleep(POSES_S[name])
        while True:
            samples = self.as_sent(asked)
            try:
                poses = [*self.poses, held(samples)]
                axes_shown(poses)
            except EnsembleError as refusal:
                if self._room.now > until + PATIENCE_S:
                    raise EnsembleError(
                        refusal.cause,
                        cure=f"{refusal.cure} {self._warning()}".strip(),
                        code=refusal.code,
                    ) from None
                await asyncio.sleep(_AGAIN_S)
            else:
                self.poses = poses
                return

    def on_restart(self, device: str) -> None:
        """Poses from before a restart may be on other axes."""
        if device == self._device and self.poses:
            self._room.claims.end(self)
        super().on_restart(device)

    def _warning(self) -> str:
        """What the device says of itself may be the cause, as when its gravity is switched off."""
        device = self._room.devices.get(self._device)
        return (device and device.link.status.warning) or ""
