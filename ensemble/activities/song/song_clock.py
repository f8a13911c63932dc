"""The clock of a carried song: it keeps the song's own tempo, unless a quick arm leads it."""

import math
from collections import defaultdict

from ensemble.music.beat_tracking import BeatTracker

_MOST_CHANGE = 1.25
"""How many times quicker or slower than written an arm can lead it."""
_PULSES_TO_A_MOVEMENT = (0.5, 1.0, 2.0)
_LETS_GO_AFTER = 2.5
"""In the leader's own periods."""
_MOST_CATCHING_UP = 0.12
"""The share by which the tempo bends, beyond the leader's, to fall in step with them."""
_EASES_S = 4.0


class SongClock:
    """Counts quarter notes from the start, through every verse and every bar of waiting."""

    def __init__(self, pulse: float) -> None:
        self.leader: str | None = None
        self.beat_s = math.inf
        self._pulse = pulse
        self._beat = self._time = 0.0
        """A beat and its time, from which the others are reckoned."""
        self._trackers: dict[str, BeatTracker] = defaultdict(BeatTracker)
        self._led_until = -math.inf

    def beat_at(self, time: float) -> float:
        """The beat that is passing at a time."""
        return self._beat + (time - self._time) / self.beat_s

    def time_of(self, beat: float) -> float:
        """When a beat falls."""
        return self._time + (beat - self._beat) * self.beat_s

    def set(self, beat: float, time: float, beat_s: float) -> None:
        """Have a beat fall at a time, and go on from there at this pace."""
        self._beat, self._time, self.beat_s = beat, time, beat_s

    def delay(self, seconds: float) -> None:
        """Have everything fall this much later."""
        self._time += seconds

    def ease(self, now: float, beat_s: float) -> None:
        """With no leader, drift back to this pace."""
        if now > self._led_until:
            self.leader = None
            share = 1 if math.isinf(self._led_until) else min((now - self._led_until) / _EASES_S, 1)
            self.set(self.beat_at(now), now, self.beat_s + share**3 * (beat_s - self.beat_s))

    def follow(self, device: str, moved_at: float, now: float, written_s: float) -> None:
        """Take a movement. If its arm is beating time, bend the tempo to meet its next beat."""
        tracker = self._trackers[device]
        tracker.feed(moved_at)
        if self.leader not in (None, device) or not tracker.steady:
            return

        def change(beats: float) -> float:
            return abs(math.log(tracker.period_s / beats / written_s))

        beats = min((pulses * self._pulse for pulses in _PULSES_TO_A_MOVEMENT), key=change)
        if change(beats) > math.log(_MOST_CHANGE) or tracker.next_at <= now:
            return
        self.leader, self._led_until = device, now + _LETS_GO_AFTER * tracker.period_s
        their_s, here, step = tracker.period_s / beats, self.beat_at(now), min(beats, self._pulse)
        goal = step * round((here + (tracker.next_at - now) / their_s) / step)
        meets_s = (tracker.next_at - now) / (goal - here) if goal > here else math.inf
        least = max(their_s * (1 - _MOST_CATCHING_UP), written_s / _MOST_CHANGE)
        most = min(their_s * (1 + _MOST_CATCHING_UP), written_s * _MOST_CHANGE)
        self.set(here, now, min(max(meets_s, least), most))
