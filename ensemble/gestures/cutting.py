"""Cuts a recording of one movement, made again and again, into its repetitions.

No one rule fits a flick between rests, a lift with a hold at the top and an unbroken swing. So the
recording is cut in several ways: at its rests, at every other rest, and wherever it comes back
along its main axis. The way whose pieces are most alike, and hold most of the movement, is kept.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from ensemble.gestures.outlines import Outline, apart
from ensemble.motion.recording import Floats, Recording

Span = tuple[int, int]
"""A piece's first frame, and the frame after its last."""

_HZ = 50.0
_SMOOTHINGS_S = (0.07, 0.18, 0.45)
_PAUSES_S = (0.15, 0.4, 0.8, 2.0)
"""The lengths of stillness that are tried as the shortest rest."""
_LEAST_ACC, _LEAST_DEGREES = 0.6, 8.0
"""The reach of the smallest repetition, in m/s² or in degrees. It must also exceed any tremor."""
_SHORTEST_S = 0.25
_LEAST_SWING = 0.25
"""The smallest repetition, as a share of the largest."""
_FAINT = 0.15
"""A burst with less than this share of a usual one's movement is a fidget."""
_HOME = 0.06
"""A swing starts and ends within this share of its height from its resting end."""
_MOST_OF = 0.7
"""A swing at either end of the recording is whole if its rise and its fall are this alike."""
_SHAKE_S = 0.7
"""Unbroken swings that are quicker than this are more likely the parts of one shake."""
_UNRELATED = 0.9
"""Shapes that are this far apart have nothing in common."""
_MARGIN_S = 0.4
_MOST_COMPARED = 12

# What each doubt about a way of cutting leaves of its merit.
_UNLIKE, _ALONE, _NOT_BACK, _SHAKE, _SECOND_CHOICE = 0.3, 0.4, 0.4, 0.4, 0.9


def cut(recording: Recording) -> list[Recording]:
    """Each whole repetition, with a little of any rest around it. They keep their times."""
    if len(recording) < 2 or recording.seconds < _SHORTEST_S:
        return []
    t = np.arange(recording.t[0], recording.t[-1], 1 / _HZ)
    signals = [_Signal(_means(recording.t, recording.acc, t), _LEAST_ACC)]
    if recording.gyro is not None:
        degrees = np.cumsum(_unbiased(_means(recording.t, recording.gyro, t)), axis=0) / _HZ
        signals.append(_Signal(degrees, _LEAST_DEGREES))
    signals = [signal for signal in signals if signal.moves]
    ways: dict[tuple[Span, ...], float] = {}
    for signal in signals:
        for spans, trust in signal.ways():
            if spans:
                ways[tuple(spans)] = max(trust, ways.get(tuple(spans), 0))
    if not ways:
        return []
    best = max(ways, key=lambda spans: ways[spans] * _merit(list(spans), signals))
    spans = _with_margins(_without_strays(list(best), signals), len(t))
    spans = _with_odd_ones(spans, signals[-1].traces[0])
    edges = np.searchsorted(recording.t, t[0] + np.array(spans) / _HZ).reshape(-1, 2)
    return [recording[first:last] for first, last in edges.tolist() if last - first > 1]


def _means(t: Floats, values: Floats, at: Floats) -> Floats:
    """The mean over each frame, of the line through the samples. It bridges any gap."""
    areas = np.diff(t)[:, None] * (values[1:] + values[:-1] - 2 * values[0]) / 2
    total = np.vstack([np.zeros(3), np.cumsum(areas, axis=0)])
    edges = np.append(at, t[-1])
    gained = np.diff([np.interp(edges, t, axis) for axis in total.T]).T
    return np.asarray(values[0] + gained / np.maximum(np.diff(edges), 1e-9)[:, None])


def _unbiased(gyro: Floats) -> Floats:
    """The rates less the sensor's offset, which is at most a few degrees a second."""
    return np.asarray(gyro - np.clip(np.median(gyro, axis=0), -3, 3))


