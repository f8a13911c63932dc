"""The store's thread outlives any error, and keeps all that can be kept."""

from ensemble import log
from ensemble.store import writer as module
from ensemble.store.database import connect, opened
from ensemble.store.writer import Writer
from tests.support.live import until


def devices():
    with opened() as db:
        return [row[0] for row in db.execute("SELECT device FROM wearers ORDER BY joined")]


def test_an_unlisted_error_is_shown_and_the_work_is_tried_again(monkeypatch):
    monkeypatch.setattr(module, "connect", lambda: {}["Wilhelmina"])
    writer = Writer()
    writer.session("s", 0, 0)
    writer.wearer("w", "s", "watch", 0, None)
    assert until(lambda: writer.problem) == "There is a fault in Ensemble: KeyError."
    monkeypatch.setattr(module, "connect", connect)
    until(lambda: not writer.problem)
    writer.close()
    assert devices() == ["watch"]
    assert [entry.errors for entry in log.last_faults()] == [["KeyError"]]


def test_a_row_that_can_never_be_stored_holds_up_no_other():
    writer = Writer()
    writer.session("s", 0, 0)
    writer.wearer("a", "s", "first", 1, None)
    writer.wearer("b", "s", "too large", 2**70, None)
    writer.wearer("c", "s", object(), 2, None)
    writer.wearer("d", "s", "caf\udce9", 3, None)
    writer.close()
    assert devices() == ["first", "caf?"]
