"""Every room plays from its start."""

from ensemble.activities.play.live import Play
from ensemble.console.context import Console


def start(console: Console) -> None:
    """Play hears each sample before any other observer, since a note waits on it."""
    console.room.add("play", Play(console.room), first=True)
