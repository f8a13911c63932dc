"""The page This computer."""

from fastapi import APIRouter

from ensemble.console.context import Here, Json

router = APIRouter(prefix="/api")


@router.get("/computer")
async def computer(console: Here) -> Json:
    """The remembered choices, and what is wrong with their file, if anything is."""
    preferences = console.preferences
    return {"chosen": preferences.chosen.model_dump(), "notice": preferences.notice}
