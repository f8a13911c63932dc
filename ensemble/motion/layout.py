"""Where a table's samples are, and how they become ours."""

from dataclasses import dataclass

import numpy as np

from ensemble.motion.columns import Triple, stack
from ensemble.motion.options import axes_matrix, unit_scale
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats
from ensemble.motion.table import Table

APPLE_AXES = "-x,-y,-z"
"""Apple's devices report the pull of gravity, where the standard is the push against it."""


@dataclass(frozen=True)
class Layout:
    """What a format knows of a table. The reader works out what it leaves unset."""

    source: str
    time: int | None
    acc: Triple
    gravity: Triple | None = None
    gyro: Triple | None = None
    unit: str | None = None
    """One of `UNITS`, or a share of g as in `1/64 g`."""
    usual_unit: str | None = None
    """The unit to take when neither the header nor gravity shows one."""
    zero: float = 0.0
    gyro_scale: float = 1.0
    axes: str = "x,y,z"
    axes_in_g: str | None = None
    """The axes instead, if the unit proves to be g."""
    hz: float | None = None
    start: float | None = None
    """The time of the first row, for a table with no time column."""
    calendar: str | None = None
    """What the format's times count from, as in `Times`, if it is known."""
    facts_rows: int = 0
    """How many rows at the top hold facts, and no samples."""
    writes_repeats: bool = False
    """Whether a row that repeats the acceleration before it is no sample."""

    @property
    def wanted(self) -> Wanted:
        """The columns that `raw` reads."""
        return Wanted(numbers=self.acc + (self.gravity or ()))

    def raw(self, table: Table) -> Floats:
        """Each row's acceleration in the file's unit, with any separate gravity added."""
        values = stack(table, self.acc) - self.zero
        return values + stack(table, self.gravity) if self.gravity else values

    def acceleration(self, table: Table) -> Floats:
        """Each row's acceleration in m/s² on our axes. An infinite one comes out as missing."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.asarray(self.raw(table) @ (axes_matrix(self.axes) * self._scale))

    def turned(self, rotation: Floats) -> Floats:
        """Rates of turn about the file's axes, as rates about ours."""
        turn = axes_matrix(self.axes)
        return np.asarray(rotation @ turn * np.linalg.det(turn))

    @property
    def _scale(self) -> float:
        return unit_scale(self.unit or "m/s2") or 1.0
