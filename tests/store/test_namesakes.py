"""People who share a name stay apart through export, import, erasing and restoring."""

from dataclasses import replace

import pytest

from ensemble.store.backup.making import back_up
from ensemble.store.database import opened
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from tests.store.test_backup import restore
from tests.store.test_ownership import erase_by_id, everybodys_data


@pytest.fixture
def anns(clinic):
    """Two people called Ann, who played in one session and have each taught a set."""
    room, both = clinic(), []
    for mark, device in enumerate(("w1", "w2"), 1):
        both.append(room.join(device, z=mark).do("confirm", device, "Ann", new=True))
        room.teach(device, f"Ann's {mark}", mark)
        room.do("remember", device, {"pace": {"max_hr": 120 + mark}})
    room.room.close()
    return [everybodys_data()[person.id]["person"] for person in both]


def test_erasing_one_leaves_the_other_whole_also_after_a_restore(anns, tmp_path):
    goes, stays = anns
    left = {stays.id: everybodys_data()[stays.id]}
    back_up(tmp_path / "both")
    erase_by_id(goes.id)
    assert everybodys_data() == left
    assert "One person in it stays erased" in restore(tmp_path / "both")
    assert everybodys_data() == left


def test_an_import_is_never_merged_with_a_namesake_nor_lifts_their_mark(anns, clinic, tmp_path):
    first, second = anns
    had = everybodys_data()
    back_up(tmp_path / "both")
    with opened() as db:
        export_person(db, first, tmp_path / "first")
    for person in anns:
        erase_by_id(person.id)
    room = clinic().join("w1", "w2")
    for device in ("w1", "w2"):
        room.do("confirm", device, "Ann", new=True)
    room.room.close()
    newcomers = everybodys_data()
    with opened() as db:
        came = import_person(db, tmp_path / "first")
    now = everybodys_data()
    assert came == replace(first, name="Ann 2")
    assert now.pop(first.id) | {"person": None} == had[first.id] | {"person": None}
    assert now == newcomers
    restore(tmp_path / "both")
    del had[second.id]
    assert everybodys_data() == had
