"""The routines that can be played: those that are shipped, and the therapist's own."""

import contextlib
import re
from pathlib import Path

from ensemble.activities.song.routine import LARGEST, QUOTES, Routine, parse_routine
from ensemble.errors import EnsembleError
from ensemble.files import decode, read_bytes

SHIPPED = Path(__file__).parent / "routines"


def routine_text(path: Path) -> str:
    """A routine's file as text."""
    return decode(read_bytes(path, 4 * LARGEST), path.name)


def read_routine(path: Path) -> Routine:
    """The routine in a file."""
    text = routine_text(path)
    try:
        return parse_routine(text, path.name)
    except EnsembleError:
        # In the first release quotes joined nothing, so each word within them had a place.
        with contextlib.suppress(EnsembleError):
            return parse_routine(re.sub(f"[{QUOTES}]", "'", text), path.name)
        raise
