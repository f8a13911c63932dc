"""A player may choose their own way of playing, on their device."""

import asyncio

from ensemble.console.context import Console
from ensemble.errors import EnsembleError
from ensemble.notices import failure
from ensemble.room.listener import Listener


def start(console: Console) -> None:
    """Grant such wishes."""
    console.room.events.listen(_Wishes(console))


class _Wishes(Listener):
    """One at a time for a device, so that one that floods with wishes holds nobody up."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._granting: dict[str, asyncio.Task[None]] = {}

    def on_wish(self, device: str, plays: str) -> None:
        part = self._console.room.seats.part_of(device)
        if part and part.settings.plays != plays and device not in self._granting:
            self._granting[device] = asyncio.create_task(self._grant(device, plays))

    async def _grant(self, device: str, plays: str) -> None:
        room = self._console.room
        try:
            if player := room.seats.players.get(device):
                await self._console.roster.change_seat(player.seat, {"plays": plays})
        except EnsembleError as error:
            room.say(failure(error))
        finally:
            del self._granting[device]
