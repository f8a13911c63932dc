"""Training activity models on labelled recordings, and their files."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ensemble.activities.day.activities import HZ, MOVING, SLOWEST_HZ
from ensemble.activities.day.days import ACTIVITIES
from ensemble.activities.day.network import NetworkClassifier, fit_network
from ensemble.activities.day.thesis import FirstThesisClassifier, ThesisClassifier, fit_thesis
from ensemble.errors import Code, EnsembleError
from ensemble.files import shipped
from ensemble.gestures.storage import model_file, write_model_file
from ensemble.motion.options import ReadOptions
from ensemble.motion.reader import read_rows
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import resample
from ensemble.motion.simulated.arm import PITCH, UP, sense, wander
from ensemble.motion.simulated.everyday import everyday
from ensemble.settings import word

SHIPPED = shipped("models") / "activities.safetensors"
Trained = NetworkClassifier | ThesisClassifier | FirstThesisClassifier
_SHORTEST = 5 * HZ
_LABEL = "label|activity"


def labelled_bouts(
    path: Path, options: ReadOptions, activity: str | None = None
) -> list[tuple[str, Recording]]:
    """The stretches of a recording that share a `label`. One with no labels is all `activity`."""
    rows = read_rows(path, options, _LABEL)
    if _LABEL not in rows.texts:
        if word(activity) in ACTIVITIES:
            return [(str(word(activity)), rows.recording())]
        raise EnsembleError(
            f"{path}: it has no label column.",
            cure="Add one that names each row's activity.",
            terminal_cure="Add one that names each row's activity, or give --activity with one "
            f"of: {', '.join(ACTIVITIES)}.",
            code=Code.UNCLEAR,
        )
    labels = np.array([str(word(text)) for text in rows.texts[_LABEL]])
    known = (*ACTIVITIES, "lie", "")
    if len(wrong := np.flatnonzero(~np.isin(labels, known))):
        raise rows.fault(
            int(wrong[0]), "its label is unknown.", cure=f"Use one of: {', '.join(known[:-1])}."
        )
    edges = [0, *np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
    return [
        (str(labels[a]), rows.recording(np.arange(a, b)))
        for a, b in pairwise(edges)
        if labels[a] and b - a > SLOWEST_HZ
    ]


def train(
    bouts: Sequence[tuple[str, Recording]], *, thesis: bool, report: Callable[[float], None]
) -> Trained:
    """A model of these bouts. The network also learns from simulated cycling and fidgeting."""
    frames = [(label, resample(recording, HZ)) for label, recording in bouts]
    frames = [(label, acc) for label, acc in frames if len(acc) >= _SHORTEST]
    if not any(label in MOVING for label, _ in frames):
        raise EnsembleError(
            f"The recordings need five seconds or more of one of: {', '.join(MOVING)}.",
            code=Code.TOO_LITTLE,
        )
    if thesis:
        return fit_thesis([(label, acc) for label, acc in frames if label in ACTIVITIES])
    rng = np.random.default_rng(0)
    frames += [("cycle", cycling(rng)) for _ in range(150)] + [("", everyday(1500, HZ, rng))]
    labels = np.array([MOVING.index(label) + 1 if label in MOVING else 0 for label, _ in frames])
    return fit_network([acc for _, acc in frames], labels, report)


def cycling(rng: np.random.Generator, seconds: int = 12, hz: int = 100) -> Floats:
    """Frames from the thigh of a simulated cyclist: it swings smoothly about the hip, on a rough road."""
    count = seconds * hz
    turns_a_second = rng.uniform(0.75, 1.7) * (1 + 0.03 * wander(count, hz, rng)[:, 0])
    crank = 2 * np.pi * np.cumsum(turns_a_second) / hz
    poses = np.zeros((count, 6))
    swing = np.sin(crank) + rng.uniform(0, 0.15) * np.sin(2 * crank + rng.uniform(0, 7))
    poses[:, PITCH] = -rng.uniform(0.5, 0.95) + rng.uniform(0.25, 0.45) * swing
    poses[:, [3, 5]] = rng.uniform(0, 0.1, 2) * np.sin(crank[:, None] + rng.uniform(0, 7, 2))
    poses[:, UP] = rng.uniform(0, 0.003) * np.sin(2 * crank)
    acc = sense(poses, hz, rng.uniform(0.1, 0.4))[hz:-hz]
    road = rng.normal(0, rng.uniform(0.1, 2.5), acc.shape)
    return resample(Recording.at_rate(acc + road, hz), HZ)


def save(model: Trained, path: Path) -> None:
    """Write a model file."""
    write_model_file(path, {"method": model.method}, model.stored())


def load(path: Path | None = None) -> Trained:
    """The model in this file, or the shipped one."""
    kinds: dict[str, type[Trained]] = {
        kind.method: kind for kind in (NetworkClassifier, ThesisClassifier, FirstThesisClassifier)
    }
    with model_file(path or SHIPPED, "activity model", "day train") as (fields, arrays):
        model = kinds[fields["method"]](arrays)
        model.chances(np.ones((1, 80, 3)))
        return model
