"""Which of the computer's addresses devices are told to use."""

import asyncio

from fastapi import APIRouter

from ensemble.console.context import Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.links import lan

router = APIRouter(prefix="/api/join")


@router.get("/addresses")
async def addresses(console: Here) -> Json:
    """The address in the QR codes, and every one that could be, with its adapter's name."""
    found = await asyncio.to_thread(lan.adapters) if console.https_port else {}
    offered = [[address, name] for address, name in found.items() if not address.startswith("127.")]
    return {"chosen": console.host, "offered": offered}


@router.post("/addresses")
async def choose(address: Text, console: Here) -> None:
    """Put another address in the QR codes."""
    if address not in dict((await addresses(console))["offered"]):
        raise EnsembleError("The room is not open on that address. Choose one from the list.")
    console.host = address
