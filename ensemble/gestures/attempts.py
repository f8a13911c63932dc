"""Says in a player's words why a movement played no note."""

import numpy as np

from ensemble.gestures.gesture import Body, Gesture, Miss
from ensemble.motion.recording import Floats

_LIKELY = 0.2
"""A gesture that reached this chance is named as what the player may have meant."""


def spoken(label: str) -> str:
    """A gesture's name within a sentence."""
    return label.replace("_", " ")


def unless_off(gesture: Gesture, body: Body) -> Gesture | Miss:
    """The gesture, or a miss if this player has it switched off."""
    if gesture.label in body.off:
        return Miss(gesture.start, gesture.end, f"That was {spoken(gesture.label)}, which is off.")
    return gesture


def why_silent(labels: tuple[str, ...], small: bool, chances: Floats, distances: Floats) -> str:
    """The reason, from each gesture's best chance and least distance during the movement."""
    if small:
        return "That was too small. Move further, or raise the sensitivity."
    likely = [spoken(labels[i]) for i in np.argsort(-chances) if chances[i] > _LIKELY]
    if len(likely) > 1:
        return f"That was between {likely[0]} and {likely[1]}. Make it more distinct."
    if likely:
        return f"That was nearly {likely[0]}. Make it as it was taught, in one go."
    if np.isinf(distances).all():
        return "That was no known gesture."
    return f"That was no known gesture. The nearest is {spoken(labels[distances.argmin()])}."
