"""What was played in a visit or a session, by name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from sqlite3 import Connection
from typing import NamedTuple

from ensemble.activities.progress.under_way import unfinished
from ensemble.errors import Code, EnsembleError
from ensemble.reports.words import counted, listed, times
from ensemble.store.events import (
    IMPROVISED,
    CheckEvent,
    Event,
    PaceEvent,
    RoutineEvent,
    SongEvent,
    WalkEvent,
)
from ensemble.store.sessions import events, moved_notes, visits
from ensemble.store.visits import Visit

_FEWEST_FREE_NOTES = 5
"""Fewer than these between two songs are stray movements, and no playing."""
_OTHERS: dict[type[Event], str] = {
    WalkEvent: "walking to sound",
    PaceEvent: "a workout to music",
    CheckEvent: "the self-check",
}


class _Share(NamedTuple):
    """A wearer's share of a piece. Version 1 of the store kept no times."""

    title: str
    since: float | None
    until: float | None


@dataclass(frozen=True)
class Played:
    """The titles in a visit, each with how often. A title that is withheld, or was not kept, is empty."""

    songs: Counter[str]
    routines: Counter[str]
    free_play: bool
    others: list[str]
    improvised: bool

    def in_words(self) -> str:
        """`the song “Ode to Joy” (twice); the routine “All together”; free play`."""
        parts = [_titled("song", self.songs), _titled("routine", self.routines)]
        parts += ["improvising" * self.improvised, "free play" * self.free_play]
        return "; ".join(filter(None, [*parts, *self.others]))


@dataclass
class PlayedSong:
    """One playing of a song. Its times are on the room's clock."""

    title: str
    since: float
    until: float
    wearers: list[str] = field(default_factory=list)


def played_in(db: Connection, visit: Visit) -> Played:
    """What a visit held, with any piece that is still under way."""
    kept = events(db, visit.wearers, SongEvent)
    songs = _shares(db, visit, "song", [each for each in kept if each.how != IMPROVISED])
    improvised = _shares(db, visit, "solo", [each for each in kept if each.how == IMPROVISED])
    routines = _shares(db, visit, "routine", events(db, visit.wearers, RoutineEvent))
    under_way = {each.piece for wearer in visit.wearers if (each := unfinished(db, wearer))}
    others = [
        words
        for kind, words in _OTHERS.items()
        if kind.kind() in under_way or events(db, visit.wearers, kind)
    ]
    free_notes = _notes_outside(db, visit, [*songs, *improvised, *routines])
    fewest = _FEWEST_FREE_NOTES if songs or improvised or routines or others else 1
    return Played(_titles(songs), _titles(routines), free_notes >= fewest, others, bool(improvised))


def _shares(
    db: Connection, visit: Visit, kind: str, results: Sequence[SongEvent | RoutineEvent]
) -> list[_Share]:
    """The results of one kind of piece, and any such piece that has none yet."""
    shares = [_Share(each.title, each.since, each.until) for each in results]
    for wearer in visit.wearers:
        if (piece := unfinished(db, wearer)) and piece.piece == kind:
            # It has a result already if they changed watches in it, or have had their last step.
            same = (share.since for share in shares if (share.until or 0) > piece.since)
            moments = (note.moved_at for note in moved_notes(db, [wearer]))
            shares.append(_Share(piece.title, next(same, piece.since), max(moments, default=0)))
    return shares


def _titles(pieces: Sequence[_Share]) -> Counter[str]:
    # A player who changed watches within a piece has two results for it.
    each = {n if piece.since is None else piece.since: piece for n, piece in enumerate(pieces)}
    return Counter(piece.title for piece in each.values())


def songs_in(
    db: Connection, session: str, wearers: Sequence[str] | None = None
) -> list[PlayedSong]:
    """The songs of a session that can be heard again, in order.

    A song has its title if that is in the record of any of its players, or of these wearers.
    """
    songs: dict[float, PlayedSong] = {}
    for wearer in [wearer for visit in visits(db, session=session) for wearer in visit.wearers]:
        for share in events(db, [wearer], SongEvent):
            song = songs.setdefault(share.since, PlayedSong("A song", share.since, share.until))
            song.until = max(song.until, share.until)
            song.wearers.append(wearer)
            if share.title and (wearers is None or wearer in wearers):
                song.title = share.title
    return [songs[since] for since in sorted(songs)]


def find_song(db: Connection, session: str, number: int) -> PlayedSong:
    """A session's first, second or later song."""
    songs = songs_in(db, session)
    if not 1 <= number <= len(songs):
        raise EnsembleError(
            f"That session has no song {number}.",
            cure="Choose one from its list.",
            terminal_cure="`ensemble summary` lists its songs.",
            code=Code.NOT_FOUND,
        )
    return songs[number - 1]


def _notes_outside(db: Connection, visit: Visit, pieces: Sequence[_Share]) -> int:
    """A piece of which no times were kept may hold any note."""
    spans = [(p.since, p.until) for p in pieces if p.since is not None and p.until is not None]
    if len(spans) < len(pieces):
        return 0
    moments = [note.moved_at for note in moved_notes(db, visit.wearers)]
    return sum(not any(since <= at <= until for since, until in spans) for at in moments)


def _titled(what: str, titles: Counter[str]) -> str:
    def often(count: int) -> str:
        return f" ({times(count)})" if count > 1 else ""

    named = [f"“{title}”{often(count)}" for title, count in titles.items() if title]
    if not named:
        return f"a {what}{often(titles.total())}" if titles else ""
    unnamed = titles[""]
    more = f", and {counted(unnamed, f'other {what}')}" if unnamed else ""
    return f"the {what}{'s' * (len(named) > 1)} {listed(named)}{more}"
