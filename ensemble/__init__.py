"""Ensemble turns movement into music. These names are its Python interface, kept for good."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ensemble.errors import EnsembleError
    from ensemble.gestures.gesture import Body, Gesture, recognize
    from ensemble.gestures.scoring import evaluate
    from ensemble.gestures.sets import Take, read_takes
    from ensemble.gestures.storage import load_model, save_model
    from ensemble.gestures.training import train
    from ensemble.motion.options import ReadOptions
    from ensemble.motion.reader import read_recording
    from ensemble.motion.recording import Recording

__version__ = "0.1.0"
__all__ = [
    "Body",
    "EnsembleError",
    "Gesture",
    "ReadOptions",
    "Recording",
    "Take",
    "evaluate",
    "load_model",
    "read_recording",
    "read_takes",
    "recognize",
    "save_model",
    "train",
]
_HOMES = (
    "errors",
    "motion.options",
    "motion.reader",
    "gestures.gesture",
    "gestures.sets",
    "gestures.storage",
    "gestures.scoring",
    "gestures.training",
)


def __getattr__(name: str) -> object:
    """Import on first use, so that a command loads only what it needs."""
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"ensemble.{home}"), name, None):
                return found
    raise AttributeError(f"module 'ensemble' has no attribute {name!r}")
