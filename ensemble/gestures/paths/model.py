"""The default model, and one player's stream through it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ensemble.gestures.bounds import padded
from ensemble.gestures.gesture import Arrays, Body, Gesture, Miss, recognize
from ensemble.gestures.paths.judge import Judge
from ensemble.gestures.paths.references import stages_of_take
from ensemble.gestures.paths.spotter import Spotter
from ensemble.gestures.paths.traces import TILT, TURN, Trace
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler

_NAMES = {TILT: "tilt", TURN: "turn"}
"""What each judge is stored as."""


@dataclass(eq=False)
class PathModel:
    """A judge for a bare accelerometer and, if the takes had one, another with the gyroscope."""

    labels: tuple[str, ...]
    judges: dict[int, Judge]
    """By their channels."""
    size: float
    delay_s: float = 0.0
    method: str = "paths"

    def listener(self, body: Body | None = None) -> "PathListener":
        """A new stream."""
        return PathListener(self, body or Body())

    def judge_for(self, samples: Recording) -> Judge:
        """The judge that makes most of these samples."""
        return self.judges[TURN if samples.gyro is not None and TURN in self.judges else TILT]

    def scores(self, take: Recording) -> Floats:
        """How near a whole take is to each gesture, from 0 to 1, and 1 more for that which it plays."""
        judge = self.judge_for(take)
        trace = Trace.of(take).cut_to(judge.channels)
        stages = stages_of_take(trace, judge.settings.clock, judge.settings.gravity)
        scores = 1 / (1 + judge.references.nearest(stages)[-1, :, -1].astype(np.float64))
        for note in recognize(padded(take), self)[:1]:
            scores[self.labels.index(note.label)] += 1
        return np.asarray(scores)

    def stored(self) -> tuple[dict[str, object], Arrays]:
        """The settings and the arrays that a model file holds."""
        settings: dict[str, object] = {}
        arrays: Arrays = {}
        for channels, judge in self.judges.items():
            name = _NAMES[channels]
            settings[name], own = judge.stored()
            arrays |= {f"{name}.{key}": array for key, array in own.items()}
        return settings, arrays

    @classmethod
    def restored(
        cls, labels: tuple[str, ...], size: float, settings: dict[str, Any], arrays: Arrays
    ) -> "PathModel":
        """The model that `stored` gave these for."""
        judges = {}
        for channels, name in _NAMES.items():
            if channels == TILT or name in settings:
                prefix = f"{name}."
                own = {k.removeprefix(prefix): a for k, a in arrays.items() if k.startswith(prefix)}
                judges[channels] = Judge.restored(len(labels), channels, settings[name], own)
        return cls(labels, judges, size)


class PathListener:
    """Starts afresh after a gap, and when the gyroscope comes or goes."""

    def __init__(self, model: PathModel, body: Body) -> None:
        self.body = body
        self.hurried = False
        """Whether to look half as often, and at fewer windows, for a computer that cannot keep up."""
        self._model = model
        self._judge = model.judges[TILT]
        self._resampler = Resampler(HZ)
        self._spotter: Spotter | None = None

    def feed(self, samples: Recording) -> list[Gesture | Miss]:
        """What these samples decide."""
        if len(samples) and (judge := self._model.judge_for(samples)) is not self._judge:
            self._judge, self._resampler = judge, Resampler(HZ)
        if self._judge.channels == TURN and len(samples):
            assert samples.gyro is not None
            samples = Recording(samples.t, np.hstack([samples.acc, samples.gyro]))
        found: list[Gesture | Miss] = []
        for frames in self._resampler.feed(samples) if len(samples) else []:
            if frames.fresh or not self._spotter:
                self._spotter = Spotter(self._judge, self._model.labels, frames, self.body)
            found += self._spotter.feed(frames, self.body, self.hurried)
        return found
