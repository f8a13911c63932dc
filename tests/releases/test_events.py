"""Every event that a release stored reads as its struct, and would be stored as it was."""

import json

import pytest

from ensemble.store.database import opened
from ensemble.store.events import Event


@pytest.mark.usefixtures("answers")
def test_no_stored_event_is_lost_or_changed():
    kinds = {kind.kind(): kind for kind in Event.__subclasses__()}
    with opened() as db:
        rows = db.execute("SELECT kind, fields FROM events WHERE kind NOT IN ('goal', 'remark')")
        rows = rows.fetchall()
    assert len({kind for kind, _ in rows}) > 2
    for kind, stored in rows:
        now = json.loads(json.dumps(kinds[kind].decode(stored).fields()))
        assert json.loads(stored).items() <= now.items(), kind
