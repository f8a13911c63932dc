"""The ways in which a song can be played."""

from ensemble.activities.song.along import Along
from ensemble.activities.song.carrying import Carrying
from ensemble.activities.song.leading import Leading
from ensemble.activities.song.performance import Performance
from ensemble.music.songs.song import Song
from ensemble.room.room import Room


def performance_of(room: Room, song: Song, how: str, unit: str = "note") -> Performance:
    """A song that is ready to start. This arranges the whole of it, which can take a while."""
    if how == "lead":
        return Leading(room, song, unit)
    return Carrying(room, song) if how == "carry" else Along(room, song)