class _Signal:
    """The acceleration or the angle, at each smoothing."""

    def __init__(self, frames: Floats, least_reach: float) -> None:
        self.traces = [Outline(frames, _HZ, seconds) for seconds in _SMOOTHINGS_S]
        shaking = np.median(np.linalg.norm(frames - self.traces[0].frames, axis=1))
        self._least_reach = max(least_reach, float(shaking))
        self.moves = _reach(self.traces[0].frames) > self._least_reach

    def ways(self) -> Iterator[tuple[list[Span], float]]:
        """Ways of cutting it, each with how far it is trusted, from 0 to 1."""
        for trace in self.traces:
            along = _along_main_axis(trace.frames)
            yield self._ample(_swings(along), trace), 1
            yield self._ample(_swings(-along), trace), _SECOND_CHOICE
        for trace in self.traces[:2]:
            for pause_s in _PAUSES_S:
                bursts = self._ample(_bursts(trace.steps, pause_s), trace)
                yield bursts, 1
                # A hold parts the way out from the way back. The first burst may be neither.
                for first, trust in ((0, _SECOND_CHOICE), (1, _SECOND_CHOICE**2)):
                    pairs = zip(bursts[first::2], bursts[first + 1 :: 2], strict=False)
                    yield [(out[0], back[1]) for out, back in pairs], trust

    def _ample(self, spans: list[Span], trace: Outline) -> list[Span]:
        """The spans that are long and large enough to be a movement."""
        return [
            (start, end)
            for start, end in spans
            if end - start >= _SHORTEST_S * _HZ
            and _reach(trace.frames[start:end]) > self._least_reach
        ]

    def suited(self, spans: list[Span]) -> Outline:
        """The trace that is smoothed enough for pieces of this length, and no more."""
        seconds = np.median([end - start for start, end in spans]) / _HZ
        return self.traces[max(int(np.searchsorted(_SMOOTHINGS_S, seconds / 20)) - 1, 0)]


def _reach(frames: Floats) -> float:
    return float(np.linalg.norm(np.ptp(frames, axis=0)))


def _along_main_axis(frames: Floats) -> Floats:
    """The signal along the line that it moves on most, rising where it first leaves its start."""
    steps = np.diff(frames, axis=0)
    along = (frames - frames[0]) @ np.linalg.eigh(steps.T @ steps)[1][:, -1]
    first = np.argmax(np.abs(along) >= 0.4 * np.abs(along).max())
    return np.asarray(along * np.sign(along[first]))


def _swings(along: Floats) -> list[Span]:
    """Each rise that falls most of the way back, from where it leaves to where it returns."""
    peaks, found = find_peaks(along, prominence=0)
    if not len(peaks):
        return []
    peaks = peaks[found["prominences"] >= _LEAST_SWING * found["prominences"].max()].tolist()
    edges, spans = [0, *peaks, len(along)], []
    for before, peak, after in zip(edges, peaks, edges[2:], strict=False):
        out, back = along[before : peak + 1][::-1], along[peak:after]
        rise, fall = np.ptp(out), np.ptp(back)
        is_first, is_last = before == 0, after == len(along)
        if (is_first and rise < _MOST_OF * fall) or (is_last and fall < _MOST_OF * rise):
            continue
        # An arm may come from further off than its resting end, such as the lap, and go back there.
        if is_first and fall < _MOST_OF * rise:
            out = np.maximum(out, back.min())
        if is_last and rise < _MOST_OF * fall:
            back = np.maximum(back, out.min())
        spans.append((peak - _frames_to_rest(out), peak + _frames_to_rest(back)))
    return spans


def _frames_to_rest(falling: Floats) -> int:
    """How long a fall takes to come near its lowest, and to stop falling."""
    height = np.ptp(falling)
    near = int(np.argmax(falling <= falling.min() + _HOME * height))
    still = np.diff(falling[near:], append=np.inf) > -0.1 * height / max(near, 1)
    return near + int(np.argmax(still))


