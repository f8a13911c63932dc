"""What a user can say about a file when the file itself does not."""

import re
from dataclasses import dataclass

import numpy as np

from ensemble.errors import UsageError
from ensemble.motion.recording import Floats, G

UNITS = {"m/s2": 1.0, "g": G, "mg": G / 1000}
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86_400.0}
_NUMBER = r"\d*\.?\d+(?:e-?\d{1,2})?"
_UNIT = re.compile(rf"(?:(?P<size>{_NUMBER})(?:/(?P<shares>{_NUMBER}))?)? ?(?P<name>m/s2|m?g)?")


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name, and is found from the file if unset."""

    unit: str | None = None
    """One of `UNITS`, or the size of one count, such as `1/256 g` or `3.9 mg`."""
    time_unit: str | None = None
    hz: float | None = None
    """The sample rate, in place of any time column."""
    columns: str | None = None
    """The names or numbers of the time, x, y and z columns, or of x, y and z alone."""
    axes: str | None = None
    """Where our x, y and z are in the file, such as `-y,x,z`."""
    part: str | None = None
    """The file within a zip, or the device within a file."""
    encoding: str | None = None
    date_order: str | None = None
    """`dmy` or `mdy`."""

    def __post_init__(self) -> None:
        for flag, value, known in (
            ("--time-unit", self.time_unit, TIME_UNITS),
            ("--date-order", self.date_order, ("dmy", "mdy")),
        ):
            if value is not None and value not in known:
                raise UsageError(f"{flag} {value} is unknown. Use one of: {', '.join(known)}.")
        if self.unit is not None and unit_scale(self.unit) is None:
            raise UsageError(
                f"--unit {self.unit[:40]} is unknown. Use one of: {', '.join(UNITS)}, "
                "or the size of one count, such as 1/256g."
            )
        if self.hz is not None and not 0.001 <= self.hz <= 10_000:
            raise UsageError("--hz is out of range. Give a rate from 0.001 to 10000.")
        if self.axes is not None:
            axes_matrix(self.axes)


def unit_scale(unit: str) -> float | None:
    """The m/s² in one of this unit. A bare number is the counts in one g, or the g in one count."""
    parts = _UNIT.fullmatch(unit.strip().replace(",", "."))
    if not parts or not (parts["size"] or parts["name"]):
        return None
    size, shares = float(parts["size"] or 1), float(parts["shares"] or 1)
    if size > 1 and not (parts["shares"] or parts["name"]):
        size, shares = 1, size
    scale = UNITS[parts["name"] or "g"] * size / shares if shares else 0
    return scale if 1e-9 < scale < 1000 else None


def axes_matrix(axes: str) -> Floats:
    """The matrix `m` for which `acc @ m` has the axes that are written as in `-y,x,z`."""
    found = re.findall(r"([-+]?)([xyz])", axes.lower())
    if sorted(axis for _, axis in found) != ["x", "y", "z"]:
        raise UsageError(f"The axes {axes!r} are unclear. Name x, y and z once each: -y,x,z.")
    matrix = np.zeros((3, 3))
    for ours, (sign, theirs) in enumerate(found):
        matrix["xyz".index(theirs), ours] = -1 if sign == "-" else 1
    return matrix
