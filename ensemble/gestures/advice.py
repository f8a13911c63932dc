"""Tells a therapist what is wrong with a take or a set, and what to do about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from ensemble.gestures.attempts import spoken
from ensemble.gestures.bounds import MARGIN, STILL, find_movement, padded
from ensemble.gestures.gesture import Model, recognize
from ensemble.gestures.sets import REST, Take
from ensemble.gestures.signals import HZ
from ensemble.gestures.vetting import vet
from ensemble.gestures.windows.references import between_takes
from ensemble.motion.recording import GAP_S, Recording

_ALIKE, _UNLIKE = 0.42, 0.85
"""Distances between takes, on the scale where two takes of one gesture are about 0.3 apart."""
_MOST_CHECKED = 150
_MOST_ADVICE = 12
_FEWEST_SAMPLES = 8
_EDGE = MARGIN + 0.1 * HZ
"""The frames at each end that a movement must keep out of: the added rest, and 0.1 s of the take."""


def check_take(take: Take, others: Sequence[Take]) -> str | None:
    """What is wrong with a new take, if anything."""
    recording = take.recording
    if len(recording) < _FEWEST_SAMPLES or np.diff(recording.t).max() > GAP_S:
        return "The watch dropped out. Move it closer and try again."
    if take.label == REST:
        return None
    movement = find_movement(recording, recording.gravity)
    if movement.size < STILL:
        return "No movement was seen. Check that this is the right watch."
    own = [other for other in others if other.label == take.label]
    for found in vet([*own, take])[1]:
        if found.take is take:
            return f"It {found.reason}, so it is left out."
    if movement.start < _EDGE:
        return "The movement began too early. Hold still until the count ends."
    if movement.end > len(movement.acc) - _EDGE:
        return "The movement had not ended. Make it once, then hold still."
    others = [other for other in others if other.label != REST]
    if not others:
        return None
    distances = between_takes([recording, *(other.recording for other in others)])[0, 1:]
    nearest = others[distances.argmin()].label
    if nearest != take.label and distances.min() < _ALIKE:
        return f"It is very like {spoken(nearest)}. Make the two more different."
    return None


def advise(takes: Sequence[Take], model: Model) -> list[str]:
    """Which takes were set aside, which gestures are confused with which, and the cures."""
    kept, aside = vet(takes)
    rests = [take.recording for take in kept if take.label == REST]
    moving = [take for take in kept if take.label != REST]
    lost = sorted({found.take.label for found in aside} - {take.label for take in moving})
    advice = [f"No example of {spoken(label)} could be used. Teach it again." for label in lost]
    advice += map(str, aside[:_MOST_ADVICE])
    if len(aside) > _MOST_ADVICE:
        advice.append(f"In all, {len(aside)} examples were left out.")
    of_takes_aside = len(advice)
    every = len(moving) // _MOST_CHECKED + 1
    advice += _faults_of_takes(moving[::every], model)
    if notes := sum(len(recognize(rest, model)) for rest in rests):
        played = "a note" if notes == 1 else f"{notes} notes"
        advice.append(
            f"The arm at rest played {played}. Teach larger gestures, or lower the sensitivity."
        )
    single = [name for name in model.labels if sum(take.label == name for take in moving) == 1]
    if single:
        names = ", ".join(map(spoken, single))
        advice.append(f"There is only one example of {names}. That works, and three work better.")
    distinct = list(dict.fromkeys(advice))
    return distinct[: of_takes_aside + _MOST_ADVICE] or ["No two gestures are confused."]


def _faults_of_takes(takes: list[Take], model: Model) -> Iterator[str]:
    """A line for each take that is like another gesture, or plays no note."""
    if not takes:
        return
    labels = np.array([take.label for take in takes])
    distances = between_takes([take.recording for take in takes])
    np.fill_diagonal(distances, np.inf)
    for take, to_each in zip(takes, distances, strict=True):
        to_own = to_each[labels == take.label].min()
        to_others = np.where(labels == take.label, np.inf, to_each)
        only_take = np.isinf(to_own)
        too_close = _ALIKE if only_take else min(1.1 * to_own, _UNLIKE)
        if to_others.min() < too_close:
            first, second = sorted(map(spoken, (take.label, labels[to_others.argmin()])))
            yield (
                f"{first} and {second} can be confused. Make them differ more in direction or "
                "shape and record them again, or switch one off."
            )
        elif not recognize(padded(take.recording), model):
            yield f"Example {take.take} of {spoken(take.label)} plays no note. Record some more."


def sensitivity_for(recording: Recording, model: Model) -> float | None:
    """The sensitivity that brings a few seconds of a player's gestures to the model's usual size."""

    def size_from(start: float) -> float:
        """The largest of several spans. A long one can take in a rest, which lowers its size."""
        since = recording.t - start
        parts = [recording[(since >= 0) & (since < span)] for span in (0.6, 1.2, 2.4)]
        return max((find_movement(p, p.gravity).size for p in parts if len(p) > 5), default=0)

    sizes = [size_from(start) for start in np.arange(recording.t[0], recording.t[-1] - 1, 0.25)]
    size = float(np.quantile(sizes, 0.6)) if sizes else 0.0
    if size < STILL:
        return None
    return round(float(np.clip(model.size / size, 0.5, 8)), 2)
