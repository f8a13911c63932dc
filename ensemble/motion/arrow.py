"""Reads the columns of a long table with Arrow, which lets other threads run meanwhile."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

_LONGEST_STAMP = 80


def read_columns(
    text: str, delimiter: str, decimal: str, numbers: tuple[int, ...], stamps: tuple[int, ...]
) -> dict[int, NDArray[Any]] | None:
    """These columns as floats and as bytes, or none unless every line is alike and clean."""
    data = text.encode(errors="replace")
    types = {f"f{n}": pa.float64() for n in numbers} | {f"f{n}": pa.binary() for n in stamps}
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(
                use_threads=False, block_size=len(data) + 1, autogenerate_column_names=True
            ),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                null_values=[],
                decimal_point=decimal,
            ),
        )
        cells = {n: table[f"f{n}"].combine_chunks() for n in (*numbers, *stamps)}
        return {n: _bytes(own) if n in stamps else _floats(own) for n, own in cells.items()}
    except (pa.ArrowException, ValueError):
        return None


def _floats(cells: Any) -> NDArray[Any]:
    """Arrow's own conversions would load pandas."""
    return np.frombuffer(cells.buffers()[1], np.float64, len(cells))


def _bytes(cells: Any) -> NDArray[Any]:
    """Cells of any length as strings of one length, which are padded with zeros."""
    _, starts, characters = cells.buffers()
    lengths = np.diff(np.frombuffer(starts, np.int32, len(cells) + 1))
    width = int(lengths.max())
    if not 0 < width <= _LONGEST_STAMP:
        raise ValueError("These are no times.")
    joined = np.frombuffer(characters, np.uint8, int(lengths.sum()))
    if lengths.min() == width:
        return joined.view(f"S{width}")
    padded = np.zeros((len(cells), width), np.uint8)
    padded[np.arange(width) < lengths[:, None]] = joined
    return padded.view(f"S{width}")[:, 0]
