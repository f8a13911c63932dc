"""Simulated wrists. They test behaviour; accuracy is tested on real recordings alone."""

import numpy as np

from ensemble import (
    Body,
    Take,
    recognize,
)
from ensemble.motion.simulated.wrist import GESTURES, Wrist

QUICK = Wrist(0.36, 0.36)


def lesson(wrist, gestures=GESTURES, takes=3):
    rng = np.random.default_rng(0)
    return [Take(g, wrist.take(g, rng), str(n + 1)) for g in gestures for n in range(takes)]


def labels(recording, model, **body):
    return [gesture.label for gesture in recognize(recording, model, Body(**body))]


def perform(wrist, gestures, gap, seed=1):
    score = [(1.5 + gap * n, gesture, 1) for n, gesture in enumerate(gestures)]
    return wrist.perform(score, 3 + gap * len(gestures), np.random.default_rng(seed))
