"""The routines that can be played: those that are shipped, and the therapist's own."""

from pathlib import Path

from ensemble.activities.song.routine import LARGEST, Routine, parse_routine
from ensemble.files import decode, read_bytes

SHIPPED = Path(__file__).parent / "routines"


def routine_text(path: Path) -> str:
    """A routine's file as text."""
    return decode(read_bytes(path, 4 * LARGEST), path.name)


def read_routine(path: Path) -> Routine:
    """The routine in a file."""
    return parse_routine(routine_text(path), path.name)
