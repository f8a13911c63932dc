"""One player's strokes: swings, pushes and taps together, with each movement played once."""

import heapq
import math

import numpy as np

from ensemble.gestures.gesture import Body, Gesture, Repetition
from ensemble.gestures.signals import DT, Frame, Framer
from ensemble.gestures.strokes import taps
from ensemble.gestures.strokes.arm import SAME_MOVEMENT_S, Arm
from ensemble.gestures.strokes.directions import direction_of
from ensemble.gestures.strokes.loudness import Loudness
from ensemble.gestures.strokes.swings import Onset, Turn
from ensemble.gestures.strokes.taps import Tap, Taps
from ensemble.gestures.ways import STROKE
from ensemble.motion.recording import Floats, Recording

_CLOSE_TAPS_S = 0.34
_TILT_SETTLES_S = 1.0


class Strokes:
    """How the samples are batched changes no result."""

    def __init__(
        self, body: Body | None = None, *, both_ways: bool = False, directions: bool = False
    ) -> None:
        self.body = body or Body()
        self.both_ways = both_ways
        """Whether the way back has a note of its own."""
        self.directions = directions
        """Whether a stroke is named by its direction."""
        self._framers = Framer(), Framer(taps.HZ)
        self._taps, self._tap_loudness = Taps(), Loudness()
        self._arm: Arm | None = None
        self._tapped_at = self._swung_at = -math.inf
        self._quick_swing = False
        """Whether the last tap was only the start of a swing that had played."""

    def feed(self, samples: Recording) -> list[Gesture | Repetition]:
        """What these samples decide."""
        slow, quick = self._framers
        frames = heapq.merge(
            ((frame, self._swing) for frame in slow.feed(samples)),
            ((frame, self._tap) for frame in quick.feed(samples)),
            key=lambda pair: pair[0].seen,
        )
        return [found for frame, step in frames if (found := step(frame))]

    @property
    def _sensitivity(self) -> float:
        """Strokes follow the player's size by themselves, so the setting counts for less."""
        return math.sqrt(self.body.sensitivity)

    def _swing(self, frame: Frame) -> Gesture | Repetition | None:
        if frame.fresh or not self._arm:
            self._arm = Arm(frame)
        arm = self._arm
        match arm.step(frame, self._sensitivity, many_ways=self.directions):
            case Turn(degrees):
                arm.loudness.learn(degrees)
                return Repetition(arm.began, round(degrees, 1) if arm.by_gyroscope else None)
            case Onset() as onset if not self._tapping(frame.t):
                if onset.back and not self.both_ways:
                    return None
                self._swung_at = frame.t
                turn = onset.way if arm.by_gyroscope else None
                loud = arm.last_strength if onset.back else arm.loudness.of(onset.vigour)
                arm.last_strength = loud
                return self._note(frame, frame.t, onset.since_s, turn, loud)
        return None

    def _tap(self, frame: Frame) -> Gesture | None:
        if frame.fresh:
            self._taps = Taps()
        self._taps.sensitivity = self._sensitivity
        tap = self._taps.step(frame)
        if not tap:
            return None
        already_played = tap.at - self._swung_at < taps.SHORTEST_GAP_S
        if not already_played and not self._is_its_own(tap):
            return None
        self._tapped_at = tap.at
        if already_played:
            self._quick_swing = True
            return None
        self._quick_swing = False
        loud = self._tap_loudness.of_known(tap.size)
        return self._note(frame, tap.at, frame.t - tap.at + 3 * DT, None, loud)

    def _is_its_own(self, tap: Tap) -> bool:
        """Whether a tap is more than a jolt within a swing, or the thud at its end."""
        follows_closely = tap.at - self._tapped_at < _CLOSE_TAPS_S
        return follows_closely or tap.steady or not (self._arm and self._arm.is_swinging(tap.at))

    def _tapping(self, now: float) -> bool:
        """Whether a swing is only what the last tap left in the filters."""
        assert self._arm
        settled_s = SAME_MOVEMENT_S if self._arm.by_gyroscope else _TILT_SETTLES_S
        return not self._quick_swing and now - self._tapped_at < settled_s

    def _note(
        self, frame: Frame, accent: float, since_s: float, turn: Floats | None, loud: float
    ) -> Gesture:
        label = STROKE
        if self.directions and self._arm:
            worn = Body(hand=self.body.hand)
            on_our_axes = None if turn is None else worn.adjust(turn)
            label = direction_of(worn.adjust(np.array(self._arm.acc)), since_s, on_our_axes)
        return Gesture(label, frame.t - since_s, frame.seen, frame.seen, accent, 1.0, loud)
