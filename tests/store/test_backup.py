"""Backing up and restoring the whole home."""

import json
import random
import shutil
import sqlite3
import zipfile
from hashlib import sha256
from pathlib import Path

import pytest

from ensemble.errors import EnsembleError
from ensemble.links.access import Keys
from ensemble.settings import read_toml
from ensemble.store.backup import restoring, unpacking
from ensemble.store.backup.contents import MANIFEST, STORE
from ensemble.store.backup.making import back_up
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from ensemble.store.people import everybody, find_person
from ensemble.store.preferences import Chosen, Preferences
from ensemble.store.setups import save_table


def add_person(name, **profile):
    with opened() as db:
        db.execute("INSERT INTO people VALUES (?1, ?1, ?2, NULL)", (name, json.dumps(profile)))


def names():
    with opened() as db:
        return sorted(person.name for person in everybody(db))


def files(folder):
    kept = (path for path in folder.rglob("*") if path.is_file())
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in kept
        if not path.relative_to(folder).parts[0].startswith((".", STORE, "restoring"))
    }


def restore(path):
    restoring.stage(path)
    return restoring.finish()


def rewritten(backup, change):
    with zipfile.ZipFile(backup) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(parts.pop(MANIFEST))
    change(manifest, parts)
    with zipfile.ZipFile(backup, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {MANIFEST: json.dumps(manifest), **parts}.items():
            archive.writestr(name, data)


@pytest.fixture
def backup(home, tmp_path):
    """Of a home with Ann, her sound and a set-up. Bob and his recording came after it."""
    bark = home / "sounds" / "Zoë's dog.wav"
    add_person("Ann", seat={"sounds": {"stroke": str(bark)}})
    save_table({"players": [{"sounds": {"stroke": str(bark)}}]}, home / "setups" / "Monday.toml")
    bark.parent.mkdir()
    bark.write_bytes(b"woof")
    Keys.of_this_machine()
    Preferences().change(lan=True, song_folder="/music")
    (home / "notes.txt").write_text("mine")
    assert back_up(tmp_path / "backup")["left_out"] == ["notes.txt"]
    add_person("Bob")
    (home / "recordings").mkdir()
    (home / "recordings" / "later.wav").write_bytes(b"later")
    return tmp_path / "backup"


def test_a_backup_opens_on_another_computer_without_its_secrets(backup, home, monkeypatch):
    with zipfile.ZipFile(backup) as archive:
        everything = b"".join(map(archive.read, archive.namelist()))
    assert Keys.of_this_machine().key.encode() not in everything
    other = home.with_name("other home")
    monkeypatch.setenv("ENSEMBLE_HOME", str(other))
    assert "is restored" in restore(backup)
    with opened() as db:
        sound = find_person(db, "Ann").settings["sounds"]["stroke"]
    assert (Path(sound).parent, Path(sound).read_bytes()) == (other / "sounds", b"woof")
    assert read_toml(other / "setups" / "Monday.toml")["players"][0]["sounds"]["stroke"] == sound
    assert Preferences().chosen == Chosen(song_folder="/music")


def test_paths_from_windows_lead_into_the_new_home(home, tmp_path):
    old = "C:\\Users\\Zoë\\AppData\\Local\\ensemble"
    add_person("Ann", seat={"sounds": {"stroke": f"{old}\\sounds\\dog.wav"}})
    back_up(tmp_path / "backup")
    rewritten(tmp_path / "backup", lambda manifest, _: manifest.update(home=old))
    restore(tmp_path / "backup")
    with opened() as db:
        assert find_person(db, "Ann").settings["sounds"] == {"stroke": str(home / "sounds/dog.wav")}


def test_what_a_restore_replaces_is_kept_and_can_be_gone_back_to(backup, home):
    before = files(home)
    told = restore(backup)
    (aside,) = restoring.kept_aside()
    assert (names(), str(aside) in told, Preferences().chosen.lan) == (["Ann"], True, True)
    assert not (home / "recordings").exists()
    restoring.go_back_to(aside)
    restoring.finish()
    assert names() == ["Ann", "Bob"]
    assert before.items() <= files(home).items()


def test_a_restore_waits_for_every_room_to_stop(backup):
    with restoring.home_in_use():
        assert (restore(backup), names()) == ("", ["Ann", "Bob"])
    with restoring.home_in_use() as news:
        assert ("is restored" in news, names()) == (True, ["Ann"])


def test_an_erased_person_stays_erased_unless_they_came_back_before_the_backup(backup, tmp_path):
    with opened() as db:
        erase(db, find_person(db, "Ann"))
    assert "One person in it stays erased" in restore(backup)
    assert names() == []
    add_person("Ann")
    back_up(tmp_path / "later")
    restore(tmp_path / "later")
    assert names() == ["Ann"]


@pytest.mark.parametrize("failure", [PermissionError(13, "In use"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(8))
def test_a_restore_that_fails_is_undone_and_one_cut_short_is_finished(
    backup, home, monkeypatch, step, failure
):
    restoring.stage(backup)
    before, rename, steps = files(home), Path.rename, iter(range(99))

    def failing(source, target):
        if next(steps) == step:
            raise failure
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises((EnsembleError, KeyboardInterrupt)):
        restoring.finish()
    if isinstance(failure, OSError):
        assert (files(home), names()) == (before, ["Ann", "Bob"])
    restoring.finish()
    (aside,) = restoring.kept_aside()
    assert (names(), (home / "sounds" / "Zoë's dog.wav").exists()) == (["Ann"], True)
    assert (aside / "recordings" / "later.wav").read_bytes() == b"later"


def with_file(name, data=b"x"):
    def change(manifest, parts):
        manifest["files"].append(name)
        parts[name] = data

    return change


def with_store(statement):
    def change(_, parts):
        db = sqlite3.connect(":memory:")
        db.deserialize(parts[STORE])
        db.executescript(statement)
        parts[STORE] = db.serialize()
        db.close()

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest, _: manifest.update(format=2, files=None), "a newer Ensemble"),
        (with_store("PRAGMA user_version = 99"), "a newer Ensemble"),
        (lambda _, parts: parts.pop("setups/Monday.toml"), "damaged"),
        (lambda _, parts: parts.update({STORE: b"no store" * 99}), "damaged"),
        (with_store("UPDATE people SET profile = '{'"), "damaged"),
        (with_file("sounds/../../outside"), "outside"),
        (with_file("/outside"), "outside"),
        (with_file("sounds\\..\\..\\outside"), "outside"),
        (with_file("devices.key"), "outside"),
        (with_store("INSERT INTO files VALUES ('../outside', 'Ann', NULL)"), "outside"),
        (with_file("sounds/zeros", bytes(70_000_000)), "more than any backup"),
    ],
)
def test_a_bad_backup_is_refused_with_its_cause_and_changes_nothing(backup, home, change, cause):
    before = files(home)
    rewritten(backup, change)
    with pytest.raises(EnsembleError, match=cause):
        restore(backup)
    assert (files(home), names(), restoring.is_waiting()) == (before, ["Ann", "Bob"], False)