def _bursts(steps: Floats, pause_s: float) -> list[Span]:
    """The stretches of movement between rests of at least this length."""
    moving = np.flatnonzero(steps > 0.03 * steps.max())
    bursts = np.split(moving, np.flatnonzero(np.diff(moving) > pause_s * _HZ) + 1)
    amounts = np.array([steps[burst].sum() for burst in bursts])
    usual = amounts @ amounts / amounts.sum()
    return [(int(b[0]), int(b[-1]) + 1) for b in bursts if steps[b].sum() > _FAINT * usual]


def _likeness(spans: list[Span], trace: Outline) -> Floats:
    """From 0 to 1, how much each piece is a whole repetition like the others."""
    paths = [trace.path(*span) for span in spans]
    ends_apart = np.array([np.linalg.norm(trace.frames[b - 1] - trace.frames[a]) for a, b in spans])
    reach = np.array([_reach(trace.frames[a:b]) for a, b in spans])
    comes_back = np.interp(ends_apart / (reach + 1e-9), [0.4, 0.8], [1, _NOT_BACK])
    if len(spans) == 1:
        return np.asarray(comes_back * _ALONE)
    compared = np.arange(0, len(paths), len(paths) // _MOST_COMPARED + 1)
    alike = np.maximum(1 - apart(paths, [paths[index] for index in compared]) / _UNRELATED, 0)
    lengths = np.array([path.length for path in paths])
    ratios = lengths[:, None] / lengths[compared]
    alike = (_UNLIKE + (1 - _UNLIKE) * alike) * np.minimum(ratios, 1 / ratios)
    alike[compared, np.arange(len(compared))] = np.nan
    return np.asarray(comes_back * np.nanmean(alike, axis=1))


def _merit(spans: list[Span], signals: list[_Signal]) -> float:
    """The share of the movement that lies in pieces that are alike."""
    merit = 0.0
    for signal in signals:
        trace = signal.suited(spans)
        shares = np.array([trace.steps[start:end].sum() for start, end in spans])
        merit += _likeness(spans, trace) @ shares / trace.steps.sum()
    periods = np.diff([start for start, _ in spans]) / _HZ
    if len(periods) and np.median(periods) < _SHAKE_S:
        merit *= _SHAKE
    # Many pieces are less often alike by chance than a few.
    return float(merit * len(spans) / (len(spans) + 0.5))


def _without_strays(spans: list[Span], signals: list[_Signal]) -> list[Span]:
    """The pieces, less a first or last that is only the arm getting into place or leaving it."""
    likeness = np.mean([_likeness(spans, signal.suited(spans)) for signal in signals], axis=0)
    least = max(0.5 * np.median(likeness), 0.2 if len(spans) == 1 else 0)
    ends = (0, len(spans) - 1)
    return [span for n, span in enumerate(spans) if n not in ends or likeness[n] >= least]


def _with_odd_ones(spans: list[Span], trace: Outline) -> list[Span]:
    """The pieces, and any rare and ample movement between two: a botched try, for vetting to name."""
    if len(spans) < 3:
        return spans
    usual = np.median([trace.steps[start:end].sum() for start, end in spans])
    gaps = [(start, end) for (_, start), (end, _) in pairwise(spans)]
    odd = [(start, end) for start, end in gaps if trace.steps[start:end].sum() > 0.5 * usual]
    # A movement in most of the gaps is how the arm gets back to its start.
    return sorted(spans + odd) if 2 * len(odd) < len(spans) - 1 else spans


def _with_margins(spans: list[Span], frames: int) -> list[Span]:
    """Each piece with some of the rest on either side, up to halfway to its neighbours."""
    margin = round(_MARGIN_S * _HZ)
    limits = [0, *((a[1] + b[0]) // 2 for a, b in pairwise(spans)), frames]
    return [
        (max(start - margin, low), min(end + margin, high))
        for (start, end), (low, high) in zip(spans, pairwise(limits), strict=False)
    ]
