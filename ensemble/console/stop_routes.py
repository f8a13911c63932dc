"""Stopping the room from its console."""

from fastapi import APIRouter

from ensemble.console.context import Here, Json

router = APIRouter(prefix="/api")


@router.post("/stop")
async def stop(console: Here) -> Json:
    """Close any recording, then the room. The web server answers what it has begun before it ends."""
    server = console.server
    await server.finish_recording()
    if console.opener and not console.opener.cancelling():
        console.opener.cancel()
    return {"recordings": [str(path) for path in server.engine.recordings]}
