"""The Day page: a dropped file, its picture and its piece."""

import secrets
from pathlib import PureWindowsPath
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from ensemble.activities.day.drops import Drop, Drops, Form
from ensemble.console.context import Here, Json, Page, receive_file
from ensemble.console.playback import Playback
from ensemble.errors import Code, EnsembleError
from ensemble.files import MB

router = APIRouter(prefix="/api/day")
UPLOADS = {"/api/day/file": 8000 * MB}
_NAMELESS = "The file"
_TITLE = "A day's music"
"""Not the file's name, which may be a person's: every screen shows what is playing."""


async def _drops(request: Request) -> Drops:
    state = request.app.state
    if not hasattr(state, "drops"):
        state.drops = Drops()
    drops: Drops = state.drops
    return drops


Dropped = Annotated[Drops, Depends(_drops)]


class Wishes(BaseModel):
    """The page's choices, which become options of `day picture` and `day music`."""

    file: str = Field(default="", max_length=40)
    """Which dropped file. With none, it is the latest."""
    date: str = Field(default="", pattern=r"^(\d{4}-\d\d-\d\d)?$")
    theme: Literal["day", "night"] = "day"
    weight: float = Field(default=70, ge=10, le=300)
    seconds: float = Field(default=60, ge=2, le=600)
    date_order: Literal["", "dmy", "mdy"] = ""
    pocket: bool = False
    week: bool = False
    typical: bool = False
    play: bool = False
    """Whether the page will play the piece, which then takes the room's slot."""

    def flags(self, *names: str) -> list[str]:
        """The options of these names, and those that both commands take."""
        chosen = self.model_dump(include={"date", "date_order", *names})
        chosen["intensity_only"] = not self.pocket
        flags = {f"--{name.replace('_', '-')}": value for name, value in chosen.items() if value}
        return [flag if value is True else f"{flag}={value}" for flag, value in flags.items()]


@router.put("/file")
async def take(
    request: Request, console: Here, drops: Dropped, name: str = "", replaces: str = ""
) -> Json:
    """Take a recording, in place of the one that it `replaces`. It is kept until the room stops."""
    drops.remove(replaces)
    name = PureWindowsPath(name).name[:200] or _NAMELESS
    drop = Drop(name, console.jobs.path(f"day-{secrets.token_hex(8)}"))
    try:
        await receive_file(request, drop.path)
    except EnsembleError as error:
        raise error.renamed(drop.path, name) from None
    drops.add(drop)
    return _described(drop)


@router.get("/file")
async def dropped(drops: Dropped, file: str = "") -> Json:
    """A recording's name, with its latest picture and piece."""
    return _described(drops.find(file))


@router.post("/picture")
async def picture(wishes: Wishes, console: Here, drops: Dropped) -> Json:
    """Draw a dropped file."""
    drop, flags = drops.find(wishes.file), wishes.flags("theme", "weight", "week")
    path, found = await drop.make(console.jobs, "png", "Drawing the day", "picture", flags)
    when = f"week to {found['date']}" if wishes.week else found["date"]
    return drop.keep("png", path, when, _for_a_page(found, wishes))


@router.post("/music")
async def music(wishes: Wishes, console: Here, drops: Dropped, page: Page = None) -> Json:
    """Make a dropped file's piece. One to `play` is given up if anything else is started first."""
    drop, flags = drops.find(wishes.file), wishes.flags("seconds", "typical")

    async def compose() -> Json:
        path, found = await drop.make(console.jobs, "wav", "Making the piece", "music", flags)
        when = "typical day" if wishes.typical else found["date"]
        return drop.keep("wav", path, when, _for_a_page(found, wishes) | {"title": _TITLE})

    answer: Json = {}

    async def playback() -> Playback:
        answer.update(await compose())
        return Playback(_TITLE, page)

    if not wishes.play:
        return await compose()
    slot = console.room.slot
    if not await slot.prepare(Playback.kind, _TITLE, playback(), page):
        return {"number": None}
    return answer | {"number": slot.starts}


@router.get("/day.{form}")
async def download(form: Form, drops: Dropped, file: str = "", made: str = "") -> FileResponse:
    """A file's latest picture or piece. If that is not the one that was `made`, it is refused."""
    latest = drops.find(file).made.get(form)
    if not latest or made not in ("", latest.path.stem):
        what = "picture" if form == "png" else "piece"
        raise EnsembleError(f"That {what} is not there.", cure="Make it anew.", code=Code.NOT_FOUND)
    return FileResponse(
        latest.path, filename=latest.answer["save_as"], content_disposition_type="inline"
    )


def _described(drop: Drop) -> Json:
    answers = {form: made.answer for form, made in drop.made.items()}
    return {
        "file": drop.id,
        "name": drop.name,
        "picture": answers.get("png"),
        "piece": answers.get("wav"),
    }


def _for_a_page(found: Json, wishes: Wishes) -> Json:
    return found | {
        "notes": [remark["text"] for remark in found["remarks"]],
        "wishes": wishes.model_dump() | {"date": found["date"]},
    }
