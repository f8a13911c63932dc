"""Puts waves into pyo's tables, which are never freed."""

import hashlib

import numpy as np
import pyo

from ensemble.motion.recording import Singles

_BUFFERS: list[object] = []
_BY_CONTENT: dict[bytes, tuple[pyo.DataTable, Singles]] = {}


def samples_of(table: pyo.DataTable) -> Singles:
    """A table's own memory. pyo 1.1 miscounts references to it, so it must never be let go."""
    buffer = table.getBuffer()
    view = np.asarray(buffer)
    _BUFFERS.append((table, buffer, view))
    return view


def table_of(wave: Singles) -> tuple[pyo.DataTable, Singles]:
    """A table that holds the wave, and its memory. A wave that comes again takes no more room."""
    content = hashlib.blake2b(np.ascontiguousarray(wave).data).digest()
    if content not in _BY_CONTENT:
        table = pyo.DataTable(len(wave))
        memory = samples_of(table)
        memory[:] = wave
        _BY_CONTENT[content] = table, memory
    return _BY_CONTENT[content]
