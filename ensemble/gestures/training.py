"""Trains a model on a gesture set."""

from collections.abc import Callable, Sequence

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.gestures.bounds import STILL, find_movement, padded
from ensemble.gestures.gesture import Model, recognize
from ensemble.gestures.paper import train_paper
from ensemble.gestures.paths.training import train_paths
from ensemble.gestures.sets import LONGEST_LABEL, MOST_GESTURES, REST, Take
from ensemble.gestures.vetting import vet
from ensemble.motion.recording import Recording

_MOST_TAKES = 20_000
_TIMED_TAKES = 18


def train(
    takes: Sequence[Take],
    *,
    paper: bool = False,
    report: Callable[[float], None] | None = None,
    seed: int = 0,
) -> Model:
    """A model of these takes. Those labelled `no_gesture` show what must stay silent.

    Motionless, overlong and botched takes are left out. `report` is told the share of the work that
    is done. The same takes and `seed` give the same model.
    """
    _check([take for take in takes if take.label != REST])
    kept, set_aside = vet(takes)
    gestures = [take for take in kept if take.label != REST]
    if not gestures and all(each.fault == "motionless" for each in set_aside):
        raise EnsembleError(
            "No example shows any movement.",
            cure="Record them again, or check the file's unit.",
            code=Code.TOO_LITTLE,
        )
    if not gestures:
        raise EnsembleError(
            f"No example is left to learn from. {set_aside[0]}", code=Code.TOO_LITTLE
        )

    names = tuple(sorted({take.label for take in gestures}))
    labels = np.array([names.index(take.label) for take in gestures])
    recordings = [take.recording for take in gestures]
    gravity = bool(np.mean([recording.gravity for recording in recordings]) > 0.5)
    size = max(float(np.median([find_movement(r, gravity).size for r in recordings])), STILL)
    model: Model
    if paper:
        model = train_paper(recordings, labels, names, size)
    else:
        rests = [take.recording for take in kept if take.label == REST]
        people = len({take.subject for take in gestures})
        model = train_paths(recordings, labels, names, rests, size, people, seed, report or _ignore)
    model.delay_s = _usual_delay_s(model, recordings)
    return model


def _ignore(_share: float) -> None:
    pass


def _check(takes: list[Take]) -> None:
    names = {take.label for take in takes}
    if not takes:
        raise EnsembleError(
            "There are no gestures to learn.", cure="Record at least one.", code=Code.TOO_LITTLE
        )
    if len(names) > MOST_GESTURES or len(takes) > _MOST_TAKES:
        raise EnsembleError(
            f"There are too many to learn: {len(takes)} examples of {len(names)} gestures.",
            cure=f"Keep to {MOST_GESTURES} gestures and {_MOST_TAKES} examples.",
            code=Code.TOO_LARGE,
        )
    longest = max(names, key=len)
    if len(longest) > LONGEST_LABEL:
        raise EnsembleError(
            f"The label {longest[:30]!r}… is too long.",
            cure=f"Use {LONGEST_LABEL} letters.",
            code=Code.INVALID,
        )


def _usual_delay_s(model: Model, takes: list[Recording]) -> float:
    """The time from accent to decision that three takes in four stay within."""
    found = [recognize(padded(take), model) for take in takes[:: len(takes) // _TIMED_TAKES + 1]]
    delays = [notes[0].decided - notes[0].accent for notes in found if notes]
    return round(float(np.clip(np.quantile(delays, 0.75), 0, 20)), 3) if delays else 0.3
