"""The Day page: a dropped file, its picture and its piece."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from ensemble.console.context import Here, Json, receive_file
from ensemble.errors import Code, EnsembleError
from ensemble.files import MB

router = APIRouter(prefix="/api/day")
UPLOADS = {"/api/day/file": 8000 * MB}
_FILE = "The file"


class Wishes(BaseModel):
    """The page's choices, which become options of `day picture` and `day music`."""

    date: str = Field(default="", pattern=r"^(\d{4}-\d\d-\d\d)?$")
    theme: Literal["day", "night"] = "day"
    weight: float = Field(default=70, ge=10, le=300)
    seconds: float = Field(default=60, ge=2, le=600)
    date_order: Literal["", "dmy", "mdy"] = ""
    pocket: bool = False
    week: bool = False
    typical: bool = False

    def flags(self, *names: str) -> list[str]:
        """The options of these names, and those that both commands take."""
        chosen = self.model_dump(include={"date", "date_order", *names})
        chosen["intensity_only"] = not self.pocket
        flags = {f"--{name.replace('_', '-')}": value for name, value in chosen.items() if value}
        return [flag if value is True else f"{flag}={value}" for flag, value in flags.items()]


@router.put("/file")
async def drop(request: Request, console: Here) -> None:
    """Take the recording. It is kept only until the room stops."""
    await receive_file(request, console.jobs.path(_FILE))


@router.post("/picture")
async def picture(wishes: Wishes, console: Here) -> Json:
    """Draw the dropped file."""
    command = ("day", "picture", console.jobs.path(_FILE), "--out", console.jobs.path("day.png"))
    found = await console.jobs.run(
        "Drawing the day", *command, *wishes.flags("theme", "weight", "week")
    )
    return found | {"notes": [remark["text"] for remark in found["remarks"]]}


@router.post("/music")
async def music(wishes: Wishes, console: Here) -> Json:
    """Make the dropped file's piece."""
    command = ("day", "music", console.jobs.path(_FILE), "--out", console.jobs.path("day.wav"))
    return await console.jobs.run("Making the piece", *command, *wishes.flags("seconds", "typical"))


@router.get("/day.{form}")
async def made(form: Literal["png", "wav"], console: Here) -> FileResponse:
    """The latest picture or piece."""
    if not (path := console.jobs.path(f"day.{form}")).exists():
        raise EnsembleError("Drop a file first.", code=Code.NOT_FOUND)
    return FileResponse(path)
