"""One page for the player and their family. It holds no note, no judgement and nobody else's name."""

import re
from collections.abc import Collection
from pathlib import Path
from sqlite3 import Connection

from ensemble.activities.progress.account import Account, account_of
from ensemble.activities.progress.goals import Achieved, amount
from ensemble.activities.progress.measuring import measured
from ensemble.music import songs
from ensemble.reports.page import filled
from ensemble.store import people, sessions
from ensemble.store.people import Person

_MOST_SONGS, _MOST_BARS = 6, 8
_BOOK = Path(songs.__file__).parent / "book"


def family_sheet(db: Connection, person: Person, session: str | None = None) -> str:
    """The sheet for one of a person's sessions, which is their latest unless one is named."""
    chosen, own = sessions.find_visit(db, person, session), sessions.visits(db, person=person.id)
    so_far = [measured(db, visit) for visit in own if visit.started <= chosen.started]
    account = account_of(db, so_far[-1])
    counts = [(visit.when, Achieved.of(visit.measures).repetitions) for visit in so_far]
    others = [other.name for other in people.everybody(db) if other.id != person.id]
    titles = _without_names(account.played.songs, others, person.name)[:_MOST_SONGS]
    return filled(
        Path(__file__).with_suffix(".html"),
        name=person.name,
        when=account.visit.when,
        achieved=account.achieved,
        titles=titles,
        also=_also(account, len(account.played.songs) - len(titles), bool(titles)),
        in_company=bool(sessions.others_accents(db, account.visit)),
        goal=_goal(account),
        sessions=len(counts),
        total=sum(count for _, count in counts),
        bars=counts[-_MOST_BARS:],
    )


def _without_names(titles: Collection[str], others: list[str], own_name: str) -> list[str]:
    """A title that was typed may name another player. One from the songbook names nobody."""

    def words(text: str) -> set[str]:
        return set(re.findall(r"\w\w+", text.casefold()))

    book = "".join(path.read_text(encoding="utf-8") for path in _BOOK.glob("*.txt"))
    names = words(" ".join(others)) - words(own_name)
    return [title for title in titles if f"title: {title}\n" in book or not words(title) & names]


def _also(account: Account, unnamed_songs: int, any_named: bool) -> list[str]:
    played, more = account.played, "more " * any_named
    songs_left = f"{unnamed_songs} {more}song{'s' * (unnamed_songs > 1)}"
    parts = [
        songs_left * bool(unnamed_songs),
        "movements in time to music" * bool(played.routines),
        "music made up on the spot" * played.free_play,
    ]
    return [part for part in (*parts, "other exercises" * bool(played.others)) if part]


def _goal(account: Account) -> dict[str, object] | None:
    if not (goal := account.goal) or not (done := account.achieved.done(goal.kind)):
        return None
    return {"text": amount(goal.kind, goal.target), "share": min(done / goal.target, 1)}
