"""Describes a window of movement in a way that does not depend on its speed, size or posture."""

import numpy as np
from numba import njit

from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, Ints, Singles

POINTS = 20
"""A window is drawn with this many points, however long it is."""
LEAD_POINTS = 10
"""The points before the window, which tell a gesture's start from another's return stroke."""
PARTS = 6
"""The lead-in and the window together fall into this many parts for measuring roughness."""
FEATURES = (
    3 * POINTS  # the shape
    + 3 * LEAD_POINTS // 2  # the lead-in
    + 3 * PARTS  # the roughness
    + 3 * 4  # each axis' mean, deviation, minimum and maximum
    + POINTS // 2  # the length of the acceleration
    + 3  # the posture at the start
    + 2  # the size and the duration
)
_SMALLEST = 0.15
"""Added to a size, in m/s², before dividing by it, so that stillness is not magnified."""


@njit(cache=True, fastmath=True, nogil=True)
def describe(
    acc: Floats, starts: Ints, ends: Ints, gravity: bool, gain: float
) -> tuple[Singles, Singles, Floats]:
    """The features, the shape and the size in m/s² of each window `acc[start:end]`.

    The shape is the smoothed acceleration less its mean, turned so that gravity points along +z,
    and divided by its size. The features are the shape and its lead-in; the roughness that
    smoothing took out; each axis' mean, deviation, minimum and maximum; the length of the
    acceleration, which tells thrust from tilt; and the posture, size and duration. `gain`
    multiplies the size.

    It runs for every window of every player, so it is plain loops over arrays that are made once.
    """
    features = np.zeros((len(starts), FEATURES), np.float32)
    shapes = np.zeros((len(starts), POINTS, 3), np.float32)
    sizes = np.zeros(len(starts))
    curve, level = np.zeros((LEAD_POINTS + POINTS, 3)), np.zeros((LEAD_POINTS + POINTS, 3))
    rough = np.zeros((PARTS, 3))
    mean = np.zeros(3)
    turn = np.zeros((3, 3))
    for w in range(len(starts)):
        _draw(acc, starts[w], ends[w], curve, rough)

        # Take away the mean, turn what is left upright, and measure its size.
        mean[:] = 0
        for p in range(LEAD_POINTS, len(curve)):
            for axis in range(3):
                mean[axis] += curve[p, axis] / POINTS
        weight = np.sqrt(mean[0] ** 2 + mean[1] ** 2 + mean[2] ** 2)
        _upright(mean, weight if gravity else 0.0, turn)
        power = 0.0
        for p in range(len(curve)):
            for axis in range(3):
                level[p, axis] = 0
                for k in range(3):
                    level[p, axis] += turn[axis, k] * (curve[p, k] - mean[k])
                if p >= LEAD_POINTS:
                    power += level[p, axis] ** 2 / POINTS
        size = np.sqrt(power + 0.1 * rough[PARTS // 3 :].sum() / (PARTS - PARTS // 3))
        scale = 1 / (size + _SMALLEST / gain)

        # The shape. `n` is the next feature to fill.
        out = features[w]
        n = 0
        for p in range(POINTS):
            for axis in range(3):
                out[n] = shapes[w, p, axis] = level[LEAD_POINTS + p, axis] * scale
                n += 1

        # The lead-in, two points to a feature, and squashed where it is large.
        for p in range(0, LEAD_POINTS, 2):
            for axis in range(3):
                lead = (level[p, axis] + level[p + 1, axis]) / 2 * scale
                out[n] = lead / (1 + 0.2 * abs(lead))
                n += 1

        # The roughness.
        for part in range(PARTS):
            for axis in range(3):
                out[n] = np.log1p(2 * np.sqrt(rough[part, axis]) * scale)
                n += 1

        # Each axis' mean, deviation, minimum and maximum.
        for axis in range(3):
            low, high, spread = 0.0, 0.0, 0.0
            for p in range(POINTS):
                value = shapes[w, p, axis]
                low, high, spread = min(low, value), max(high, value), spread + value**2
            out[n] = mean[axis] / 6 if gravity else 0.0
            out[n + 1], out[n + 2], out[n + 3] = np.sqrt(spread / POINTS), low, high
            n += 4

        # The length of the acceleration, two points to a feature, and the posture at the start.
        if gravity:
            for p in range(POINTS):
                x, y, z = curve[LEAD_POINTS + p]
                out[n + p // 2] += (np.sqrt(x * x + y * y + z * z) - 9.81) * scale / 2
            for axis in range(3):
                out[n + POINTS // 2 + axis] = curve[LEAD_POINTS, axis] / 6

        # The size and the duration.
        out[FEATURES - 2] = 2 * np.log(size * gain + _SMALLEST) - 2
        out[FEATURES - 1] = 2 * np.log((ends[w] - starts[w]) / HZ)
        sizes[w] = size * gain
    return features, shapes, sizes


@njit(cache=True, fastmath=True, nogil=True)
def _draw(acc: Floats, start: int, end: int, curve: Floats, rough: Floats) -> None:
    """Smooth the lead-in and window down to points, and keep the power that this takes out."""
    step = (end - start) / POINTS
    reach = max(step * 1.2, 1.0)
    rough[:] = 0
    for p in range(len(curve)):
        centre = (p - LEAD_POINTS + 0.5) * step - 0.5
        x = y = z = xx = yy = zz = total = 0.0
        first = int(np.ceil(centre - reach))
        stop = min(int(np.floor(centre + reach)) + 1, end - start)
        for i in range(first, stop):
            weight = 1 - abs(i - centre) / reach
            at = max(start + i, 0)
            a, b, c = acc[at, 0], acc[at, 1], acc[at, 2]
            x, y, z = x + weight * a, y + weight * b, z + weight * c
            xx, yy, zz = xx + weight * a * a, yy + weight * b * b, zz + weight * c * c
            total += weight
        x, y, z = x / total, y / total, z / total
        curve[p, 0], curve[p, 1], curve[p, 2] = x, y, z
        part = p * PARTS // len(curve)
        share = PARTS / len(curve)
        rough[part, 0] += max(xx / total - x * x, 0.0) * share
        rough[part, 1] += max(yy / total - y * y, 0.0) * share
        rough[part, 2] += max(zz / total - z * z, 0.0) * share


@njit(cache=True, fastmath=True, nogil=True)
def _upright(up: Floats, length: float, turn: Floats) -> None:
    """Fill `turn` with the rotation that undoes roll and then pitch, or none without gravity."""
    roll = pitch = 0.0
    if length > 3:
        roll = np.arctan2(up[0], up[2])
        pitch = np.arctan2(up[1], np.hypot(up[0], up[2]))
    cr, sr, cp, sp = np.cos(roll), np.sin(roll), np.cos(pitch), np.sin(pitch)
    turn[0, 0], turn[0, 1], turn[0, 2] = cr, 0.0, -sr
    turn[1, 0], turn[1, 1], turn[1, 2] = -sp * sr, cp, -sp * cr
    turn[2, 0], turn[2, 1], turn[2, 2] = cp * sr, sp, cp * cr
