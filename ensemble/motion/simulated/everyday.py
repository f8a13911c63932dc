"""Simulated movements that are no gesture: shifting, reaching, drinking, fidgeting, shaking."""

from collections.abc import Callable

import numpy as np

from ensemble.motion.recording import Floats, Recording
from ensemble.motion.simulated.arm import PITCH, ROLL, UP, ease, sense, tremor, turning, wander

_REACH = np.array([0.1, 0.12, 0.08, 0.4, 0.45, 0.6])
"""The usual size of an everyday change of pose."""
_DEGREES_SHAKEN = 1.0
"""How far a disturbance of 1 m/s² turns the watch."""
_Part = Callable[[Floats, float, np.random.Generator], Floats]


def everyday(seconds: float, hz: float, rng: np.random.Generator) -> Floats:
    """What an accelerometer senses of somebody who does other things than play."""
    return _lived(seconds, hz, _DISTURBANCES, rng).acc


def at_a_table(seconds: float, hz: float, rng: np.random.Generator) -> Recording:
    """The same for a watch with a gyroscope, whose wearer also types and handles things."""
    return _lived(seconds, hz, (*_DISTURBANCES, _jolts, _jolts), rng)


def _lived(
    seconds: float, hz: float, disturbances: tuple[_Part, ...], rng: np.random.Generator
) -> Recording:
    count = round(seconds * hz)
    t = np.arange(round(8 * hz)) / hz
    bouts: list[Floats] = []
    posture = np.zeros(6)
    for _ in range(count // len(t) + 1):
        doing = _DOINGS[rng.integers(len(_DOINGS))](t, hz, rng)
        settled = np.array([0, 0, 0, 0, rng.normal(0.1, 0.4), rng.normal(0, 0.6)])
        move = ease(t / rng.uniform(0.7, 2))[:, None]
        bouts.append(posture + move * (settled - posture + doing))
        posture = bouts[-1][-1]
    poses = np.concatenate(bouts)
    acc, gyro = sense(poses, hz), turning(poses, hz)
    for bout, turns in zip(acc.reshape(-1, len(t), 3), gyro.reshape(-1, len(t), 3), strict=True):
        bout += rng.normal(0, _spread(rng, 0.02, 0.3), bout.shape)
        disturbance = disturbances[rng.integers(len(disturbances))](t, hz, rng)
        bout += disturbance
        turns += _DEGREES_SHAKEN * np.gradient(disturbance[:, ::-1], axis=0) * hz
    return Recording(np.arange(len(acc)) / hz, acc, gyro)[:count]


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    """A random value, spread evenly on a scale of ratios."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _rest(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    return _fidget(t, hz, rng) * 0.1


def _reach(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """From place to place, with and without pauses."""
    path = _rest(t, hz, rng)
    place = np.zeros(6)
    now = 0.0
    size = _spread(rng, 0.3, 1.3)
    while now < t[-1] - 1.5:
        seconds = _spread(rng, 0.35, 1.5)
        target = rng.normal(size=6) * _REACH * size * min(seconds, 1.0)
        path += ease((t - now) / seconds)[:, None] * (target - place)
        place = target
        now += seconds * rng.choice([0.6, 0.9, 1.5, 2.5])
    return path


def _shift(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """Brisk single strokes, out and after a wait back. Each is half of a gesture, and so none."""
    path = _rest(t, hz, rng)
    now = 1.5
    while now < t[-1] - 2.5:
        seconds, wait = _spread(rng, 0.15, 0.8), rng.uniform(0.6, 1.2)
        way = rng.normal(0, 0.12, 6) + np.eye(6)[rng.integers(5)] * rng.choice([-1, 1])
        there = ease((t - now) / seconds) - ease((t - now - seconds - wait) / seconds)
        path += there[:, None] * way * _REACH * seconds * _spread(rng, 1.5, 5)
        now += 2 * seconds + wait + 0.6
    return path


def turned_over(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """The forearm turned over and back, as to look at the watch. Gravity then mimics a sideways flick."""
    path = _rest(t, hz, rng)
    now = 1.5
    while True:
        seconds = _spread(rng, 0.5, 2.2)
        if now + seconds >= t[-1]:
            return path
        there = np.sin(np.pi * np.clip((t - now) / seconds, 0, 1)) ** 2
        path[:, ROLL] += there * rng.choice([-1, 1]) * _spread(rng, 0.3, 1.6)
        now += seconds + rng.uniform(0.4, 1.2)


def _drink(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """Hand to mouth with a turn of the forearm, a wait, and down again."""
    mouth = rng.normal(size=6) * _REACH * 0.5
    mouth[[UP, PITCH]] += 0.08, rng.uniform(0.4, 1.2)
    mouth[ROLL] += rng.choice([-1, 1]) * rng.uniform(0.3, 1.2)
    up, down = rng.uniform(0.7, 1.6, 2)
    leaves = 2 + up + _spread(rng, 0.3, 2.5)
    lags = rng.normal(0, 0.12, (2, 6))
    there = ease((t[:, None] - 2 - lags[0]) / up) - ease((t[:, None] - leaves - lags[1]) / down)
    return np.asarray(there * mouth + 3 * _rest(t, hz, rng))


def _fidget(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """Small, busy movement, as in writing or handling things."""
    rate = _spread(rng, 1.5, 7)
    path = np.hstack([wander(len(t), hz, rng, rate * rng.uniform(0.7, 1.3)) for _ in range(2)])
    bursts = np.exp(0.6 * wander(len(t), hz, rng)[:, :1])
    fade = ease((t[-1] - t) / 0.5)[:, None]
    return np.asarray(path * bursts * fade * _REACH * _spread(rng, 0.1, 0.6) / rate**1.5)


def _swing(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """Steady swinging, as in walking or stirring."""
    rate = _spread(rng, 0.7, 2.5)
    waves = np.sin(2 * np.pi * rate * t[:, None] + rng.uniform(0, 2 * np.pi, 6))
    fade = ease((t[-1] - t) / 1.0)[:, None]
    return np.asarray(waves * fade * rng.normal(size=6) * _REACH * 0.35 / rate)


def _nothing(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    return np.zeros((len(t), 3))


def _shake(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    return tremor(len(t), hz, _spread(rng, 0.4, 12), rng.uniform(3.2, 9), rng)


def _jolts(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """Small, quick jerks in bursts, mostly along one line, as in typing."""
    jerks = wander(len(t), hz, rng, rng.uniform(5, 16))
    bursts = np.exp(0.7 * wander(len(t), hz, rng, 2)[:, :1])
    lines = np.diag(rng.permutation([1, 0.4, 0.2])) + rng.normal(0, 0.3, (3, 3))
    return np.asarray(jerks * bursts @ lines * _spread(rng, 0.15, 1.5))


def _buzz(t: Floats, hz: float, rng: np.random.Generator) -> Floats:
    """The watch's own motor on a beat, or knocks against a table."""
    on = t % rng.uniform(0.4, 1.5) < rng.uniform(0.03, 0.2)
    return np.where(on[:, None], rng.normal(0, _spread(rng, 0.5, 4), (len(t), 3)), 0.0)


# Each bout draws one doing and one disturbance. Those listed more often are likelier.
_DOINGS: tuple[_Part, ...] = (
    _rest,
    _rest,
    _reach,
    _reach,
    _reach,
    _shift,
    _shift,
    turned_over,
    _drink,
    _drink,
    _fidget,
    _swing,
)
_DISTURBANCES: tuple[_Part, ...] = (_nothing, _nothing, _nothing, _nothing, _shake, _shake, _buzz)
