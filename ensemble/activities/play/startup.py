"""Every room plays from its start."""

import asyncio

from ensemble.activities.play.live import Play
from ensemble.console.context import Console
from ensemble.errors import EnsembleError


def start(console: Console) -> None:
    """Play hears each sample before any other observer, since a note waits on it."""
    granting: dict[str, asyncio.Task[None]] = {}

    async def change_way(device: str, plays: str) -> None:
        try:
            if player := console.room.seats.players.get(device):
                await console.roster.change_seat(player.seat, {"plays": plays})
        except EnsembleError as error:
            console.room.say(str(error))
        finally:
            del granting[device]

    def grant(device: str, plays: str) -> None:
        """One at a time for a device, so that one that floods with wishes holds nobody up."""
        if device not in granting:
            granting[device] = asyncio.create_task(change_way(device, plays))

    console.room.add("play", Play(console.room, grant), first=True)
