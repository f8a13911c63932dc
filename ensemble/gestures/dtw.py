"""Dynamic time warping of short curves against many references at once.

The references are the innermost loop, in blocks of a fixed size, so that the processor's vector
lanes work on several together.
"""

import numpy as np
from numba import njit

from ensemble.motion.recording import Singles

_LANES = 32
_BARRED = 1e30
"""The cost of a match that is not allowed. Fast maths cannot be trusted with infinity."""


def lanes(references: Singles) -> Singles:
    """References of shape (count, points, 3), laid out for `distances`."""
    return np.ascontiguousarray(references.transpose(1, 2, 0), dtype=np.float32)


@njit(cache=True, fastmath=True, nogil=True)
def distances(curves: Singles, references: Singles, band: int) -> Singles:
    """The root of the least summed squared difference, for every curve and reference.

    `curves` is (count, points, 3) and `references` comes from `lanes`, with as many points. A
    point may be matched up to `band` points away.
    """
    points, _, count = references.shape
    result = np.empty((len(curves), count), np.float32)
    cost = np.full((points + 1, points + 1, _LANES), _BARRED, np.float32)
    cost[0, 0] = 0
    block = np.zeros((points, 3, _LANES), np.float32)
    for first in range(0, count, _LANES):
        used = min(_LANES, count - first)
        block[:, :, :used] = references[:, :, first : first + used]
        for c in range(len(curves)):
            for i in range(points):
                x, y, z = curves[c, i, 0], curves[c, i, 1], curves[c, i, 2]
                for j in range(max(0, i - band), min(points, i + band + 1)):
                    for k in range(_LANES):
                        dx, dy, dz = block[j, 0, k] - x, block[j, 1, k] - y, block[j, 2, k] - z
                        before = min(cost[i, j, k], cost[i, j + 1, k], cost[i + 1, j, k])
                        cost[i + 1, j + 1, k] = dx * dx + dy * dy + dz * dz + before
            for k in range(used):
                result[c, first + k] = np.sqrt(cost[points, points, k])
    return result


@njit(cache=True, fastmath=True, nogil=True)
def axis_distances(curve: Singles, references: Singles) -> Singles:
    """The same distance for each axis alone and with no band, as (references, 3).

    `curve` is (points, 3) and `references` is (count, any number of points, 3).
    """
    count, points, _ = references.shape
    result = np.empty(3 * count, np.float32)
    ours = np.zeros((len(curve), _LANES), np.float32)
    theirs = np.zeros((points, _LANES), np.float32)
    # One row of the table of costs is kept. `corner` is the cell above and to the left.
    cost = np.empty((points + 1, _LANES), np.float32)
    corner = np.empty(_LANES, np.float32)
    for first in range(0, 3 * count, _LANES):
        used = min(_LANES, 3 * count - first)
        for k in range(used):
            reference, axis = divmod(first + k, 3)
            for i in range(len(curve)):
                ours[i, k] = curve[i, axis]
            for j in range(points):
                theirs[j, k] = references[reference, j, axis]
        cost[:] = _BARRED
        for i in range(len(curve)):
            corner[:] = 0 if i == 0 else _BARRED
            for j in range(points):
                for k in range(_LANES):
                    step = ours[i, k] - theirs[j, k]
                    above = cost[j + 1, k]
                    cost[j + 1, k] = step * step + min(corner[k], above, cost[j, k])
                    corner[k] = above
        for k in range(used):
            result[first + k] = np.sqrt(cost[points, k])
    return result.reshape(count, 3)
