"""Work on people's records that is cut short at any step leaves nothing half done."""

import itertools
import shutil
from functools import partial

import pytest

from ensemble import EnsembleError
from ensemble.files import PARTIAL, named, write_whole
from ensemble.store import belongings, erased
from ensemble.store.backup import restoring
from ensemble.store.backup.making import back_up
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from ensemble.store.people import find_person, merge
from ensemble.store.setups import save_table
from tests.store.test_backup import names, restore
from tests.support.interrupting import ctrl_c, interrupted, killed, no_space

NOTING_STEPS = 2
"""Making the folder for the note that an erasure has begun, and the note."""


def erase_annelise():
    with opened() as db:
        erase(db, find_person(db, "Annelise"))


def start():
    with restoring.home_in_use() as news:
        return news


def records(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"]
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def each_step(home, stop):
    """Each step at which `stop` cuts work short, and what it gave, on a fresh copy of the home."""
    fresh = shutil.copytree(home, home.with_name("fresh"))
    for step in itertools.count():
        if not (outcome := stop(step)):
            assert step > NOTING_STEPS
            return
        yield step, outcome
        shutil.rmtree(home)
        shutil.copytree(fresh, home)


@pytest.fixture
def older(home, tmp_path):
    """A backup of Annelise, Bob and Anelise, who has been merged into her since."""
    take, sound = named("sets", "Annelise's arm") / "up.csv", home / "sounds/bob.wav"
    write_whole(take, b"Annelise moves")
    write_whole(sound, b"Bob sings")
    with opened() as db:
        she, twin, bob = (find_person(db, n, create=True) for n in ("Annelise", "Anelise", "Bob"))
        belongings.claim(db, take, she.id)
        belongings.claim(db, sound, bob.id)
    save_table({"people": [she.id, bob.id]}, home / "setups/Monday.toml")
    back_up(tmp_path / "older")
    with opened() as db:
        merge(db, twin, she)
    return tmp_path / "older"


@pytest.mark.parametrize("failure", [ctrl_c, no_space, None], ids=["Ctrl-C", "no space", "kill"])
@pytest.mark.parametrize("then", ["start", pytest.param("restore", marks=pytest.mark.slow)])
def test_an_erasure_that_was_begun_is_finished_and_no_backup_undoes_it(older, home, failure, then):
    before = records(home)
    stop = partial(interrupted, failure=failure) if failure else killed
    for step, outcome in each_step(home, partial(stop, erase_annelise)):
        if step < NOTING_STEPS or "Nothing was erased" in str(outcome):
            assert step <= NOTING_STEPS
            assert (names(), records(home).keys()) == (["Annelise", "Bob"], before.keys())
            continue
        if then == "start":
            assert start() == ""
            left = records(home)
            if failure:
                # This process lives on, so its notes of files being written are not yet stale.
                left = {name: data for name, data in left.items() if not name.startswith(PARTIAL)}
            assert b"nelise" not in b"".join(left.values())
            assert sorted(left) == sorted(
                {*before, "erased.txt"} - {"sets/Annelise%27s arm/up.csv"}
            )
            assert not [*(home / "sets").iterdir()]
        assert "2 people in it stay erased" in restore(older)
        assert (names(), [*home.glob("sets/*")]) == (["Bob"], [])
        assert (home / "sounds/bob.wav").read_bytes() == b"Bob sings"
        restoring.go_back_to(restoring.kept_aside()[0])
        restoring.finish()
        assert names() == ["Bob"]


def test_an_erasure_that_cannot_be_finished_says_so_and_is_not_backed_up(
    older, home, tmp_path, monkeypatch
):
    assert "not finished" in str(interrupted(erase_annelise, 5, no_space))
    with monkeypatch.context() as full:
        full.setattr("ensemble.store.setups.write_whole", lambda *_: no_space("open", True))
        assert "An erasure is not finished: No space left" in start()
        assert (names(), len([*home.glob("sets/*/up.csv")])) == (["Annelise", "Bob"], 1)
        with pytest.raises(EnsembleError, match="An erasure is not finished"):
            back_up(tmp_path / "newer")
    assert (names(), erased.pending()) == (["Bob"], set())


@pytest.mark.slow
def test_a_restore_that_is_cut_short_brings_no_erased_person_back(older, home):
    erase_annelise()
    restoring.stage(older)
    for _ in each_step(home, partial(killed, restoring.finish)):
        start()
        assert (names(), len(restoring.kept_aside())) == (["Bob"], 1)
        assert not [path for path in records(home) if "up.csv" in path or "restoring" in path]


def exporting(target):
    with opened() as db:
        export_person(db, find_person(db, "Annelise"), target)


def unpacking(target):
    restoring.stage(target.parent.with_name("older"))


@pytest.mark.parametrize("work", [back_up, exporting, unpacking])
def test_what_a_killed_command_leaves_is_removed_at_the_next_start(older, home, tmp_path, work):
    (drive := tmp_path / "drive").mkdir()
    (drive / ".theirs").write_bytes(b"not ours")
    before, partial_copies = records(home).keys(), 0
    for _ in each_step(home, partial(killed, partial(work, drive / "copy"))):
        (drive / "copy").unlink(missing_ok=True)
        partial_copies += len(records(drive)) > 1 or any(records(home / "work").values())
        restoring.call_off()
        start()
        assert (records(drive), records(home).keys()) == ({".theirs": b"not ours"}, before)
    assert partial_copies


def test_a_partial_copy_stays_while_it_is_written_and_waits_for_its_drive(older, tmp_path):
    (drive := tmp_path / "drive").mkdir()
    back_up(drive / "whole", lambda _: start())
    (drive / "whole").unlink()
    for step in itertools.count():
        assert killed(partial(exporting, drive / "copy"), step)
        if any(records(drive).values()):
            break
    unplugged = drive.rename(tmp_path / "unplugged")
    start()
    unplugged.rename(drive)
    assert records(drive)
    start()
    assert not records(drive)


def importing(export):
    with opened() as db:
        import_person(db, export)


def test_an_import_that_is_killed_leaves_them_whole_and_welcome_or_not_at_all(
    older, home, tmp_path
):
    exporting(tmp_path / "export")
    erase_annelise()
    for _ in each_step(home, partial(killed, partial(importing, tmp_path / "export"))):
        start()
        came = "Annelise" in names()
        assert len([*home.glob("sets/*")]) == len([*home.rglob("*.csv")]) == came
        restore(older)
        assert names() == (["Anelise", "Annelise", "Bob"] if came else ["Bob"])
