"""What every recogniser takes and gives."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Floats, Recording

HAND_AXES = {"+y": "x,y,z", "-y": "-x,-y,z", "+x": "-y,x,z", "-x": "y,-x,z"}
"""For each axis of a device that can point toward the hand, how its axes become ours."""
Arrays = dict[str, NDArray[np.float32]]


@dataclass(frozen=True)
class Gesture:
    """A recognised movement. Times are on the clock of its samples."""

    label: str
    start: float
    end: float
    """Where it ends, or is expected to if it was decided sooner."""
    decided: float
    """The time of the last sample that had been seen."""
    accent: float
    """Its strongest moment, which is what a player puts on the beat. It may be still to come."""
    confidence: float
    strength: float
    """From 0 to 1. A movement as large as those that were taught has 0.7."""


@dataclass(frozen=True)
class Miss:
    """A movement that played no note, and why, in a player's words."""

    start: float
    end: float
    reason: str


@dataclass(frozen=True)
class Repetition:
    """One whole movement, out and back, once it is known how far it went."""

    start: float
    degrees: float | None
    """How far the arm turned, where the sensors show that."""
    on_target: bool = False


@dataclass(frozen=True)
class Place:
    """Where an arm is just now, for a voice that follows it."""

    t: float
    share: float
    """From 0 at rest to 1 at the far end of the player's range. It may go beyond both."""
    energy: float
    """From 0 for an arm that is still to 1 for one that moves briskly."""


@dataclass(frozen=True)
class Body:
    """How one player differs from those who taught the model."""

    sensitivity: float = 1.0
    """At 2, a movement counts as twice its size."""
    off: frozenset[str] = frozenset()
    """Gestures that stay silent. They are still recognised, so that none is taken for another."""
    mirror: bool = False
    """Left and right change places, for a set that was taught with the other arm."""
    hand: str = "+y"
    """The device's axis that points toward the hand."""

    def adjust(self, acc: Floats) -> Floats:
        """The acceleration on the axes that the model knows."""
        if self.hand != "+y":
            acc = acc @ axes_matrix(HAND_AXES[self.hand])
        return acc * [-1, 1, 1] if self.mirror else acc

    def adjust_gyro(self, gyro: Floats) -> Floats:
        """The same for the gyroscope. In a mirror, every turn also goes the other way round."""
        return -self.adjust(gyro) if self.mirror else self.adjust(gyro)


class Listener(Protocol):
    """One player's stream through a model. How the samples are batched changes no result."""

    body: Body

    def feed(self, samples: Recording) -> list[Gesture | Miss]:
        """What these samples decide."""


class Model(Protocol):
    """A trained recogniser."""

    method: str
    labels: tuple[str, ...]
    delay_s: float
    """The usual time from a gesture's accent to its decision."""
    size: float
    """The usual size of a taught gesture, in m/s²."""

    def listener(self, body: Body | None = None) -> Listener:
        """A new stream."""

    def scores(self, take: Recording) -> Floats:
        """How well a whole take fits each gesture. Higher is better."""

    def stored(self) -> tuple[dict[str, object], Arrays]:
        """The settings and the arrays that a model file holds."""


def strength(size: float, usual: float) -> float:
    """A movement's strength, from its size against the usual one."""
    return round(float(np.clip(0.7 + 0.3 * np.log2(max(size, 1e-6) / usual), 0.1, 1)), 3)


def accent(t: Floats, acc: Floats) -> float:
    """When the acceleration is furthest from where it began, weighted so that noise cannot move it."""
    away = ((acc - acc[: max(len(acc) // 12, 1)].mean(axis=0)) ** 2).sum(axis=1) ** 3 + 1e-12
    return float(t[0] + (t - t[0]) @ away / away.sum())


def recognize(recording: Recording, model: Model, body: Body | None = None) -> list[Gesture]:
    """The gestures that a live room would find in this recording."""
    return [found for found in model.listener(body).feed(recording) if isinstance(found, Gesture)]
