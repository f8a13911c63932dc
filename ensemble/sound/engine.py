"""The room's handle on the sound process, which it starts again if that dies, stalls or must move."""

import itertools
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from ensemble import log
from ensemble.child import Child
from ensemble.clock import Clock
from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.notices import Notice, notice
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
from ensemble.sound.replies import Began, Closed, Failed, Heartbeat, Problem, Reply, read_reply
from ensemble.sound.route import Route

_MODULE = "ensemble.sound.process"
_STALLED_S, _STARTING_S, _RETRY_S = 1.0, 20.0, 0.5
_LEAVING_S = 0.3
_STOPPED = notice("sound_stopped", "The sound stopped, and is being started again.")
_LARGER_BUFFER = notice(
    "sound_breaking_up",
    "The sound kept breaking up, so it now takes a larger buffer. Close other programs.",
)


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
        self._child = self._start()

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
        began = msgspec.convert(self._child.ready(), Began)
        self._began(began)
        self._record_to(Path(began.record) if began.record else None)
        return began.origin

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

    def watch(self) -> list[Notice]:
        """Keep the sound going, and give any news for the therapist."""
        now = self._clock()
        child = self._child
        # A reply can end the process, and what else that one said is then out of date.
        news = [
            self._hear(reply, now)
            for reply in map(read_reply, child.replies())
            if child is self._child
        ]
        patience = (_STALLED_S if self.output else 3 * _STALLED_S) if self._playing else _STARTING_S
        lost = not self._child.alive or now - self._alive_at > patience
        cards = self.lookout.newly_found()
        if lost and now - self._started_at > _RETRY_S:
            news.append(_STOPPED if self._playing else None)
            self._recover()
        elif (
            cards and self._playing and self.route.wants_card and self.route.should_move(cards, now)
        ):
            self._move()
        return [said for said in news if said]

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

    def describe(self) -> Notice:
        """Where the sound goes."""
        if self.output:
            text = plain = f"Playing through {self.output}."
        else:
            text, plain = "No sound card is open.", "No speaker was found."
        if trouble := self.route.trouble():
            text, plain = f"{text} {trouble}", f"{plain} {trouble}"
        if self.recording:
            text += f" Recording to {self.recording}"
            plain += " The sound is being recorded."
        recording = self.recording.name if self.recording else None
        return notice("sound_output", text, plain, output=self.output, recording=recording)

    def close(self) -> None:
        """Finish any recording, and end the process."""
        self.lookout.close()
        self._child.close()

    def _hear(self, reply: Reply, now: float) -> Notice | None:
        """Take in one reply, and give any news."""
        match reply:
            case Began():
                self._began(reply)
                return self._arrival()
            case Closed():
                self.closing = False
            case Problem():
                self.recording = None if reply.stopped_recording else self.recording
                return _told(reply)
            case Failed():
                error = EnsembleError.unpacked(reply.error)
                said, self._failure = self._failure, error.for_a_page
                if said != self._failure:
                    return notice("sound_failed", str(error), self._failure, error=error.code)
            case Heartbeat(frame, dropouts) if frame != self._frame:
                self._frame, self._alive_at = frame, now
                return self._count_dropouts(dropouts, now)
        return None

    def _arrival(self) -> Notice:
        """Say where a new process plays. A recording that only stood in for a card ends."""
        code, text, plain = "sound_output", "", ""
        if self._silenced_by_loss and (self.output or not self.route.wants_card):
            self._silenced_by_loss = False
            code = "sound_back"
            text = plain = "The sound is back. "
        if self.output and self.recording and self.recording == self._spare:
            text += f"The recording {self.recording.name} has ended, as there is a card now. "
            plain += "The recording has ended, as there is a speaker now. "
            self.send(Record(None))
        where = self.describe()
        return Notice(code, text + where.text, plain + where.plain, where.values)

    def _count_dropouts(self, dropouts: int, now: float) -> Notice | None:
        new, self._dropouts_here = dropouts - self._dropouts_here, dropouts
        self.late_blocks += new
        if not (new and self.route.grows_after_dropout(now)):
            return None
        self._move()
        return _LARGER_BUFFER

    def _recover(self) -> None:
        """Replace a process that has died or stalled. On a card, it is the card that has gone."""
        self._silenced_by_loss |= self._playing
        if self._child.alive:
            log.write("the sound process, which stalled")
        if self.route.card:
            self.lookout.expect_return()
        elif self.recording and self._playing:
            self.recording = _unused(self.recording)
        self._restart(patience_s=0)

    def _move(self) -> None:
        self._restart(_LEAVING_S)

    def _restart(self, patience_s: float) -> None:
        self._playing = self.closing = self.lookout.watching = False
        self._alive_at = self._started_at = self._clock()
        self._child = self._start(self._child, patience_s)

    def _start(self, replacing: Child | None = None, patience_s: float = 0) -> Child:
        first = replacing is None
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
        child = Child(_MODULE, start, replacing=replacing, patience_s=patience_s)
        for command in self._standing.values():
            child.send(command)
        return child

    def _began(self, began: Began) -> None:
        self._playing, self._alive_at = True, self._clock()
        self._dropouts_here, self._failure = 0, ""
        self.output, self.lead_s = began.output, began.lead_s
        self._rate, self._block = began.rate, began.block
        self.route.opened(began.card, began.refused, self._alive_at)
        self.lookout.newly_found()  # An older list says nothing about this card.
        self.lookout.watching, self.lookout.missing = self.route.wants_card, self.route.missing
        self._record_to(self.recording)

    def _record_to(self, path: Path | None) -> None:
        self.recording = path
        if path and path not in self.recordings:
            self.recordings.append(path)
            self._recording_since = self._clock()


def _told(problem: Problem) -> Notice:
    error = EnsembleError.unpacked(problem.error)
    shown = error.renamed(problem.file, Path(problem.file).name) if problem.file else error
    code = "recording_stopped" if problem.stopped_recording else "sound_problem"
    return notice(code, str(error), shown.for_a_page, error=error.code)


def _unused(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not p.exists())
