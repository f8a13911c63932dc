"""What the sound process tells the room."""

from typing import Any

import msgspec

from ensemble.sound.cards import Card


class _Reply(msgspec.Struct, frozen=True, tag=True):
    pass


class Began(_Reply, frozen=True):
    """The sound plays. This or `Failed` is the first reply."""

    output: str | None
    card: Card | None
    refused: list[str]
    """The cards that were tried first, and would not open."""
    rate: int
    block: int
    lead_s: float
    record: str | None
    origin: float
    """The time of the first sample."""


class Failed(_Reply, frozen=True):
    """The sound could not start, and the process ends."""

    error: dict[str, str]
    """An `EnsembleError`, packed."""


class Heartbeat(_Reply, frozen=True):
    """How far the mixer has come, and how many dropouts there have been."""

    frame: int
    dropouts: int


class Closed(_Reply, frozen=True):
    """A recording's file is finished."""


class Problem(_Reply, frozen=True):
    """Something could not be done, and the sound goes on."""

    error: dict[str, str]
    """An `EnsembleError`, packed."""
    file: str | None = None
    """The path that it may name, of which a page shows the last part alone."""
    stopped_recording: bool = False


Reply = Began | Failed | Heartbeat | Closed | Problem


def read_reply(fields: dict[str, Any]) -> Reply:
    """The reply that a child's line of JSON holds."""
    reply: Reply = msgspec.convert(fields, Reply)
    return reply
