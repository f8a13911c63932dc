"""Samples that a library has decoded already, as the tables that the reader takes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.layout import Layout
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.table import Table

_HEADER = ["time (s)", "ax", "ay", "az", "gx", "gy", "gz"]


@dataclass(frozen=True)
class NumberTable(Table):
    """A table of numbers alone. Its lines are the numbers of its samples."""

    array: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    def texts(self, column: int) -> list[str]:
        """A column's values, written out."""
        return list(map(repr, self.numbers(column).tolist()))

    def numbers(self, column: int) -> Floats:
        """A column's values."""
        return self.array[:, column]

    def only(self, rows: Sequence[int]) -> "NumberTable":
        """The table with just these rows."""
        return replace(self, lines=[self.lines[row] for row in rows], array=self.array[list(rows)])


def array_source(name: str, maker: str, unit: str, parts: Callable[[], Iterator[Floats]]) -> Source:
    """Rows of a wall-clock time, acceleration and perhaps rotation in °/s, which come in parts."""

    def tables() -> Iterator[Table]:
        first = 1
        for part in filter(len, parts()):
            numbers = range(first, first + len(part))
            yield NumberTable(name, _HEADER[: part.shape[1]], [], numbers, array=part)
            first += len(part)

    head = next(tables(), None)
    if head is None:
        raise EnsembleError(
            f"{name}: this {maker} file holds no raw samples that can be read.",
            cure="Download it from the device again, or export it as CSV.",
            code=Code.DAMAGED,
        )
    layout = Layout(
        maker,
        time=None if np.isnan(head.numbers(0)).all() else 0,
        acc=(1, 2, 3),
        gyro=(4, 5, 6) if head.width > 4 else None,
        unit=unit,
        calendar="local",
    )
    return Source(head, lambda _: islice(tables(), 1, None), layout=layout)
