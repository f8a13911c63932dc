"""Keeps one person's name out of another's record, where it is in the title of what they played.

This holds for the `title` of every kind of event. A title that is withheld reads as empty.
"""

import functools
import json
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from sqlite3 import Connection

import ensemble.music

_BOOK = Path(ensemble.music.__file__).parent / "songs" / "book"
_NO_NAMES = frozenset({"and", "dr", "in", "mr", "mrs", "ms", "of", "the", "with"})
"""Words that may be typed into a name, and that name nobody."""


class Screen:
    """What the record of one person, or of a guest, may show."""

    def __init__(self, db: Connection, person: str | None) -> None:
        names = dict(db.execute("SELECT id, name FROM people").fetchall())
        own = names.pop(person, "")
        self._others = _name_words(names.values()) - _name_words([own])

    def title(self, title: str) -> str:
        """A title, unless it names somebody else."""
        return "" if _names(title, self._others) else title

    def fields(self, fields: dict[str, object]) -> dict[str, object]:
        """A stored event's fields, with its title screened."""
        title = fields.get("title")
        return fields | {"title": self.title(title)} if isinstance(title, str) else fields


def forget_name(db: Connection, name: str, of_person: str | None = None) -> None:
    """Empty the stored titles that hold a name which has just gone, since no screen will know it.

    Those in the record of the person who had the name stay.
    """
    still_here = (row[0] for row in db.execute("SELECT name FROM people"))
    gone = _name_words([name]) - _name_words(still_here)
    db.executemany(
        "UPDATE events SET fields = json_set(fields, '$.title', '') WHERE rowid = ?",
        [(row,) for row, title in _stored_titles(db, of_person) if _names(title, gone)],
    )


def titles_naming(db: Connection, name: str) -> list[str]:
    """The titles in anybody's record that hold this name."""
    played = {title for _, title in _stored_titles(db)}
    return sorted(title for title in played if is_in(name, title))


def is_in(name: str, title: str) -> bool:
    """Whether a title holds this name."""
    return _names(title, _name_words([name]))


def _stored_titles(db: Connection, besides: str | None = None) -> list[tuple[int, str]]:
    # The inner query reads only the index, and so passes over years of notes quickly.
    query = """
        SELECT rowid, CAST(fields AS BLOB) FROM events WHERE rowid IN (
            SELECT rowid FROM events WHERE kind NOT IN ('note', 'hold', 'band')
            AND wearer NOT IN (SELECT id FROM wearers WHERE person = ?)
        ) AND CASE WHEN json_valid(fields) THEN json_type(fields, '$.title') = 'text' END
    """
    found = db.execute(query, (besides,))
    return [(row, json.loads(stored.decode(errors="replace"))["title"]) for row, stored in found]


def _names(title: str, names: set[str]) -> bool:
    """Whether a title holds any of these words, as in "Bob's", "Bobs", "for_bob" or "BobSong"."""
    if not names or title in _book_titles():
        return False
    words = _words(title) | _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))
    words |= {word.removesuffix("s") for word in words}
    inside = (name in word for name in names if _is_caseless(name) for word in words)
    return bool(words & names) or any(inside)


def _name_words(names: Iterable[str]) -> set[str]:
    """An initial names nobody."""
    words = {word for name in names for word in _words(name)} - _NO_NAMES
    return {word for word in words if len(word) > 1 or _is_caseless(word)}


def _words(text: str) -> set[str]:
    """The runs of letters, with no case and no accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(each for each in letters if not unicodedata.category(each).startswith("M"))
    return set(re.findall(r"[^\W\d_]+", plain))


def _is_caseless(word: str) -> bool:
    """Scripts with no case often put no space around a name."""
    return word.upper() == word.lower()


@functools.cache
def _book_titles() -> frozenset[str]:
    """The songbook's Amazing Grace is not about a Grace who comes here."""
    book = "".join(path.read_text(encoding="utf-8") for path in _BOOK.glob("*.txt"))
    return frozenset(re.findall(r"^title: (.+)$", book, re.MULTILINE))
