"""Plays recordings through a room on virtual time, as watches would, and keeps all that sounds."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ensemble.console.building import build_room
from ensemble.console.opening import Opening
from ensemble.links import wire
from ensemble.links.replay import BATCH_S, batches
from ensemble.motion.recording import Recording
from ensemble.music.notes import CARRIED, Mark, Note
from ensemble.room.listener import Listener
from ensemble.room.score import open_score
from ensemble.room.setup import Setup
from ensemble.sound.commands import PULSE, Command, Hold, Mixing, Strike

_TICK_S = 0.02
_LONGEST_TAIL_S = 20.0
"""How long a piece is given to end after the recordings have."""


class Heard(NamedTuple):
    """A note of anybody's. Its time is in seconds from the recordings' start."""

    t: float
    seat: int | None
    pitch: int | None
    strength: float
    moved: bool
    sound: str
    seconds: float | None
    mark: Mark


@dataclass(eq=False)
class Performed(Listener):
    """All that a room has played."""

    notes: list[Heard] = field(default_factory=list)
    timeline: list[tuple[float, Mixing]] = field(default_factory=list)
    """For rendering."""
    ended: float | None = None
    """When the piece came to its own end."""

    def on_note(self, note: Note) -> None:
        """Keep a player's note."""
        played = note.pitch, note.strength, note.plays != CARRIED, note.sound, note.seconds
        self.notes.append(Heard(note.sounds_at, note.seat, *played, note.mark))

    def on_strike(self, strike: Strike, mark: Mark) -> None:
        """Keep any other."""
        seat = strike.channel if strike.channel < PULSE else None
        played = strike.pitch, strike.strength, False, strike.sound, strike.seconds
        self.notes.append(Heard(strike.at, seat, *played, mark))


def perform(
    recordings: Sequence[Recording],
    setup: Setup,
    opening: Opening,
    report: Callable[[float], None] = lambda _: None,
    batch_s: float = BATCH_S,
) -> Performed:
    """Each recording is one player, in the order of the seats. It stops when the piece has ended."""
    performed, now = Performed(), 0.0

    def sound(command: Command) -> None:
        if isinstance(command, Mixing):
            at = command.at if isinstance(command, Strike | Hold) else now
            performed.timeline.append((at, command))

    devices = [f"player-{seat + 1}" for seat in range(len(recordings))]
    room = build_room(open_score(_seated(setup, devices)), 0.0, lambda *_: None, sound)
    room.events.listen(performed)
    piece = opening.start(room)
    seconds = max(recording.seconds for recording in recordings)
    streams = (_sent(name, each, batch_s) for name, each in zip(devices, recordings, strict=True))
    messages = heapq.merge(*streams)
    coming = next(messages, None)
    for tick in range(round((seconds + _LONGEST_TAIL_S * bool(piece)) / _TICK_S) + 2):
        while coming and coming[0] <= tick * _TICK_S:
            now, device, payload = coming
            room.receive(room.topics.of_device(device, "motion"), payload, now)
            coming = next(messages, None)
        room.tick(now := tick * _TICK_S)
        while room.work(now):
            pass
        if piece and piece.outcome:
            performed.ended = now if piece.outcome == "finished" else None
            break
        report(min(now / seconds, 1))
    room.close()
    performed.notes.sort(key=lambda note: note.t)
    return performed


def _seated(setup: Setup, devices: Sequence[str]) -> Setup:
    """Each device in its seat, on strokes unless the set-up gives it reach or taught gestures."""
    players = [player.model_dump() | {"device": None} for player in setup.players]
    for player, device in zip(players, devices, strict=False):
        untaught = player["plays"] == "gestures" and not (player["model"] or setup.model)
        player |= {"device": device, "plays": "strokes" if untaught else player["plays"]}
    return setup.changed({"players": players})


def _sent(device: str, recording: Recording, batch_s: float) -> Iterator[tuple[float, str, bytes]]:
    """Each message of a watch that senses the recording from time 0, with when it is sent."""
    hz = float(np.clip(recording.hz, 1, 1100))
    for batch in batches(recording.shifted(-recording.t[0]), batch_s):
        yield float(batch.t[-1]), device, wire.encode(wire.Motion.of(batch, hz))
