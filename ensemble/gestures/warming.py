"""Runs the recognisers on a simulated wrist, so that no real player waits for the compiler.

numba compiles a function at its first call, or loads it from the disk if that was done before.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ensemble.gestures.advice import advise, check_take
from ensemble.gestures.gesture import Model
from ensemble.gestures.reach.listener import Reach
from ensemble.gestures.sets import REST, Take
from ensemble.gestures.storage import STARTER, load_model
from ensemble.gestures.strokes.listener import Strokes
from ensemble.gestures.ways import USUAL_STEPS
from ensemble.motion.simulated.wrist import GESTURES, Wrist

_WRIST = Wrist(0.5, 0.5)
_HZ = 50


def warm_room(model: Model) -> None:
    """All that a room does itself: each way of playing, and the checks on a take."""
    takes = _takes(gyroscope=True, each=1) + _takes(gyroscope=False, each=1)
    for take in takes[::2]:
        _play(model, take)
        Strokes().feed(take.recording)
        Reach(USUAL_STEPS).feed(take.recording)
    check_take(takes[0], takes[1:])


def warm_training(report: Callable[[float], None]) -> None:
    """Train by each method, and play the results and a model of the first release's kind."""
    from ensemble.gestures.training import train

    rest = _WRIST.perform([], 3, np.random.default_rng(0), _HZ)
    takes = [*_takes(gyroscope=True, each=3), Take(REST, rest)]
    for model in (train(takes, paper=True), train(takes, report=report)):
        advise(takes, model)
        warm_room(model)
    warm_room(load_model(STARTER.with_stem("first-starter")))


def _play(model: Model, take: Take) -> None:
    model.listener().feed(take.recording)
    model.scores(take.recording)


def _takes(*, gyroscope: bool, each: int) -> list[Take]:
    wrist, rng = replace(_WRIST, gyroscope=gyroscope), np.random.default_rng(0)
    return [Take(name, wrist.take(name, rng, _HZ)) for name in GESTURES[:2] for _ in range(each)]
