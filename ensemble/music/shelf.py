"""The routines that can be played: those that are shipped, and the therapist's own."""

from pathlib import Path

from ensemble.files import decode, read_bytes
from ensemble.music.routine import LARGEST, Routine, parse_routine

SHIPPED = Path(__file__).parent / "routines"


def routine_text(path: Path) -> str:
    """A routine's file as text."""
    return decode(read_bytes(path, 4 * LARGEST), path.name)


def read_routine(path: Path) -> Routine:
    """The routine in a file."""
    return parse_routine(routine_text(path), path.name)
