"""The recordings that were dropped on the Day page, each with what was made of it."""

import asyncio
import contextlib
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ensemble.console.jobs import Jobs
from ensemble.errors import Code, EnsembleError

Form = Literal["png", "wav"]
_MOST_KEPT = 4


@dataclass(frozen=True)
class Made:
    """A picture or a piece."""

    path: Path
    answer: dict[str, Any]
    """What its page was told, to be told again after a reload."""


@dataclass
class Drop:
    """One recording. Nothing that is made of it can be reached through another."""

    name: str
    path: Path
    made: dict[Form, Made] = field(default_factory=dict)
    """The latest picture and piece."""
    _work: dict[Form, asyncio.Task[Any]] = field(default_factory=dict)

    @property
    def id(self) -> str:
        """What its page calls it."""
        return self.path.name

    async def make(
        self, jobs: Jobs, form: Form, title: str, command: str, flags: list[str]
    ) -> tuple[Path, dict[str, Any]]:
        """Run a command of `day` on it, in place of any that is still making the same form."""
        self.forget(form)
        out = self.path.with_name(f"{secrets.token_hex(8)}.{form}")
        work = self._work[form] = asyncio.create_task(
            jobs.run(title, "day", command, self.path, "--out", out, *flags)
        )
        try:
            await asyncio.wait([work])
            if self._work.get(form) is not work:
                raise EnsembleError(f"{title} gave way to a later choice.", code=Code.STOPPED)
            return out, work.result()
        except BaseException as error:
            work.cancel()
            await asyncio.gather(work, return_exceptions=True)
            out.unlink(missing_ok=True)
            if isinstance(error, EnsembleError):
                raise error.renamed(self.id, self.name) from None
            raise

    def keep(self, form: Form, path: Path, when: str, found: dict[str, Any]) -> dict[str, Any]:
        """Make this the latest picture or piece, and give its page's answer."""
        save_as = f"{Path(self.name.removesuffix('.gz')).stem} {when}.{form}"
        self.made[form] = Made(path, found | {"made": path.stem, "save_as": save_as})
        return self.made[form].answer

    def forget(self, form: Form) -> None:
        """Remove the picture or the piece, and stop making one."""
        if work := self._work.pop(form, None):
            work.cancel()
        if made := self.made.pop(form, None):
            _remove(made.path)


class Drops:
    """The latest few, so that each tab keeps its own. They go when the room stops."""

    def __init__(self) -> None:
        self._drops: dict[str, Drop] = {}

    def add(self, drop: Drop) -> None:
        """Keep a recording that has arrived whole."""
        self._drops[drop.id] = drop
        for old in list(self._drops)[:-_MOST_KEPT]:
            self.remove(old)

    def remove(self, file: str) -> None:
        """Forget a recording, if it is here, with all that was made of it."""
        if drop := self._drops.pop(file, None):
            drop.forget("png")
            drop.forget("wav")
            _remove(drop.path)

    def find(self, file: str) -> Drop:
        """The recording of this id, or with none the latest."""
        if drop := self._drops.get(file or next(reversed(self._drops), "")):
            return drop
        if file:
            raise EnsembleError(
                "That file is no longer here.", cure="Drop it again.", code=Code.NOT_FOUND
            )
        raise EnsembleError("Drop a file first.", code=Code.NOT_FOUND)


def _remove(path: Path) -> None:
    # Windows keeps a file that is still being read. It then goes with the room's folder.
    with contextlib.suppress(OSError):
        path.unlink()
