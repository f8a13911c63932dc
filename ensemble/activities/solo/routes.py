"""The Improvise page."""

from typing import Literal

from fastapi import APIRouter

from ensemble.activities.solo.live import Improvisation
from ensemble.activities.solo.moods import MOODS, USUAL_MOOD, mood_named
from ensemble.console.context import Here, Json, Text, need_present

router = APIRouter(prefix="/api")


@router.get("/solo/moods")
async def moods() -> Json:
    """The moods, from the calmest to the liveliest, and the one that is used if none is named."""
    return {"moods": list(MOODS), "usual": USUAL_MOOD}


@router.post("/solo/player")
async def choose_soloist(console: Here, device: Text = "") -> None:
    """Let only this device play, or with none everybody."""
    need_present(console, *filter(None, [device]))
    if current := console.room.slot.playing(Improvisation):
        current.soloist = device or None


@router.post("/solo/{action}")
async def solo(
    action: Literal["start", "stop", "mood", "ending", "backing", "record", "undo"],
    console: Here,
    mood: Text = USUAL_MOOD,
) -> None:
    """Start in a mood, go over to another, end or stop, switch the band, or work the looper."""
    room, current = console.room, console.room.slot.playing(Improvisation)
    chosen = mood_named(mood)
    if action == "start":
        room.slot.start(Improvisation(room, mood=chosen))
    elif action == "stop" or not current:
        room.slot.stop(Improvisation.kind)
    elif action == "mood":
        current.mood = chosen
    elif action == "ending":
        current.end_soon()
    elif action == "backing":
        current.backing = not current.backing
    elif action == "record":
        current.record_layer()
    else:
        current.looper.undo()