def test_a_foreign_file_and_a_full_disk_are_named(backup, home, tmp_path, monkeypatch):
    with pytest.raises(EnsembleError, match="no backup of Ensemble's"):
        restore(Path(shutil.make_archive(tmp_path / "other", "zip", home / "sounds")))
    with pytest.raises(EnsembleError, match="of that name already"):
        back_up(backup)
    full = shutil.disk_usage(home)._replace(free=10)
    monkeypatch.setattr(unpacking.shutil, "disk_usage", lambda _: full)
    with pytest.raises(EnsembleError, match="Free some space"):
        restore(backup)


def test_a_cut_or_changed_backup_is_refused_or_unpacks_the_same(backup, home):
    whole, rng, refused = backup.read_bytes(), random.Random(0), 0
    restoring.stage(backup)
    expected = files(home / "restoring" / "waiting")
    for number in range(60):
        at = rng.randrange(len(whole))
        rest = bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
        backup.write_bytes(whole[:at] + (rest if number % 5 else b""))
        try:
            restoring.stage(backup)
        except EnsembleError:
            refused += 1
        assert files(home / "restoring" / "waiting") == expected
    assert refused > 30


def export_and_erase_ann(path):
    with opened() as db:
        export_person(db, find_person(db, "Ann"), path)
        erase(db, find_person(db, "Ann"))


def bring_in(path):
    with opened() as db:
        import_person(db, path)


def go_back():
    restoring.go_back_to(max(restoring.kept_aside(), key=lambda folder: folder.stat().st_mtime_ns))
    restoring.finish()


def test_importing_lifts_the_mark_for_good_until_they_are_erased_again(backup, tmp_path):
    export_and_erase_ann(tmp_path / "Ann")
    back_up(tmp_path / "with her mark")
    bring_in(tmp_path / "Ann")
    assert ("erased" in restore(backup).split("What was")[0], names()) == (False, ["Ann"])
    restore(tmp_path / "with her mark")
    assert names() == ["Bob"]
    restore(backup)
    assert names() == ["Ann"]
    export_and_erase_ann(tmp_path / "Ann")
    restore(backup)
    assert names() == []


def test_somebody_whom_release_978755d_imported_keeps_their_place(backup, home):
    (home / "erased.txt").write_text(f"version 1\n{sha256(b'Ann').hexdigest()} {'0' * 16}\n")
    assert names() == ["Ann", "Bob"]
    restore(backup)
    assert names() == ["Ann"]


def test_a_mark_of_release_978755d_still_holds(backup, home):
    with opened() as db:
        db.execute("DELETE FROM people WHERE id = 'Ann'")
    (home / "erased.txt").write_text(f"version 1\n{sha256(b'Ann').hexdigest()} {'0' * 16}\n")
    restore(backup)
    assert names() == []


def test_going_back_keeps_somebody_who_was_erased_only_where_they_came_from(
    backup, home, tmp_path, monkeypatch
):
    export_and_erase_ann(tmp_path / "Ann")
    back_up(tmp_path / "first computer")
    monkeypatch.setenv("ENSEMBLE_HOME", str(home.with_name("other home")))
    bring_in(tmp_path / "Ann")
    restore(tmp_path / "first computer")
    assert names() == ["Bob"]
    go_back()
    assert names() == ["Ann"]


def test_a_backup_removes_the_hidden_partial_ones_of_978755d_beside_it(tmp_path):
    (folder := tmp_path / "stick").mkdir()
    back_up(folder / "first")
    whole = (folder / "first").read_bytes()
    (folder / ".k3_x9a0q").write_bytes(whole[: len(whole) // 2])
    (folder / ".settings").write_bytes(b"another program's")
    (folder / ".mybackup").write_bytes(whole)
    back_up(folder / "second")
    left = {path.name for path in folder.iterdir()}
    assert left == {"first", "second", ".settings", ".mybackup"}
