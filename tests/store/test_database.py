"""The store's file."""

import sqlite3

import pytest

from ensemble import EnsembleError
from ensemble.store import database
from ensemble.store.database import opened
from ensemble.store.people import find_person


def test_migrations_carry_a_store_forward_and_a_newer_one_is_refused(monkeypatch):
    with opened() as db:
        find_person(db, "Ann", create=True)
    first = database.MIGRATIONS
    monkeypatch.setattr(
        database, "MIGRATIONS", (*first, "ALTER TABLE people ADD hand TEXT; nonsense")
    )
    with pytest.raises(sqlite3.Error):
        database.connect()
    monkeypatch.setattr(database, "MIGRATIONS", (*first, "ALTER TABLE people ADD hand TEXT"))
    with opened() as db:
        assert tuple(db.execute("SELECT name, hand FROM people").fetchone()) == ("Ann", None)
    monkeypatch.setattr(database, "MIGRATIONS", first)
    with pytest.raises(EnsembleError, match="newer"):
        database.connect()
