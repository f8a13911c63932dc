"""The mix bus: make-up gain, and two shelves that take out the mud of low notes and add presence."""

import numpy as np

from ensemble.motion.recording import Floats

MAKE_UP = 2.3
LOW_SHELF_HZ, LOW_SHELF_DB = 220, -3.5
HIGH_SHELF_HZ, HIGH_SHELF_DB = 2000, 3.5


def shelves(hz: Floats) -> Floats:
    """Roughly the shelves' gain at each frequency, so that instruments are levelled as heard."""
    low, high = 1 / (1 + (hz / LOW_SHELF_HZ) ** 4), 1 - 1 / (1 + (hz / HIGH_SHELF_HZ) ** 4)
    return np.asarray(10 ** ((LOW_SHELF_DB * low + HIGH_SHELF_DB * high) / 20))
