"""Which way round a device is worn, from where gravity points in a few held poses.

The forearm rests level, which shows z, and is then raised, which shows y. Each is taken to be the
nearest of the device's own axes, so no pose has to be exact. Those two poses look the same in a
mirror, and so does the turn between them, even to a gyroscope. Only a third, tipped to one side,
measures x. Without it, x is as on any right-handed device, or on Apple's if z came out reversed.
"""

from dataclasses import dataclass

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Floats, G, Recording

HOLD_S = 1.2
"""How much of a pose is averaged. That is several cycles of any tremor."""
_FEWEST_SAMPLES = 5
_MOST_DRIFT_DEG = 12.0
_MOST_SHAKE = 0.7
"""The root mean square of all that is not gravity, as a share of gravity."""
_LEAST_CHANGE_DEG, _MOST_CHANGE_DEG = 20.0, 140.0
_CLEARLY = 1.35
"""How many times larger than the next an axis must read."""
_NO_GRAVITY = 0.5
"""In any unit: one g is the smallest that gravity is given as."""
_TOLERANCE = 0.1
_UNITS = {
    G: "it sends g in place of m/s²",
    G / 1000: "it sends thousandths of a g in place of m/s²",
    1 / G: "its values were turned into m/s² twice",
}
"""The mistakes that are cured. They are so far from 1, and from each other, that none is in doubt."""
_ASKEW = "The watch was tilted too far to tell. Rest the forearm level, palm down, and try again."
_TURNED_OVER = "The watch was turned right over. A smaller movement is enough. Try again."
_REFUSALS = (
    (
        "The two poses were too alike. Raise the hand higher, with help if need be, and try again.",
        "The wrist turned as much as it rose. Raise the hand without turning it, and try again.",
    ),
    (
        "The last pose was too like the first. Tip the hand further, and try again.",
        "The hand was still raised. Lower the forearm before tipping it, and try again.",
    ),
)
"""For the second pose and the third: when it is too like the first, and when it is unclear."""


@dataclass(frozen=True, eq=False)
class Pose:
    """A held pose."""

    t: float
    up: Floats
    """Where gravity points on the device's axes, with a length of 1."""
    gravity: float
    """Its length, in the device's unit."""
    doubt: float
    """How far the arm's own movement may have put that length out, as a share of it."""


@dataclass(frozen=True, eq=False)
class WayRound:
    """How a device's values become ours."""

    axes: Floats
    """The matrix `m` for which `acc @ m` is on our axes."""
    scale: float = 1.0
    gyro_sign: float = 1.0
    """A turn is mirrored otherwise than a push, so a mirrored device has -1 as a rule."""
    gravity_g: float = 1.0
    """What gravity read before the scale."""
    sides_measured: bool = False
    faults: tuple[str, ...] = ()
    """What is wrong with the device beyond its axes, in the therapist's words."""

    @property
    def mirrored(self) -> bool:
        """Whether no turning of the device would make its axes ours."""
        return bool(np.linalg.det(self.axes) < 0)

    @property
    def written(self) -> str:
        """The axes as `--axes` takes them, such as `-y,x,z`."""
        return ",".join("-" * int(c.sum() < 0) + "xyz"[np.abs(c).argmax()] for c in self.axes.T)

    def applied(self, samples: Recording, onto: Floats) -> Recording:
        """The samples on our axes, and then turned by the matrix `onto`."""
        return _turned(samples, self.axes @ onto, self.scale, self.gyro_sign)

    def undone(self, samples: Recording, onto: Floats) -> Recording:
        """The samples as they were before `applied`."""
        return _turned(samples, (self.axes @ onto).T, 1 / self.scale, self.gyro_sign)


def held(samples: Recording | None) -> Pose:
    """The pose at the end of these samples. An arm may shake in it, but not travel."""
    last = samples[samples.t >= samples.t[-1] - HOLD_S] if samples else None
    if not last or len(last) < _FEWEST_SAMPLES or last.seconds < 0.6 * HOLD_S:
        raise EnsembleError("Too little came from the watch. Move it closer, and try again.")
    middle, span = last.t[0] + last.seconds / 2, last.seconds
    mean = _mean_about(last, middle, span)
    gravity = float(np.linalg.norm(mean))
    if gravity < _NO_GRAVITY:
        raise EnsembleError(
            f"Its gravity is {gravity / G:.2f} g, not 1 g, so it cannot tell which way is up. "
            "Have the device or its app send acceleration with gravity."
        )
    parts = [_mean_about(last, middle + shift * span, 0.6 * span) for shift in (-0.2, 0, 0.2)]
    drift_deg = max(_degrees(parts[n], parts[n - 1]) for n in range(3))
    shake = np.sqrt(((last.acc - mean) ** 2).sum(axis=1).mean()) / gravity
    if drift_deg > _MOST_DRIFT_DEG or shake > _MOST_SHAKE:
        raise EnsembleError(
            "The arm was still moving. Some shaking is fine. Support it, and try again."
        )
    doubt = max(float(np.linalg.norm(part - mean)) for part in parts) / gravity
    return Pose(float(middle), mean / gravity, gravity, doubt)


