"""Makes the unbroken streams that the network learns from: varied takes, and other movement."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from ensemble.gestures.paths.traces import Trace, path_of
from ensemble.gestures.paths.variations import Performer
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, Ints
from ensemble.motion.simulated.arm import ease, tremor
from ensemble.motion.simulated.everyday import at_a_table

_RUN = 4
"""Gestures come in runs of this many, which share a posture and a tremor."""
_ALL_ONE_GESTURE, _UNBROKEN, _WITH_TREMOR = 0.5, 0.35, 0.25
_TURN, _ROLL = 0.14, 0.24
"""Deviations of the posture in radians. A watch slips round the arm more freely than it turns."""
_NEAR = 4.0
"""A gesture can follow another unbroken if it begins this near to where that ended, in m/s²."""
_MOST_PERFORMANCES, _MOST_FRAMES = 2000, 400_000
"""In one rehearsal. Each of its windows is compared with every reference, which takes memory."""
_POSED_FRAMES = round(32 * HZ)
_AS_THE_TAKES, _ANY_WAY_ROUND = 0.5, 0.6


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """A path, and for each gesture in it the two frames that bound it and the take that it is of."""

    path: Floats
    starts: Ints
    ends: Ints
    takes: Ints


def rehearse(
    performers: list[Performer],
    labels: Ints,
    count: int,
    unusual: float,
    gravity: bool,
    rng: np.random.Generator,
) -> Iterator[Rehearsal]:
    """About `count` performances in all, with each gesture as often as any other."""
    groups = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    done = np.zeros(len(groups), np.int64)
    parts = -(-count // _MOST_PERFORMANCES)
    for _ in range(parts):
        yield _rehearsal(performers, groups, done, count // parts, unusual, gravity, rng)


def _rehearsal(
    performers: list[Performer],
    groups: list[Ints],
    done: Ints,
    count: int,
    unusual: float,
    gravity: bool,
    rng: np.random.Generator,
) -> Rehearsal:
    """Each gesture's group of takes is gone through in turn. `done` keeps count of how far."""
    runs: list[Floats] = []
    marks: list[tuple[int, int, int]] = []
    frames, last = 0, None
    while len(marks) < count and frames < _MOST_FRAMES:
        posture = rng.normal(0, [_TURN, _ROLL if gravity else _TURN, _TURN])
        turn = scipy.spatial.transform.Rotation.from_rotvec(posture).as_matrix()
        one_gesture, label, parts = rng.random() < _ALL_ONE_GESTURE, 0, []
        for place in range(_RUN):
            if place == 0 or not one_gesture:
                label = int(np.argmin(done + 3 * rng.random(len(done))))
            take = groups[label][done[label] % len(groups[label])]
            done[label] += 1
            path, start, end = performers[take].perform(unusual, rng)
            path = _turned(path, turn)
            joined = _after(path[0] if last is None else last, path, rng)
            frames += len(joined)
            marks.append((frames - len(path) + start, frames - len(path) + end, take))
            parts.append(joined)
            last = joined[-1]
        runs.append(_shaken(np.concatenate(parts), np.sqrt(path[:, :3].var(axis=0).sum()), rng))
    return Rehearsal(np.concatenate(runs), *np.array(marks).T)


def other_movement(
    seconds: float, takes: list[Trace], gravity: bool, any_way_round: bool, rng: np.random.Generator
) -> Floats:
    """A path with a gyroscope and no gesture. Half of it is in the postures that the takes start from.

    With `any_way_round`, much of the rest is from a watch whose face is turned by quarters.
    """
    path = path_of(at_a_table(seconds, HZ, rng))
    if not gravity:
        path[:, :3] -= scipy.ndimage.gaussian_filter1d(path[:, :3], 0.4 * HZ, axis=0)
        return path
    for first in range(0, len(path), _POSED_FRAMES):
        part = slice(first, first + _POSED_FRAMES)
        if rng.random() < _AS_THE_TAKES:
            take = takes[rng.integers(len(takes))]
            up = take.path[take.start - 5 : take.start, :3].mean(axis=0) + 1e-6
            turn = scipy.spatial.transform.Rotation.align_vectors([[0, 0, 1]], [up])[0].as_matrix()
            path[part] = _turned(path[part], turn)
        elif any_way_round and rng.random() < _ANY_WAY_ROUND:
            quarters = scipy.spatial.transform.Rotation.from_euler(
                "z", rng.integers(1, 4) * np.pi / 2
            )
            path[part] = _turned(path[part], quarters.as_matrix())
    return path


def _turned(path: Floats, turn: Floats) -> Floats:
    return (path.reshape(-1, 3) @ turn).reshape(path.shape)


def _after(last: Floats, path: Floats, rng: np.random.Generator) -> Floats:
    """The path as it follows on from `last`: unbroken, or after a move to its start and a rest."""
    path[:, 3:] += last[3:] - path[0, 3:]
    jump = last - path[0]
    if rng.random() < _UNBROKEN and np.linalg.norm(jump) < _NEAR:
        return np.asarray(path + jump * np.exp(-np.arange(len(path)) / (0.12 * len(path)))[:, None])
    stays, moves, rests = rng.uniform([0.1, 0.05, 0], [0.5, 1.2, 1.2]) * HZ
    left = 1 - ease((np.arange(round(stays + moves + rests)) - stays) / moves)
    return np.concatenate([path[0] + jump * left[:, None], path])


def _shaken(path: Floats, size: float, rng: np.random.Generator) -> Floats:
    """The path with a sensor's noise, and perhaps a tremor no larger than its gestures."""
    path[:, :3] += rng.normal(0, rng.uniform(0, 0.2), (len(path), 3))
    if rng.random() < _WITH_TREMOR:
        rms = min(np.exp(rng.normal(0.2, 0.6)), size)
        shake = tremor(len(path), HZ, rms, rng.uniform(3.5, 8), rng)
        path += np.hstack([shake, 0.15 * shake[:, ::-1]])[:, : path.shape[1]]
    return path
