"""A range that was traced, as it is stored with a person."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated

import msgspec
import numpy as np
import scipy

from ensemble.errors import Code, EnsembleError
from ensemble.gestures.reach.arc import LEVEL, Arc, Lift, angle_about
from ensemble.gestures.reach.range import LEAST_DEG, MOST_DEG
from ensemble.gestures.reach.rotation import Rotation, unit
from ensemble.gestures.signals import DT, Frame, Framer
from ensemble.motion.recording import Floats, Recording

LEAST_TRACED_DEG = 7.0

_Part = Annotated[float, msgspec.Meta(ge=-1, le=1)]
Direction = tuple[_Part, _Part, _Part]


class Span(msgspec.Struct, frozen=True):
    """A traced range. The directions are on the device's axes, and are used only while they fit."""

    degrees: Annotated[float, msgspec.Meta(ge=LEAST_DEG, le=MOST_DEG)]
    axis: Direction = (0.0, 0.0, 0.0)
    """The arm turns about this on its way out."""
    rest: Direction = (0.0, 0.0, 0.0)
    """Which way is up at the resting end."""

    def arc(self, up: Floats, moved: Floats) -> Arc | None:
        """The traced arc, if gravity and a first movement show that the arm is on it."""
        axis, rest = unit(np.array(self.axis)), unit(np.array(self.rest))
        if not (axis.any() and rest.any()) or abs(rest @ axis) > LEVEL:
            return None
        if abs(unit(moved) @ axis) < 0.7:
            return None
        half = self.degrees / 2
        from_middle = math.remainder(angle_about(axis, rest, up) - half, 360)
        fits = abs((up - rest) @ axis) < 0.25 and abs(from_middle) < 1.2 * half
        return Arc(axis, rest, half + from_middle) if fits else None


def trace(samples: Recording) -> Span:
    """The range of a few seconds of moving to and fro."""
    frames = list(Framer().feed(samples))
    if len(frames) * DT < 1:
        raise EnsembleError(
            "Too little arrived from the device.",
            cure="Check it, and trace again.",
            code=Code.TOO_LITTLE,
        )
    path = np.cumsum([rotation.turn for rotation in _rotations(frames)], axis=0)
    axis = np.linalg.svd(path - path.mean(axis=0), full_matrices=False)[2][0]
    angles = path @ axis
    if angles[0] > (angles.min() + angles.max()) / 2:
        axis, angles = -axis, -angles

    lift, ups, tremors = Lift(), [], []
    for rotation in _rotations(frames):
        lift.weigh(rotation, axis)
        ups.append(rotation.up)
        tremors.append(rotation.tremor_deg)
    way_out = ups[angles.argmax()] - ups[angles.argmin()]
    if lift.descends or (samples.gyro is None and _tilts_downward(frames, way_out)):
        axis, angles = -axis, -angles

    degrees = _usual_leg(angles)
    if degrees < LEAST_TRACED_DEG + 2 * np.median(tremors):
        raise EnsembleError(
            "The arm hardly moved.",
            cure="Trace again, moving to and fro by 10° or more.",
            code=Code.TOO_LITTLE,
        )
    return Span(round(min(degrees, MOST_DEG), 1), _plain(axis), _plain(ups[angles.argmin()]))


def _rotations(frames: list[Frame]) -> Iterator[Rotation]:
    rotation = Rotation(frames[0])
    for frame in frames:
        rotation.follow(frame)
        yield rotation


def _tilts_downward(frames: list[Frame], way_out: Floats) -> bool:
    """Whether the wrist weighs less as it sets off that way, and more as it stops."""
    acc = np.array([frame.acc for frame in frames])
    weight, tilt = np.linalg.norm(acc, axis=1), acc @ way_out
    if not np.ptp(weight) or not np.ptp(tilt):
        return False
    smooth = partial(scipy.ndimage.gaussian_filter1d, sigma=0.15 / DT)
    return bool(np.corrcoef(smooth(weight), smooth(tilt, order=2))[0, 1] < -0.5)


def _usual_leg(angles: Floats) -> float:
    """The mean of the full movements out and back, between which a gyroscope's bias cancels."""
    whole = float(np.ptp(angles))
    peaks, troughs = (
        scipy.signal.find_peaks(way * angles, prominence=whole / 3)[0] for way in (1, -1)
    )
    ends = np.unique([0, *peaks, *troughs, angles.argmin(), angles.argmax(), len(angles) - 1])
    legs = np.abs(np.diff(angles[ends]))
    return float(legs[legs >= 0.7 * legs.max()].mean())


def _plain(direction: Floats) -> Direction:
    x, y, z = direction.round(4).tolist()
    return x, y, z
