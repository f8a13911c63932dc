"""Who is known, and who wears what."""

from fastapi import APIRouter

from ensemble.console.context import Here, Json, Text, in_store
from ensemble.room import wearers
from ensemble.store import people, sessions

router = APIRouter(prefix="/api")
_SHOWN_SESSIONS = 100


@router.get("/people")
async def everybody() -> Json:
    """The people, and the latest sessions."""
    return await in_store(
        lambda db: {
            "people": [
                {"id": p.id, "name": p.name, "profile": p.profile} for p in people.everybody(db)
            ],
            "sessions": sessions.list_sessions(db, _SHOWN_SESSIONS),
        }
    )


@router.post("/people/confirm")
async def confirm(device: Text, console: Here, name: Text = "") -> None:
    """Say who wears a device now. With no name, it is a guest."""
    await wearers.confirm(console.server, device, name.strip() or None)


@router.post("/sessions/new")
async def new_session(console: Here) -> None:
    """End this session. In the next, everybody is a guest until confirmed."""
    await wearers.start_afresh(console.server)
