"""Performs a take as its player might another time: at another pace and size, held or not."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.gestures.paths.steps import Clock
from ensemble.gestures.paths.traces import Trace
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, G
from ensemble.motion.simulated.arm import wander

_USUAL_PACE, _USUAL_SIZE, _AXIS = 0.22, 0.22, 0.12
"""Deviations of the logarithm of pace, of size, and of each axis' size."""
_ANY_PACE, _ANY_SIZE = (-1.15, 1.15), (-1.3, 0.1)
"""The logarithms' whole ranges: a third to three times the pace, and down to a third of the size."""
_WARP, _WOBBLE = 0.07, 0.3
"""How unevenly time runs within a gesture, and how far it may stray, as a share of its size."""
_WITHOUT_HOLDS, _WITH_A_HOLD = 0.25, 0.25
_TILT_S = 0.14
"""A forearm's slower changes are mostly its tilt, and its quicker ones mostly thrust."""
_HOLD_S = (0.1, 5.0)


class Performance(NamedTuple):
    """The gesture is `path[start:end]`."""

    path: Floats
    start: int
    end: int


class Performer:
    """Makes performances of one take."""

    def __init__(self, take: Trace, clock: Clock, gravity: bool) -> None:
        self._take, self._gravity = take, gravity
        path, start, end = take.path, take.start, take.end
        reached = clock.run(path).reached[start:end]
        passed = reached - reached[0] + 1e-6 * np.arange(1, take.frames + 1)
        self._progress = passed / passed[-1]
        """At each frame of the gesture, by the clock."""
        self._moving = min(1.15 * passed[-1] * clock.step_frames, take.frames)
        """The gesture's frames, less its holds."""
        self._thrust = path[:, :3] - gaussian_filter1d(path[:, :3], _TILT_S * HZ, axis=0)
        """The part of the acceleration that grows with the square of the pace."""
        self._rest = path[start - 8 : start].mean(axis=0)
        away = ((path[start:end] - path[start]) ** 2).sum(axis=1)
        self._far = start + int(np.argmax(away * (abs(self._progress - 0.5) < 0.2)))

    def perform(self, unusual: float, rng: np.random.Generator) -> Performance:
        """`unusual` is the chance that the pace is anywhere in its range, and likewise the size."""
        log_pace = rng.uniform(*_ANY_PACE) if rng.random() < unusual else rng.normal(0, _USUAL_PACE)
        log_size = rng.uniform(*_ANY_SIZE) if rng.random() < unusual else rng.normal(0, _USUAL_SIZE)
        pace, size, holds = np.exp(log_pace), np.exp(log_size), rng.random()

        at, share, edge = self._timing(pace, holds < _WITHOUT_HOLDS, rng)
        frames, index = len(at) - 2 * edge, at.astype(np.int64)
        between = (at - index)[:, None]
        taught = self._take.path[index] * (1 - between) + self._take.path[index + 1] * between
        harder = min(pace ** np.clip(rng.uniform(-0.5, 3), 0, 2), 4) * np.exp(rng.normal(0, 0.15))
        taught[:, :3] += self._thrust[index] * (harder - 1)

        motion = _strayed(taught - self._rest, share, frames, rng)
        path = self._rest + motion * size * np.exp(rng.normal(0, _AXIS, motion.shape[1]))
        if self._gravity and rng.random() < 0.5:
            _keep_gravity(path[:, :3], taught[:, :3], size)
        if holds > 1 - _WITH_A_HOLD:
            far = int(np.clip(np.argmax(at >= self._far), 1, len(at) - 1))
            path = self._held(path, far, frames, size * harder, rng)
        return Performance(path, edge, len(path) - edge)

    def _timing(
        self, pace: float, without_holds: bool, rng: np.random.Generator
    ) -> tuple[Floats, Floats, int]:
        """Each new frame's place in the take and share of the gesture, and the frames on either side."""
        take = self._take
        frames = max(round((self._moving if without_holds else take.frames) / pace), 8)
        share = np.arange(frames) / frames
        share += np.sin(np.pi * np.outer(share, [1, 2, 3])) @ (
            rng.normal(0, _WARP, 3) / [1, 1.5, 2]
        )
        if without_holds:
            at = np.interp(share, self._progress, np.arange(take.start, take.end))
        else:
            at = take.start + share * take.frames
        edge = int(rng.uniform(0, 0.15) * frames)
        beyond = np.arange(edge) * pace
        at = np.concatenate([take.start - edge * pace + beyond, at, take.end + beyond])
        share = np.concatenate([np.zeros(edge), np.clip(share, 0, 1), np.ones(edge)])
        return np.clip(at, 0, len(take.path) - 1.001), share, edge

    def _held(
        self, path: Floats, far: int, frames: int, gain: float, rng: np.random.Generator
    ) -> Floats:
        """The path with a hold at its far point, where a still arm senses gravity alone."""
        held = path[far].copy()
        held[:3] -= self._thrust[self._far] * gain * min(rng.uniform(0.3, 1.6), 1)
        held[:3] *= G / max(float(np.linalg.norm(held[:3])), 1) if self._gravity else 0
        count = round(np.exp(rng.uniform(*np.log(_HOLD_S))) * HZ)
        paused = np.insert(path, far, np.tile(held, (count, 1)), axis=0)
        # The arm comes to rest, and sets off again, within the time that it would have taken to turn.
        since = np.arange(len(paused)) - far
        away = np.maximum(-since, since - count) / (rng.uniform(0.05, 0.25) * frames)
        return np.asarray(held + np.clip(away, 0, 1)[:, None] * (paused - held))


def _strayed(motion: Floats, share: Floats, frames: int, rng: np.random.Generator) -> Floats:
    """The motion with a smooth straying, which fades in and out with the gesture."""
    during = np.sqrt(abs(np.sin(np.pi * share)))[:, None]
    for first in range(0, motion.shape[1], 3):
        sensor = motion[:, first : first + 3]
        amount = np.sqrt(sensor.var(axis=0).sum()) * rng.uniform(0, _WOBBLE)
        sensor += during * amount * wander(len(motion), frames, rng, rng.uniform(2, 7))
    return motion


def _keep_gravity(acc: Floats, taught: Floats, size: float) -> None:
    """A smaller tilt is a shorter arc, and not a weaker gravity."""
    wanted = G + (np.linalg.norm(taught, axis=1) - G) * size
    acc *= np.clip(wanted / (np.linalg.norm(acc, axis=1) + 1e-6), 0.5, 2)[:, None]
