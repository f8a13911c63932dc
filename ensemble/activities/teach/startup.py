"""Every room notes the movements that play no note."""

from ensemble.activities.teach.misses import Misses
from ensemble.console.context import Console


def start(console: Console) -> None:
    """Keep each player's latest samples from the start."""
    console.room.add("misses", Misses(console.room))
