"""Calling the console's routes in a room on virtual time."""

import asyncio
from types import SimpleNamespace


def console_of(room, **more):
    """As much of a console as most routes use."""
    preferences = SimpleNamespace(chosen=SimpleNamespace(song_folder=""))
    return SimpleNamespace(room=room.room, roster=room.roster, preferences=preferences, **more)


def during(room, work, step_s=0.25):
    """The work's result, with the room's time racing by meanwhile."""

    async def main():
        task = asyncio.ensure_future(work)
        while not task.done():
            room.run(step_s)
            await asyncio.sleep(0.01)
        return task.result()

    return asyncio.run(main())
