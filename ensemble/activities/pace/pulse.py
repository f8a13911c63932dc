"""The heart rate now, from whatever a device sends."""

from collections import deque
from statistics import median

import numpy as np

from ensemble.activities.pace.beats import Heartbeats, PaperHeartbeats
from ensemble.activities.pace.filters import Rate
from ensemble.activities.pace.quality import SILENCE_S
from ensemble.links.wire import Heart
from ensemble.motion.recording import Floats

LOST_S = 5.0
"""How long a reported rate holds. Some watches send no more often."""
_LOWEST_BPM = 25


class Pulse:
    """One device's heart. While it sends ECG that alone counts, since only that can be judged."""

    def __init__(self, *, paper: bool = False) -> None:
        self._paper = paper
        self._reported: deque[tuple[float, float]] = deque(maxlen=3)
        self._ecg_heard = -np.inf
        self.restart()

    def restart(self) -> None:
        """Forget the ECG so far, since the device's clock has changed."""
        self._beats, self._rate = Heartbeats(), Rate(_LOWEST_BPM, 300)
        self._papers_beats, self._papers_rate = PaperHeartbeats(), Rate(30, 300)
        self._ecg_until = -np.inf

    def hear(self, heart: Heart, now: float) -> None:
        """Take a message. A rate of 0 is how a strap says that it has lost the heart."""
        if heart.bpm is not None and heart.bpm > _LOWEST_BPM:
            self._reported.append((now, heart.bpm))
        elif heart.bpm is not None:
            self._reported.clear()
        if heart.ecg and heart.hz:
            self._ecg_heard = now
            self._find_beats(heart.t + np.arange(len(heart.ecg)) / heart.hz, np.array(heart.ecg))

    def bpm(self, now: float) -> float | None:
        """The rate, or none if there is no signal."""
        if now - self._ecg_heard < SILENCE_S:
            # The beats' clock is the device's, and they are known only as far as its last batch.
            rate = self._rate.at(self._ecg_until)
            return self._papers_rate.at(self._ecg_until) if rate and self._paper else rate
        fresh = [bpm for at, bpm in self._reported if now - at < LOST_S]
        return median(fresh) if fresh else None

    def _find_beats(self, t: Floats, ecg: Floats) -> None:
        if t[-1] < self._ecg_until - LOST_S:
            self.restart()
        self._ecg_until = t[-1]
        for beat in self._beats.feed(t, ecg):
            self._rate.add(beat)
        if self._paper:
            for beat in self._papers_beats.feed(t, ecg):
                self._papers_rate.add(beat)
