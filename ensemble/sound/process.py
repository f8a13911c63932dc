"""The sound process. pyo takes the GIL for every block, so nothing else may run beside it."""

import gc
import os
import queue
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from ensemble import log
from ensemble.child import Parent
from ensemble.clock import Clock
from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Singles
from ensemble.sound.banks import basic_bank, chosen_banks
from ensemble.sound.commands import (
    LEAD_S,
    RATE,
    ChangeBank,
    Command,
    Hold,
    Load,
    Record,
    Silence,
    Song,
    Start,
    Strike,
)
from ensemble.sound.frame_clock import FrameClock
from ensemble.sound.kept import kept_synthetic
from ensemble.sound.mixer import Mixer
from ensemble.sound.outputs import open_output
from ensemble.sound.replies import Began, Closed, Failed, Heartbeat, Problem
from ensemble.sound.songs import Jukebox
from ensemble.sound.wav import Recorder, read_sound

_BEHIND_S = 0.06
"""With no sound card nobody is waiting, so rendering trails the clock and every note is exact."""
_REPORT_S = 0.25


class _Decoded(NamedTuple):
    path: str
    wave: Singles


_Chore = _Decoded | Record | Song | Silence


class Speaker:
    """A running pyo server with its mixer and recorder."""

    def __init__(self, start: Start, parent: Parent) -> None:
        self._parent, self._now = parent, Clock(start.clock_offset)
        synthetic = kept_synthetic()
        self._opened = open_output(start)
        self._server, self.output = self._opened.server, self._opened.name
        self._rate = round(self._server.getSamplingRate())
        self._block = self._server.getBufferSize()
        self._mixer = Mixer(synthetic, self._rate, self._block, mono=self._opened.mono)
        self._problems: deque[Problem] = deque()
        # The basic bank is quick to load, and plays until a better one is ready.
        basic = [bank] if (bank := basic_bank()) else []
        self._load_banks(basic)
        self._bank_loader, self._decoder = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        no_card = start.audio == "auto" and not self.output
        self.record = start.record or (start.spare_record if no_card else None)
        self._recorder: Recorder | None = None
        if self.record:
            self._recorder = Recorder(Path(self.record), self._rate, resume=start.resume)
        self._jukebox = Jukebox(self._mixer.song.blocks, self._rate, self._block)
        self._silences = 0
        self._blocks: deque[Singles] = deque(maxlen=20_000)
        self._chores: queue.SimpleQueue[_Chore | None] = queue.SimpleQueue()
        self.frames = FrameClock(self._rate, self._block, self._now())
        gc.collect()
        gc.freeze()
        sys.setswitchinterval(0.0005)
        self._server.setCallback(self._before_block)
        self._server.start()
        deadline = self._now() + 3
        while self.output and self._mixer.frame < self._rate // 5:
            if self._now() > deadline:
                raise EnsembleError(f"{self.output} plays nothing.", cure="Choose another output.")
            time.sleep(0.01)
        self._better_bank = chosen_banks() != basic

    def announce(self) -> None:
        """Tell the room that the sound has begun, and where."""
        began = Began(
            output=self.output,
            card=self._opened.card,
            refused=self._opened.refused,
            rate=self._rate,
            block=self._block,
            lead_s=self.frames.lead_s if self.output else LEAD_S,
            record=self.record,
            origin=self.frames.origin,
        )
        self._parent.send(began)

    def obey(self, command: Command | None) -> None:
        """Take a command from the room, or none to finish."""
        if command is None or isinstance(command, Record | Song):
            self._chores.put(command)
        elif isinstance(command, Silence):
            self._mixer.order(command)
            self._chores.put(command)
        elif isinstance(command, Load):
            self._decoder.submit(self._attempt, partial(self._decode, command.path), command.path)
        elif isinstance(command, ChangeBank):
            self._bank_loader.submit(self._attempt, self._load_banks)
        elif isinstance(command, Strike | Hold):
            frame = self.frames.frame_at(command.at)
            overdue = self.output and command.at <= self._now()
            self._mixer.order(command, min(frame, self._mixer.frame) if overdue else frame)
        else:
            self._mixer.order(command)

    def run(self) -> None:
        """Feed the song and the recording, away from the audio thread, until told to finish.

        The heartbeat comes from here, so whatever may take a second has another thread.
        """
        if self._better_bank:
            self.obey(ChangeBank())
        report_at = 0.0
        while True:
            try:
                chore = self._chores.get(timeout=0.02)
            except queue.Empty:
                self._catch_up(_BEHIND_S)
            else:
                self._catch_up(_BEHIND_S if chore else 0)
                self._do(chore or Record(None))
                if chore is None:
                    return
            while self._problems:
                self._parent.send(self._problems.popleft())
            if self._now() > report_at:
                report_at = self._now() + _REPORT_S
                self._parent.send(Heartbeat(self._mixer.frame, self.frames.dropouts))

    def _load_banks(self, banks: list[Path] | None = None) -> None:
        for bank, error in self._mixer.sampler.load(banks=banks).items():
            self._problems.append(Problem(error.packed(), str(bank)))

    def _decode(self, path: str) -> None:
        self._chores.put(_Decoded(path, read_sound(Path(path), RATE)))

    def _attempt(self, work: Callable[[], None], file: str | None = None) -> None:
        """Do some work whose failure the room is told of, and which need not end the sound."""
        try:
            work()
        except EnsembleError as error:
            self._problems.append(Problem(error.packed(), file))
        except Exception as fault:
            log.write(__spec__.name, fault)
            cause = f"{file or 'A sound'} met a fault in Ensemble ({type(fault).__name__})."
            failed = EnsembleError(cause, cure="Choose another.", code=Code.FAILED)
            self._problems.append(Problem(failed.packed(), file))

    def _before_block(self) -> None:
        if self.output:
            self.frames.block_began(self._mixer.frame, self._now())
        if self._recorder and self._mixer.frame:
            self._blocks.append(self._mixer.last_block())
        self._mixer.before_block()

    def _catch_up(self, behind_s: float) -> None:
        self._jukebox.top_up()
        until = self.frames.frame_at(self._now() - behind_s)
        while not self.output and self._mixer.frame < until:
            self._server.process()
        blocks = [self._blocks.popleft() for _ in range(len(self._blocks))]
        if self._recorder and blocks:
            try:
                self._recorder.write(np.concatenate(blocks))
            except EnsembleError as error:
                path = str(self._recorder.path)
                self._record(None)
                self._parent.send(Problem(error.packed(), path, stopped_recording=True))

    def _do(self, chore: _Chore) -> None:
        match chore:
            case _Decoded(path, wave):
                self._mixer.load(path, {None: wave})
            case Song():
                self._attempt(partial(self._jukebox.play, chore), chore.path)
                self._mixer.song.allowed_after = None if chore.paused else self._silences
            case Silence():
                self._silences += 1
                self._jukebox.silence()
            case Record():
                self._record(chore.path)

    def _record(self, path: str | None) -> None:
        finished, self._recorder = self._recorder, None
        if finished:
            finished.close()
            self._parent.send(Closed())
        try:
            self._recorder = Recorder(Path(path), self._rate) if path else None
        except EnsembleError as error:
            self._parent.send(Problem(error.packed(), path, stopped_recording=True))


def main() -> None:
    """Play what the parent sends, until it closes or dies."""
    parent = Parent()
    lines = parent.lines()
    try:
        speaker = Speaker(msgspec.json.decode(next(lines), type=Start), parent)
    except EnsembleError as error:
        parent.send(Failed(error.packed()))
        return

    def listen() -> None:
        decoder = msgspec.json.Decoder(Command)
        try:
            for line in lines:
                speaker.obey(decoder.decode(line))
        except Exception as fault:  # The process ends, and the room starts another.
            log.write(__spec__.name, fault)
        finally:
            speaker.obey(None)

    threading.Thread(target=listen, daemon=True).start()
    speaker.announce()
    speaker.run()


if __name__ == "__main__":
    main()
    # pyo's own teardown can crash or hang, and the recording is already closed.
    os._exit(0)
