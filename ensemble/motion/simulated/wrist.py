"""A simulated player who performs the nine gestures. docs/gestures.md defines them."""

from dataclasses import dataclass

import numpy as np

from ensemble.motion.recording import Floats, Recording
from ensemble.motion.simulated.arm import (
    FORWARD,
    PITCH,
    RIGHT,
    ROLL,
    UP,
    YAW,
    ease,
    sense,
    tremor,
    turning,
    wander,
)

GESTURES = (
    "flick_up",
    "flick_down",
    "flick_left",
    "flick_right",
    "forward",
    "backward",
    "clockwise",
    "counter_clockwise",
    "swipe_down",
)

_STROKES = {
    "flick_up": {PITCH: 0.9, UP: 0.03},
    "flick_down": {PITCH: -0.75},
    "flick_left": {YAW: 0.75, RIGHT: -0.06},
    "flick_right": {YAW: -0.75, RIGHT: 0.06},
    "forward": {FORWARD: 0.22},
    "backward": {FORWARD: -0.2},
    "swipe_down": {UP: -0.3, PITCH: -0.05},
}
"""The far point of each out-and-back gesture, as a change of pose."""
_CIRCLES = {"clockwise": -1, "counter_clockwise": 1}
_CIRCLE_SLOWER = 1.6


@dataclass(frozen=True)
class Wrist:
    """One person's way of moving."""

    seconds: float = 0.6
    """How long a flick takes, out and back."""
    size: float = 0.6
    """The reach of a stroke, where 1 is a full, free one."""
    pitch: float = 0.0
    roll: float = 0.0
    """With `pitch`, the resting posture in radians."""
    left: bool = False
    looseness: float = 0.3
    """From 0, the gesture as defined, to 1, with all the stray movement of a casual player."""
    noise: float = 0.05
    tremor_rms: float = 0.0
    tremor_hz: float = 5.0
    gyroscope: bool = False

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Wrist":
        """Anybody: quick or slow, strong or weak, steady or shaking."""
        seconds = float(np.exp(rng.uniform(np.log(0.26), np.log(1.9))))
        return cls(
            seconds=seconds,
            size=min(seconds, 1.0) * rng.uniform(0.5, 1.5),
            pitch=rng.normal(0.15, 0.25),
            roll=rng.normal(0, 0.35),
            left=bool(rng.random() < 0.5),
            looseness=rng.uniform(0.2, 1),
            noise=rng.uniform(0.02, 0.15),
            tremor_rms=rng.uniform(0.2, 1) if rng.random() < 0.2 else 0.0,
            tremor_hz=rng.uniform(4, 8),
        )

    def duration_s(self, gesture: str) -> float:
        """How long the gesture takes this person."""
        return self.seconds * (_CIRCLE_SLOWER if gesture in _CIRCLES else 1)

    def perform(
        self,
        score: list[tuple[float, str, float]],
        seconds: float,
        rng: np.random.Generator,
        hz: float = 100.0,
    ) -> Recording:
        """Rest for `seconds`, but for each (time of its middle, gesture, effort) in the score."""
        t = np.arange(round(seconds * hz)) / hz
        poses = np.zeros((len(t), 6))
        poses[:, PITCH] = self.pitch
        poses[:, ROLL] = -self.roll if self.left else self.roll
        poses[:, YAW:] += 0.02 * self.looseness * wander(len(t), hz, rng, 0.5)
        for middle, gesture, effort in score:
            progress = (t - middle) / self.duration_s(gesture) + 0.5
            during = (progress > 0) & (progress < 1)
            if during.any():
                poses[during] += self.size * effort * self.path(gesture, progress[during], rng)
        acc = sense(poses, hz) + rng.normal(0, self.noise, (len(t), 3))
        if self.tremor_rms:
            acc += tremor(len(t), hz, self.tremor_rms, self.tremor_hz, rng)
        return Recording(t, acc, turning(poses, hz) if self.gyroscope else None)

    def take(self, gesture: str, rng: np.random.Generator, hz: float = 100.0) -> Recording:
        """One gesture with a little rest on either side."""
        seconds = self.duration_s(gesture) + 0.8
        return self.perform([(seconds / 2, gesture, rng.uniform(0.85, 1.15))], seconds, rng, hz)

    def path(self, gesture: str, progress: Floats, rng: np.random.Generator) -> Floats:
        """The change of pose as the gesture's progress runs from 0 to 1."""
        loose = self.looseness
        if gesture in _CIRCLES:
            path = self._circle(_CIRCLES[gesture], progress, rng)
        else:
            path = self._stroke(_STROKES[gesture], progress, rng)
        # A real forearm rolls as it swings, and no stroke is quite straight.
        inward = -1 if self.left else 1
        path[:, ROLL] += path[:, YAW] * rng.normal(0, 0.3) * loose
        path[:, ROLL] += path[:, PITCH] * rng.normal(0.1 * inward, 0.3) * loose
        arch = (np.sin(np.pi * progress) ** 3)[:, None]
        stray = rng.normal(size=(2, 6)) * [0.012, 0.012, 0.012, 0.06, 0.1, 0.12] * loose
        return np.asarray(path + arch * (stray[0] + stray[1] * np.cos(np.pi * progress)[:, None]))

    def _stroke(self, far: dict[int, float], progress: Floats, rng: np.random.Generator) -> Floats:
        turn = 0.5 + self.looseness * rng.uniform(-0.12, 0.04)
        # Quick strokes rebound, so that out and back overlap; slow ones may pause between.
        overlap = 0.1 - self.looseness * min(self.seconds, 1.0) * rng.uniform(0, 0.18)
        out = ease(progress / (turn + overlap))
        back = ease((progress - turn + overlap) / (1 - turn + overlap))
        path = np.zeros((len(progress), 6))
        for joint, amount in far.items():
            share = rng.uniform(-1, 1) * self.looseness * (0.3 if joint >= YAW else 0.4)
            path[:, joint] = (out - back) * amount * (1 + share)
        return path

    def _circle(self, way: int, progress: Floats, rng: np.random.Generator) -> Floats:
        start = np.pi / 2
        if rng.random() < 0.6 * self.looseness:
            start = rng.choice([-np.pi / 2, rng.uniform(0, 2 * np.pi)])
        start += rng.normal(0, 0.4) * self.looseness
        turned = progress - np.sin(2 * np.pi * progress) / (2 * np.pi)
        angle = start + way * 2 * np.pi * turned
        across, up = np.cos(angle) - np.cos(start), np.sin(angle) - np.sin(start)
        from_elbow = 0.6 + self.looseness * rng.uniform(-0.4, 0.4)
        path = np.zeros((len(progress), 6))
        path[:, YAW], path[:, PITCH] = -0.45 * from_elbow * across, 0.45 * from_elbow * up
        path[:, RIGHT], path[:, UP] = 0.18 * (1 - from_elbow) * across, 0.18 * (1 - from_elbow) * up
        return path