def axes_shown(poses: list[Pose]) -> list[Floats]:
    """Our z, y and x on the device's axes, as far as the poses so far show them."""
    rest, *others = poses
    found = [_nearest_axis(rest.up, _ASKEW)]
    for pose, sign, (too_alike, unclear) in zip(others, (1, -1), _REFUSALS, strict=False):
        change_deg = _degrees(rest.up, pose.up)
        if change_deg < _LEAST_CHANGE_DEG:
            raise EnsembleError(too_alike)
        if change_deg > _MOST_CHANGE_DEG:
            raise EnsembleError(_TURNED_OVER)
        change = pose.up - (pose.up @ rest.up) * rest.up
        axis = _nearest_axis(change * (found[0] == 0), unclear)
        if any(axis @ known for known in found):
            raise EnsembleError(unclear)
        # With the right side down, it is the left that points up.
        found.append(sign * axis)
    return found


def way_round(poses: list[Pose], samples: Recording) -> WayRound:
    """The answer, from two or three poses and all the samples from the first to the last."""
    z, y, *measured = axes_shown(poses)
    x = measured[0] if measured else np.cross(y, z) * (-1 if z[2] < 0 else 1)
    axes = np.column_stack([x, y, z])
    scale, gravity_fault = _scale(poses)
    gyro_sign, gyro_fault = _gyro_sign(axes, poses[0], poses[1], samples)
    gravity_g = float(np.mean([pose.gravity for pose in poses])) / G
    faults = tuple(filter(None, (gravity_fault, gyro_fault)))
    return WayRound(axes, scale, gyro_sign, gravity_g, bool(measured), faults)


def _scale(poses: list[Pose]) -> tuple[float, str]:
    """The cure for a plain mistake of unit, and what to say of gravity if it is not 1 g."""

    def fits(scale: float) -> bool:
        return all(abs(p.gravity * scale / G - 1) <= _TOLERANCE + p.doubt for p in poses)

    if fits(1):
        return 1.0, ""
    lengths = [pose.gravity for pose in poses]
    least, most = f"{min(lengths) / G:.2f}", f"{max(lengths) / G:.2f}"
    alike = max(lengths) / min(lengths) < 1 + _TOLERANCE / 2
    read = f"{np.mean(lengths) / G:.2f}" if alike else f"{least} to {most}"
    for scale, mistake in _UNITS.items():
        if fits(scale):
            return scale, f"Its gravity is {read} g, not 1 g: {mistake}. That is now put right."
    return 1.0, (
        f"Its gravity is {read} g, not 1 g. That is no plain mistake of unit, so it is left as it "
        "is, and movements will seem the wrong size. Check the device's range and calibration."
    )


def _gyro_sign(axes: Floats, rest: Pose, raised: Pose, samples: Recording) -> tuple[float, str]:
    """The sign that makes the gyroscope agree with the lift, and what to say if none does."""
    usual = float(np.sign(np.linalg.det(axes)))
    lift = samples[(samples.t >= rest.t) & (samples.t <= raised.t)]
    if lift.gyro is None or not lift.gyro.any():
        return usual, ""
    about = np.cross(raised.up @ axes, rest.up @ axes)
    turned = np.diff(lift.t) @ lift.gyro[1:] @ axes @ about / np.linalg.norm(about)
    share = turned / _degrees(rest.up, raised.up)
    if 1 / 3 < abs(share) < 3:
        return float(np.sign(share)), ""
    return usual, (
        "Its gyroscope does not agree with the lift. "
        "It should send degrees a second, on the same axes as the acceleration."
    )


def _nearest_axis(direction: Floats, refusal: str) -> Floats:
    *_, second, first = np.argsort(np.abs(direction))
    if abs(direction[first]) <= _CLEARLY * abs(direction[second]):
        raise EnsembleError(refusal)
    return np.asarray(np.eye(3)[first] * np.sign(direction[first]))


def _mean_about(samples: Recording, t: float, span_s: float) -> Floats:
    """A mean that tapers to its ends, so that part of a cycle of tremor does not tilt it."""
    weights = np.cos(np.pi * np.clip((samples.t - t) / span_s, -0.5, 0.5)) ** 2 + 1e-9
    return np.asarray(weights @ samples.acc / weights.sum())


def _degrees(a: Floats, b: Floats) -> float:
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)))


def _turned(samples: Recording, matrix: Floats, scale: float, gyro_sign: float) -> Recording:
    gyro = None if samples.gyro is None else samples.gyro @ matrix * gyro_sign
    return Recording(samples.t, samples.acc @ matrix * scale, gyro)
