"""One page for the player and their family. It holds no note, no judgement and nobody else's name."""

from collections import Counter
from pathlib import Path
from sqlite3 import Connection

from ensemble.activities.progress.account import Account, account_of
from ensemble.activities.progress.goals import Achieved, amount
from ensemble.activities.progress.measuring import measured
from ensemble.reports.page import filled
from ensemble.store import sessions
from ensemble.store.people import Person

_MOST_SONGS, _MOST_BARS = 6, 8


def family_sheet(db: Connection, person: Person, session: str | None = None) -> str:
    """The sheet for one of a person's sessions, which is their latest unless one is named."""
    chosen, own = sessions.find_visit(db, person, session), sessions.attended(db, person=person.id)
    so_far = [measured(db, visit) for visit in own if visit.started <= chosen.started]
    account = account_of(db, so_far[-1])
    counts = [(visit.when, Achieved.of(visit.measures).repetitions) for visit in so_far]
    titles = [title for title in account.played.songs if title][:_MOST_SONGS]
    return filled(
        Path(__file__).with_suffix(".html"),
        name=person.name,
        when=account.visit.when,
        achieved=account.achieved,
        titles=titles,
        also=_also(account, _unnamed(account.played.songs, titles), bool(titles)),
        in_company=bool(sessions.others_accents(db, account.visit)),
        goal=_goal(account),
        sessions=len(counts),
        total=sum(count for _, count in counts),
        bars=counts[-_MOST_BARS:],
    )


def _unnamed(songs: Counter[str], titles: list[str]) -> int:
    """Each playing of a song whose title is withheld counts as a song."""
    return len(songs.keys() - {"", *titles}) + songs[""]


def _also(account: Account, unnamed_songs: int, any_named: bool) -> list[str]:
    played, more = account.played, "more " * any_named
    songs_left = f"{unnamed_songs} {more}song{'s' * (unnamed_songs > 1)}"
    parts = [
        songs_left * bool(unnamed_songs),
        "movements in time to music" * bool(played.routines),
        "music made up on the spot" * (played.free_play or played.improvised),
    ]
    return [part for part in (*parts, "other exercises" * bool(played.others)) if part]


def _goal(account: Account) -> dict[str, object] | None:
    if not (goal := account.goal) or not (done := account.achieved.done(goal.kind)):
        return None
    return {"text": amount(goal.kind, goal.target), "share": min(done / goal.target, 1)}
