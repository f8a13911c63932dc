"""Labels each two seconds of a phone in a trouser pocket, any way round."""

from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy.ndimage import convolve1d

from ensemble.activities.day.days import ACTIVITIES, Codes
from ensemble.activities.day.samples import CLOCK_CHANGE_S
from ensemble.motion.recording import Floats, G, Ints, Recording
from ensemble.motion.resample import Resampler

HZ, WINDOW_S = 20, 2
WINDOW = HZ * WINDOW_S
SLOWEST_HZ = 9
MOVING = ("walk", "run", "stairs_up", "stairs_down", "cycle")
"""What a classifier tells apart. Its first chance is for none of them."""
_CODES = np.array([ACTIVITIES.index(name) for name in ("sit", *MOVING)], np.int8)
_NOT_MOVING, _WALKING = 0, 1
_CONTEXT = 3
"""The windows on either side that have a say."""
_STILL, _ON_A_TABLE = 0.6, 0.05
_UPRIGHT, _FLAT = 0.8, 0.985


class Classifier(Protocol):
    """Judges windows that hold movement."""

    smooth: bool
    """Whether neighbouring windows should have a say."""
    names_still: bool
    """Whether it judges still windows too. Its chances are then for each of `ACTIVITIES`."""

    def chances(self, spans: Floats) -> Floats:
        """For each window, with half a window on either side, the chance of none and of each of `MOVING`."""


def spans_of(frames: Floats) -> Floats:
    """Each whole window of these frames with half a window on either side, as (windows, 80, 3)."""
    count = len(frames) // WINDOW
    padded = np.pad(frames, ((WINDOW // 2, WINDOW // 2), (0, 0)), mode="reflect")
    return np.asarray(padded[np.arange(count)[:, None] * WINDOW + np.arange(2 * WINDOW)])


def with_neighbours(chances: Floats) -> Floats:
    """Successive windows' chances, once those on either side have had their say."""
    weights = np.hanning(2 * _CONTEXT + 3)[1:-1]
    return np.asarray(convolve1d(chances, weights, axis=0, mode="constant"))


class Labeller:
    """A streaming labeller. A window is moving only if the classifier says so, with its neighbours.

    That keeps fidgeting, and sitting down, as the posture that they are part of.
    """

    def __init__(self, classifier: Classifier) -> None:
        self._classifier = classifier
        self._resampler = Resampler(HZ)
        self._frames = np.zeros((0, 3))
        self._start = 0.0
        self._done = 0
        self._upright = np.array([0.0, 1.0, 0.0])
        self._last_t = -np.inf

    def feed(self, samples: Recording) -> tuple[Floats, Codes]:
        """The start and the activity of each window that is now certain."""
        parts = []
        # A clock that goes back, as it does in autumn, starts a new stream.
        back = np.flatnonzero(np.diff(samples.t, prepend=self._last_t) < -CLOCK_CHANGE_S).tolist()
        for begin, end in pairwise(sorted({0, *back, len(samples)})):
            if begin in back:
                self._resampler = Resampler(HZ)
            for run in self._resampler.feed(samples[begin:end]):
                if run.fresh:
                    parts.append(self.finish())
                    self._start = float(run.t[0]) - 0.5 / HZ
                self._frames = np.concatenate([self._frames, run.acc])
        self._last_t = samples.t[-1]
        parts.append(self._label(_CONTEXT + 1))
        starts, codes = zip(*parts, strict=True)
        return np.concatenate(starts), np.concatenate(codes)

    def finish(self) -> tuple[Floats, Codes]:
        """The windows that were waiting for what follows them."""
        if len(self._frames) % WINDOW == WINDOW - 1:
            self._frames = np.concatenate([self._frames, self._frames[-1:]])
        last = self._label(0)
        self._frames = np.zeros((0, 3))
        self._done = 0
        return last

    def _label(self, held: int) -> tuple[Floats, Codes]:
        first = self._done
        last = len(self._frames) // WINDOW - held
        if last <= first:
            return np.zeros(0), np.zeros(0, np.int8)
        spans = spans_of(self._frames)
        if self._classifier.names_still:
            codes = self._best(self._classifier.chances(spans)).astype(np.int8)
        else:
            codes = self._moving_or_still(spans, range(first, last))
        starts = self._start + WINDOW_S * np.arange(first, last, dtype=np.float64)
        spent = max(last - _CONTEXT - 1, 0)
        self._frames = self._frames[spent * WINDOW :]
        self._start += spent * WINDOW_S
        self._done = last - spent
        return starts, codes[first:last]

    def _best(self, chances: Floats) -> Ints:
        heard = with_neighbours(chances) if self._classifier.smooth else chances
        return np.asarray(heard.argmax(axis=1))

    def _moving_or_still(self, spans: Floats, new: range) -> Codes:
        """The classifier names the movements, and rules name the still states of the `new` windows."""
        windows = spans[:, WINDOW // 2 : -WINDOW // 2]
        stir = np.sqrt(windows.var(axis=1).sum(axis=1))
        up = windows.mean(axis=1)
        up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), G / 10)
        chances = np.eye(len(_CODES))[np.zeros(len(spans), int)]
        if (moving := stir > _STILL).any():
            chances[moving] = self._classifier.chances(spans[moving])
        best = self._best(chances)
        codes = _CODES[best]
        for n in new:
            if best[n] == _WALKING:
                self._learn_upright(up[n])
            elif best[n] == _NOT_MOVING:
                stir_around = stir[max(n - _CONTEXT, 0) : n + _CONTEXT + 1].max()
                codes[n] = ACTIVITIES.index(self._still_state(up[n], stir_around))
        return codes

    def _learn_upright(self, up: Floats) -> None:
        """The phone's long axis is upright until walking shows which direction really is."""
        self._upright += 0.3 * (up * np.sign(up @ self._upright or 1) - self._upright)
        self._upright /= np.linalg.norm(self._upright) or 1

    def _still_state(self, up: Floats, stir_around: float) -> str:
        if stir_around < _ON_A_TABLE and abs(up[2]) > _FLAT:
            return "rest"
        return "stand" if abs(up @ self._upright) > _UPRIGHT else "sit"


def named_windows(parts: list[tuple[Floats, Codes]]) -> list[tuple[float, str]]:
    """What a labeller gave, as each window's start and activity."""
    return [
        (t, ACTIVITIES[code])
        for starts, codes in parts
        for t, code in zip(starts.tolist(), codes, strict=True)
    ]
