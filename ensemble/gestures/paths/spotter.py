"""Finds gestures in an unbroken path, as soon as each can be told from the others."""

from itertools import pairwise

import numpy as np

from ensemble.gestures.attempts import unless_off
from ensemble.gestures.gesture import Body, Gesture, Miss, accent, strength
from ensemble.gestures.paths.evidence import Candidate, Evidence
from ensemble.gestures.paths.judge import Judge, Latest
from ensemble.gestures.paths.misses import Misses
from ensemble.gestures.paths.references import References, stages_of
from ensemble.gestures.paths.remainder import Remainder
from ensemble.gestures.paths.steps import Stepper
from ensemble.gestures.paths.traces import TURN, turns
from ensemble.motion.recording import Floats
from ensemble.motion.resample import Frames

_HOP, _HURRIED_HOP = 2, 4
"""The fewest frames between one look and the next. An arm that is still is not looked at."""
_HELD_S = 0.21
"""This time and the next fall between two frames, so that no clock's rounding decides a note."""
_REMEMBERED_S = 6.01
"""A repetition is a reference for the next until the arm has done nothing known for this long."""
_FULL_SIZE = 0.65


class Spotter:
    """Looks at windows of every length that end now. How frames are batched changes no result."""

    def __init__(self, judge: Judge, labels: tuple[str, ...], first: Frames, body: Body) -> None:
        self._judge, self._labels = judge, labels
        self._lengths = self._all_lengths = np.array(judge.settings.lengths)
        self._fewer_lengths = np.delete(self._lengths, np.s_[-3::-3])
        self._origin = float(first.t[0])
        self._turned = np.zeros((1, 3))
        resting = np.append(body.adjust(first.acc[0, :3]), np.zeros(judge.channels - 3))
        self._stepper = Stepper(judge.settings.clock, resting)
        # The arm is taken to have been at rest before the stream began.
        self._steps = np.append(resting, -1.0)[None]
        self._dropped = 0
        """The steps that are no longer kept."""
        self._frames = 0
        self._looked_frame, self._looked_step = -_HOP, 0
        self._looked_at = self._origin
        self._evidence = Evidence(judge)
        self._misses = Misses(labels, judge.settings)
        self._remainder: Remainder | None = None
        self._latest: Latest | None = None
        self._latest_until = 0.0

    def feed(self, frames: Frames, body: Body, hurried: bool) -> list[Gesture | Miss]:
        """What these frames decide."""
        hop = _HURRIED_HOP if hurried else _HOP
        self._lengths = self._fewer_lengths if hurried else self._all_lengths
        t = frames.t - self._origin
        new = self._stepper.feed(self._path(frames, body), t, body.sensitivity)
        found: list[Gesture | Miss] = []
        if len(new.rows):
            known = self._keep(new.rows)
            whole = [int(steps) for steps in new.reached.tolist()]
            for i, (before, after) in enumerate(pairwise([0, *whole])):
                if after > before and self._frames + i - self._looked_frame >= hop:
                    self._looked_frame = self._frames + i
                    steps, now = self._steps[: known + after], float(frames.t[i])
                    found += self._misses.settle(now)
                    found += self._look(steps, now, float(frames.seen[i]), new.speeds[i], body)
        self._frames += len(t)
        return found + self._misses.settle(float(frames.t[-1]))

    def _path(self, frames: Frames, body: Body) -> Floats:
        acc = np.ascontiguousarray(body.adjust(frames.acc[:, :3]))
        if self._judge.channels < TURN:
            return acc
        turned = np.vstack([self._turned, turns(body.adjust_gyro(frames.acc[:, 3:]))]).cumsum(
            axis=0
        )
        self._turned = turned[-1:]
        return np.hstack([acc, turned[1:]])

    def _keep(self, rows: Floats) -> int:
        """Add steps, and drop those that no window reaches. Gives the place of the first new one."""
        old = self._steps[-2 * self._lengths[-1] :]
        self._dropped += len(self._steps) - len(old)
        self._steps = np.concatenate([old, rows])
        return len(old)

    def _look(
        self, steps: Floats, now: float, seen: float, speed: float, body: Body
    ) -> list[Gesture | Miss]:
        count, lengths = self._dropped + len(steps), self._lengths
        remainder = None if not self._remainder or self._remainder.forgotten else self._remainder
        passed, self._looked_step = count - self._looked_step, count
        held = now - self._looked_at > _HELD_S + self._judge.settings.clock.seconds(passed)
        self._looked_at = now
        if now > self._latest_until:
            self._latest = None

        wanted = lengths <= self._longest(count)
        if remainder:
            wanted[remainder.holds(lengths, count)] = True
        verdicts = self._judge.judge(steps, lengths[wanted], body.sensitivity, self._latest)
        self._misses.see(now, steps, speed, verdicts)
        if remainder:
            was_done = remainder.done
            remainder.follow(verdicts, count, held)
            if not was_done:
                self._within(remainder, steps, now, body)

        played = self._evidence.weigh(verdicts, self._longest(count), passed)
        if not played:
            return []
        self._remainder = Remainder(played, count)
        self._within(self._remainder, steps, now, body)
        return [unless_off(self._gesture(played, self._remainder, steps, now, seen), body)]

    def _longest(self, count: int) -> float:
        """The longest window that holds nothing of the gesture that last sounded."""
        return count - self._remainder.free_from if self._remainder else np.inf

    def _within(self, remainder: Remainder, steps: Floats, now: float, body: Body) -> None:
        """An exercise changes as the arm tires, so each sure repetition is compared with the next."""
        self._misses.spent(now)
        self._latest_until = now + _REMEMBERED_S
        if remainder.done:
            self._latest = None
        if remainder.done and remainder.sure:
            first, gravity = remainder.first - self._dropped, self._judge.settings.gravity
            stages = stages_of(steps, first, remainder.length, gravity, body.sensitivity)
            usual_size = self._judge.references.usual_size(remainder.label, 1.0)
            # Everyday movement that plays by mistake is mostly small, and must not teach.
            if stages.sizes[-1] > _FULL_SIZE * usual_size:
                self._latest = Latest(remainder.label, References.of([[stages]]))

    def _gesture(
        self, played: Candidate, remainder: Remainder, steps: Floats, now: float, seen: float
    ) -> Gesture:
        # The first step can span a long stillness, so the start is reckoned back from the third.
        third = int(np.clip(np.ceil(remainder.first) + 2 - self._dropped, 1, len(steps) - 1))
        clock = self._judge.settings.clock
        left_s = clock.seconds((1 - remainder.progress) * remainder.length)
        usual_size = self._judge.references.usual_size(played.label, played.progress)
        return Gesture(
            label=self._labels[played.label],
            start=float(self._origin + steps[third, -1] - clock.seconds(2.5)),
            end=now + left_s,
            decided=seen,
            accent=self._accent(played, remainder, steps, now),
            confidence=round(played.chance, 3),
            strength=strength(played.size, usual_size),
        )

    def _accent(self, played: Candidate, remainder: Remainder, steps: Floats, now: float) -> float:
        """The strongest moment, as measured or, if the note comes before it shows, as foreseen."""
        settings = self._judge.settings
        if settings.until_accent_shows(played.label, played.progress) > 0:
            ahead = settings.accents[played.label] - played.progress
            return now + settings.clock.seconds(ahead * remainder.length)
        window = steps[-played.length :]
        return self._origin + accent(window[:, -1], window[:, :3])
