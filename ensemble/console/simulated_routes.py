"""Simulated people, who join through the broker so that any page can be tried with no hardware."""

import asyncio
import itertools

from fastapi import APIRouter

from ensemble.activities import offered
from ensemble.console.context import Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.links.uplink import Uplink
from ensemble.room.setup import SEATS

router = APIRouter(prefix="/api")


@router.post("/simulate")
async def add_simulated(kind: Text, console: Here) -> Json:
    """Bring a simulated person in, or with `none` send them all away."""
    if kind == "none":
        while console.simulated:
            console.simulated.popitem()[1].cancel()
        return {}
    simulators = {module.KIND: module for module in await asyncio.to_thread(offered, "simulator")}
    if kind not in simulators:
        raise EnsembleError(f"kind: use one of: {', '.join(simulators)}, none.")
    here = {name for name, task in console.simulated.items() if not task.done()}
    if sum(name.startswith(f"simulated-{kind}-") for name in here) >= SEATS:
        raise EnsembleError(f"Five simulated {kind}s are here already.")
    names = (f"simulated-{kind}-{number}" for number in itertools.count(1))
    device = next(name for name in names if name not in here)
    server = console.server
    uplink = Uplink(server.address, server.topics, device, f"simulated {kind}")
    console.simulated[device] = asyncio.create_task(simulators[kind].simulate(server, uplink))
    return {"device": device}
