"""A room listens for hearts from its start."""

from ensemble.activities.pace.hearts import Hearts
from ensemble.console.context import Console


def start(console: Console) -> None:
    """Note which devices give a heart rate."""
    console.room.add("hearts", Hearts())
