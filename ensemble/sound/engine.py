"""The room's handle on the sound process, which it starts again if that dies or stalls."""

import itertools
from datetime import datetime
from pathlib import Path

from ensemble.child import Child
from ensemble.clock import Clock
from ensemble.files import home
from ensemble.sound.commands import Ceiling, ChangeBank, Command, Level, Load, Record, Start

_MODULE = "ensemble.sound.process"
_STALLED_S, _STARTING_S, _RETRY_S = 1.0, 20.0, 0.5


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
    ) -> None:
        self.output: str | None = None
        """The sound card's name. With none, the sound can only be recorded."""
        self.recording: Path | None = record
        self.recordings: list[Path] = []
        """Every file that was recorded."""
        self.closing = False
        """Whether a recording has been ended, and its file is still open."""
        self.late_blocks = 0
        self._audio, self._clock, self._block = audio, clock, block
        self._spare = spare
        self._standing: dict[int | str | None, Level | Load | Ceiling] = {}
        self._playing = False
        self._frame = 0
        self._alive_at = self._started_at = clock()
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
        reply = self._child.ready()
        self._began(reply["output"], reply["record"])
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

    def watch(self) -> list[str]:
        """Keep the sound going, and give any news for the therapist."""
        news, now = [], self._clock()
        for reply in self._child.replies():
            if "origin" in reply:
                self._began(reply["output"], reply["record"])
                news.append(f"The sound is back. {self.describe()}")
            elif "closed" in reply:
                self.closing = False
            elif "problem" in reply:
                self.recording = None if reply["stopped_recording"] else self.recording
                news.append(reply["problem"])
            elif reply.get("frame", self._frame) != self._frame:
                self._frame, self._alive_at = reply["frame"], now
                self.late_blocks = reply["late_blocks"]
        patience = (_STALLED_S if self.output else 3 * _STALLED_S) if self._playing else _STARTING_S
        lost = not self._child.alive or now - self._alive_at > patience
        if lost and now - self._started_at > _RETRY_S:
            if self._playing:
                news.append("The sound stopped, and is being started again.")
            self._child.close(patience_s=0)
            self._playing, self._alive_at, self._started_at = False, now, now
            self.recording = self.recording and _unused(self.recording)
            self._child = self._start()
        return news

    def newly_dropped(self) -> int:
        """How many commands the process has been too slow for since the last call."""
        dropped, self._child.dropped = self._child.dropped, 0
        return dropped

    def describe(self) -> str:
        """Where the sound goes."""
        output = f"Playing through {self.output}." if self.output else "No sound card is open."
        return f"{output} Recording to {self.recording}" if self.recording else output

    def close(self) -> None:
        """Finish any recording, and end the process."""
        self._child.close()

    def _start(self) -> Child:
        record = str(self.recording) if self.recording else None
        spare = str(new_recording_path()) if self._spare else None
        child = Child(_MODULE, Start(self._audio, self._clock.offset, record, spare, self._block))
        for command in self._standing.values():
            child.send(command)
        return child

    def _began(self, output: str | None, record: str | None) -> None:
        self.output, self._playing, self._alive_at = output, True, self._clock()
        self._record_to(Path(record) if record else None)

    def _record_to(self, path: Path | None) -> None:
        self.recording = path
        if path and path not in self.recordings:
            self.recordings.append(path)


def _unused(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not p.exists())
