"""The room's handle on the sound process, which it starts again if that dies, stalls or must move."""

import itertools
from datetime import datetime
from pathlib import Path
from typing import Any

from ensemble.child import Child
from ensemble.clock import Clock
from ensemble.files import home
from ensemble.sound.commands import (
    LEAD_S,
    RATE,
    Ceiling,
    ChangeBank,
    Command,
    Level,
    Load,
    Record,
    Start,
)
from ensemble.sound.lookout import Lookout
from ensemble.sound.route import Route

_MODULE = "ensemble.sound.process"
_STALLED_S, _STARTING_S, _RETRY_S = 1.0, 20.0, 0.5
_LEAVING_S = 0.3


def new_recording_path() -> Path:
    """A free name in the home folder, by date and time."""
    return _unused(home() / "recordings" / f"{datetime.now().astimezone():%Y-%m-%d-%H%M%S}.wav")


class Engine:
    """Starts the process at once. `wait` until it plays, then `watch` it often."""

    def __init__(
        self,
        audio: str,
        clock: Clock,
        record: Path | None,
        block: int | None = None,
        *,
        spare: bool = True,
        or_default: bool = False,
    ) -> None:
        self.output: str | None = None
        """The sound card's name. With none, the sound can only be recorded."""
        self.recording: Path | None = record
        self.recordings: list[Path] = []
        """Every file that was recorded."""
        self.closing = False
        """Whether a recording has been ended, and its file is still open."""
        self.late_blocks = 0
        """How many dropouts there have been."""
        self.lead_s = LEAD_S
        """How far ahead a note must be sent to be sure of its exact sample."""
        self.route = Route(audio, block, or_default=or_default)
        self.lookout = Lookout()
        self._clock, self._rate, self._block = clock, RATE, 0
        self._spare = new_recording_path() if spare and not record else None
        """The recording that stands in for a card, in a room that began with none."""
        self._dropouts_here = 0
        self._failure = ""
        self._silenced_by_loss = False
        self._standing: dict[int | str | None, Level | Load | Ceiling] = {}
        self._playing = False
        self._frame = 0
        self._alive_at = self._started_at = self._recording_since = clock()
        self.moved_aside: Path | None = None
        """Where an earlier file of the recording's name has gone, since none is ever written over."""
        if record and record.is_file() and record.stat().st_size:
            self.moved_aside = record.rename(_unused(record.with_stem(f"{record.stem}-earlier")))
        self._child = self._start(first=True)

    @property
    def pid(self) -> int:
        """The sound process's id."""
        return self._child.pid

    @property
    def playing(self) -> bool:
        """Whether notes are being sounded."""
        return self._playing

    def wait(self) -> float:
        """Block until there is sound, and give the time of its first sample."""
        reply = self._child.ready()
        self._began(reply)
        self._record_to(Path(reply["record"]) if reply["record"] else None)
        return float(reply["origin"])

    def send(self, command: Command) -> None:
        """Pass a command on. Levels, loaded sounds and the ceiling outlast a restart."""
        if isinstance(command, Level | Load | Ceiling):
            key = command.channel if isinstance(command, Level) else getattr(command, "path", None)
            if self._standing.get(key) == command:
                return
            self._standing[key] = command
        elif isinstance(command, Record):
            self.closing = self.recording is not None
            self._record_to(Path(command.path) if command.path else None)
        elif not self._playing and not isinstance(command, ChangeBank):
            return
        self._child.send(command)

    def choose(self, audio: str, block: int | None) -> None:
        """Move the sound to this output. While it is away, the computer's default stands in."""
        self.route = Route(audio, block, or_default=True)
        self._move()

    def watch(self) -> list[str]:
        """Keep the sound going, and give any news for the therapist."""
        now = self._clock()
        child = self._child
        # A reply can end the process, and what else that one said is then out of date.
        news = [self._hear(reply, now) for reply in child.replies() if child is self._child]
        patience = (_STALLED_S if self.output else 3 * _STALLED_S) if self._playing else _STARTING_S
        lost = not self._child.alive or now - self._alive_at > patience
        cards = self.lookout.newly_found()
        if lost and now - self._started_at > _RETRY_S:
            news.append("The sound stopped, and is being started again." if self._playing else "")
            self._recover()
        elif (
            cards and self._playing and self.route.wants_card and self.route.should_move(cards, now)
        ):
            self._move()
        return [line for line in news if line]

    def state(self) -> dict[str, Any]:
        """What the console and the `state` topic show of the sound."""
        return {
            "playing": self._playing,
            "output": self.output,
            "recording": self.recording.name if self.recording else None,
            "recording_s": round(self._clock() - self._recording_since, 1) if self.recording else 0,
            "finished": len(self.recordings) - bool(self.recording),
            "late_blocks": self.late_blocks,
            "rate": self._rate,
            "block": self._block,
            "trouble": self.route.trouble() if self._playing else self._failure,
        }

    def newly_dropped(self) -> int:
        """How many commands the process has been too slow for since the last call."""
        dropped, self._child.dropped = self._child.dropped, 0
        return dropped

    def describe(self) -> str:
        """Where the sound goes."""
        output = f"Playing through {self.output}." if self.output else "No sound card is open."
        output = f"{output} {self.route.trouble()}".strip()
        return f"{output} Recording to {self.recording}" if self.recording else output

    def close(self) -> None:
        """Finish any recording, and end the process."""
        self.lookout.close()
        self._child.close()

    def _hear(self, reply: dict[str, Any], now: float) -> str:
        """Take in one reply, and give any news."""
        if "origin" in reply:
            self._began(reply)
            return self._arrival()
        if "closed" in reply:
            self.closing = False
        elif "problem" in reply:
            self.recording = None if reply["stopped_recording"] else self.recording
            return str(reply["problem"])
        elif "error" in reply:
            said, self._failure = self._failure, reply["error"]
            return "" if said == self._failure else self._failure
        elif reply["frame"] != self._frame:
            self._frame, self._alive_at = reply["frame"], now
            return self._count_dropouts(reply["dropouts"], now)
        return ""

    def _arrival(self) -> str:
        """Say where a new process plays. A recording that only stood in for a card ends."""
        lines = []
        if self._silenced_by_loss and (self.output or not self.route.wants_card):
            self._silenced_by_loss = False
            lines.append("The sound is back.")
        if self.output and self.recording and self.recording == self._spare:
            lines.append(f"The recording {self.recording.name} has ended, as there is a card now.")
            self.send(Record(None))
        return " ".join([*lines, self.describe()])

    def _count_dropouts(self, dropouts: int, now: float) -> str:
        new, self._dropouts_here = dropouts - self._dropouts_here, dropouts
        self.late_blocks += new
        if not (new and self.route.grows_after_dropout(now)):
            return ""
        self._move()
        return "The sound kept breaking up, so it now takes a larger buffer. Close other programs."

    def _recover(self) -> None:
        """Replace a process that has died or stalled. On a card, it is the card that has gone."""
        self._silenced_by_loss |= self._playing
        self._child.close(patience_s=0)
        if self.route.card:
            self.lookout.expect_return()
        elif self.recording and self._playing:
            self.recording = _unused(self.recording)
        self._restart()

    def _move(self) -> None:
        self._child.close(_LEAVING_S)
        self._restart()

    def _restart(self) -> None:
        self._playing = self.closing = self.lookout.watching = False
        self._alive_at = self._started_at = self._clock()
        self._child = self._start()

    def _start(self, *, first: bool = False) -> Child:
        start = Start(
            self.route.audio,
            self._clock.offset,
            record=str(self.recording) if self.recording else None,
            spare_record=str(self._spare) if first and self._spare else None,
            block=self.route.block,
            or_default=self.route.or_default,
            or_none=self.route.or_default or not first,
            resume=not first,
        )
        child = Child(_MODULE, start)
        for command in self._standing.values():
            child.send(command)
        return child

    def _began(self, reply: dict[str, Any]) -> None:
        self._playing, self._alive_at = True, self._clock()
        self._dropouts_here, self._failure = 0, ""
        self.output, self.lead_s = reply["output"], reply["lead_s"]
        self._rate, self._block = reply["rate"], reply["block"]
        self.route.opened(reply, self._alive_at)
        self.lookout.newly_found()  # An older list says nothing about this card.
        self.lookout.watching, self.lookout.missing = self.route.wants_card, self.route.missing
        self._record_to(self.recording)

    def _record_to(self, path: Path | None) -> None:
        self.recording = path
        if path and path not in self.recordings:
            self.recordings.append(path)
            self._recording_since = self._clock()


def _unused(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not p.exists())
