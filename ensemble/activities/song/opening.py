"""A room that is started with a song opens with it waiting."""

from ensemble.activities.song.leading import Leading
from ensemble.console.context import Console
from ensemble.music.songs.song import Song


def start(console: Console) -> None:
    """The players lead it."""
    if isinstance(song := console.opens_with, Song):
        console.room.slot.start(Leading(console.room, song))
