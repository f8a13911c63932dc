"""The taught takes that each window is compared with, by three-axis DTW."""

import numpy as np
from numba import njit

from ensemble.gestures import dtw
from ensemble.gestures.bounds import Movement, find_movement
from ensemble.gestures.windows.features import POINTS, describe
from ensemble.motion.recording import Floats, Recording, Singles

STAGES = (0.75, 1.0)
"""Each take is kept as far as these shares of it, so that it can be matched before it ends."""
_BAND = 4
_SIZE_WEIGHT = 0.15


class References:
    """Shapes as (gestures, stages, takes, points, 3), and their sizes."""

    def __init__(self, shapes: Singles, sizes: Singles) -> None:
        self.shapes, self.sizes = shapes, sizes
        self._lanes = dtw.lanes(shapes.reshape(-1, POINTS, 3))
        self._log_sizes = np.log(sizes + np.float32(0.01)).ravel()

    def distances(self, shapes: Singles, sizes: Floats) -> Singles:
        """Each window's distance to each reference, as (windows, gestures, stages, takes)."""
        warped = dtw.distances(shapes, self._lanes, _BAND)
        each = _with_sizes(warped, sizes, self._log_sizes, 1)
        return each.reshape(len(shapes), *self.sizes.shape)

    def nearest(self, shapes: Singles, sizes: Floats) -> Singles:
        """Each window's distance to the nearest take, as (windows, gestures, stages)."""
        gestures, stages, takes = self.sizes.shape
        warped = dtw.distances(shapes, self._lanes, _BAND)
        least = _with_sizes(warped, sizes, self._log_sizes, takes)
        return least.reshape(len(shapes), gestures, stages)


@njit(cache=True, nogil=True)
def _with_sizes(warped: Singles, sizes: Floats, log_sizes: Singles, group: int) -> Singles:
    """Add the difference in size to that in shape, and keep the least of each group of references."""
    least = np.full((len(warped), len(log_sizes) // group), np.inf, np.float32)
    for w in range(len(warped)):
        own = np.log(sizes[w] + 0.01)
        for g in range(least.shape[1]):
            for r in range(g * group, (g + 1) * group):
                squared = warped[w, r] ** 2 / POINTS + _SIZE_WEIGHT * (own - log_sizes[r]) ** 2
                least[w, g] = min(least[w, g], squared)
    return np.sqrt(least)


def between_takes(takes: list[Recording]) -> Singles:
    """The distance from each of these takes to each."""
    gravity = takes[0].gravity
    shapes, sizes = _staged([find_movement(take, gravity) for take in takes], gravity)
    whole = References(shapes[:, -1:, None], sizes[:, -1:, None])
    curves = np.ascontiguousarray(shapes[:, -1])
    return whole.distances(curves, sizes[:, -1].astype(np.float64))[:, :, 0, 0]


def _staged(movements: list[Movement], gravity: bool) -> tuple[Singles, Singles]:
    """Each movement's shape and size at each stage."""
    described = [
        describe(
            m.acc,
            np.full(len(STAGES), m.start - round(0.03 * m.frames)),
            np.array([m.start + round(stage * m.frames) for stage in STAGES]),
            gravity,
            1.0,
        )
        for m in movements
    ]
    shapes = np.array([shapes for _, shapes, _ in described])
    sizes = np.array([sizes for _, _, sizes in described], np.float32)
    return shapes, sizes
