"""What was played in a visit or a session, by name."""

from collections import Counter
from dataclasses import dataclass, field
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.reports.words import listed, times
from ensemble.store.sessions import events, visits
from ensemble.store.visits import Fields, Visit

_FEWEST_FREE_NOTES = 5
"""Fewer than these between two songs are stray movements, and no playing."""
_OTHERS = {"walk": "walking to sound", "pace": "a workout to music", "check": "the self-check"}


@dataclass(frozen=True)
class Played:
    """The titles in a visit, each with how often. An early release kept no routine's title."""

    songs: Counter[str]
    routines: Counter[str]
    free_play: bool
    others: list[str]

    def in_words(self) -> str:
        """`the song “Ode to Joy” (twice); the routine “All together”; free play`."""
        parts = [_titled("song", self.songs), _titled("routine", self.routines)]
        return "; ".join(filter(None, [*parts, "free play" * self.free_play, *self.others]))


@dataclass
class PlayedSong:
    """One playing of a song. Its times are on the room's clock."""

    title: str
    since: float
    until: float
    wearers: list[str] = field(default_factory=list)


def played_in(db: Connection, visit: Visit) -> Played:
    """What a visit held."""
    results = events(db, visit.wearers, "song", "routine", *_OTHERS)
    pieces = [(kind, fields) for kind, fields in results if kind not in _OTHERS]

    def titles(wanted: str) -> Counter[str]:
        # A player who changed watches within a piece has two results for it.
        each = {f.get("since", n): f for n, (kind, f) in enumerate(pieces) if kind == wanted}
        return Counter(fields.get("title", "") for fields in each.values())

    free_notes = _notes_outside(db, visit, [fields for _, fields in pieces])
    return Played(
        titles("song"),
        titles("routine"),
        free_notes >= (_FEWEST_FREE_NOTES if results else 1),
        [words for kind, words in _OTHERS.items() if kind in dict(results)],
    )


def songs_in(db: Connection, session: str) -> list[PlayedSong]:
    """The songs of a session that can be heard again, in order."""
    songs: dict[float, PlayedSong] = {}
    for wearer in [wearer for visit in visits(db, session=session) for wearer in visit.wearers]:
        for _, fields in events(db, [wearer], "song"):
            if (since := fields.get("since")) is not None:
                song = songs.setdefault(since, PlayedSong(fields["title"], since, since))
                song.until = max(song.until, fields["until"])
                song.wearers.append(wearer)
    return [songs[since] for since in sorted(songs)]


def find_song(db: Connection, session: str, number: int) -> PlayedSong:
    """A session's first, second or later song."""
    songs = songs_in(db, session)
    if not 1 <= number <= len(songs):
        raise EnsembleError(
            f"That session has no song {number}. `ensemble summary` lists its songs."
        )
    return songs[number - 1]


def _notes_outside(db: Connection, visit: Visit, pieces: list[Fields]) -> int:
    """A piece of which no times were kept may hold any note."""
    if not all("since" in piece for piece in pieces):
        return 0
    moments = [note["moved_at"] for _, note in events(db, visit.wearers, "note")]
    return sum(not any(p["since"] <= at <= p["until"] for p in pieces) for at in moments)


def _titled(what: str, titles: Counter[str]) -> str:
    def often(count: int) -> str:
        return f" ({times(count)})" if count > 1 else ""

    named = [f"“{title}”{often(count)}" for title, count in titles.items() if title]
    if not named:
        return f"a {what}{often(titles.total())}" if titles else ""
    return f"the {what}{'s' * (len(named) > 1)} {listed(named)}"
