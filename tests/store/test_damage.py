"""A damaged store is named, kept as it is, never backed up, and replaced only when asked."""

import random
import shutil

import pytest
from playwright.sync_api import expect

from ensemble import EnsembleError
from ensemble.files import write_whole
from ensemble.store.backup import latest, restoring
from ensemble.store.backup.contents import STORE
from ensemble.store.backup.making import back_up
from ensemble.store.database import find_damage, opened
from tests.store.test_backup import add_person, names, restore
from tests.support.browser import browser_page, press
from tests.support.live import LiveRoom, refusal, result, until
from tests.support.needs import needs

PAGE = 4096
DAMAGE = {
    "emptied": lambda whole: b"",
    "one byte": lambda whole: whole[:1],
    "its header": lambda whole: whole[:100],
    "one page": lambda whole: whole[:PAGE],
    "half": lambda whole: whole[: len(whole) // 2],
    "all but a page": lambda whole: whole[:-PAGE],
    "all but a byte": lambda whole: whole[:-1],
    "zeros": lambda whole: bytes(len(whole)),
    "a page within": lambda whole: whole[:PAGE] + bytes(PAGE) + whole[2 * PAGE :],
}


@pytest.fixture
def good(home, tmp_path):
    """A backup of Ann. Bob and a song came after it."""
    add_person("Ann", notes="n" * 20_000)
    back_up(tmp_path / "good")
    add_person("Bob")
    write_whole(home / "songs/new.txt", b"la")
    return tmp_path / "good"


def spoil(home, how):
    (home / STORE).write_bytes(damaged := DAMAGE[how]((home / STORE).read_bytes()))
    return damaged


@pytest.mark.parametrize("how", DAMAGE)
def test_it_is_named_and_kept_and_the_last_backup_is_offered(good, home, tmp_path, how):
    damaged, last = spoil(home, how), latest.last_backup()
    with restoring.home_in_use() as news:
        assert "is damaged" in news
        assert f"Restore the last backup, of {last.made}" in news
    for work in (names, lambda: back_up(tmp_path / "bad")):
        with pytest.raises(EnsembleError, match=r"is damaged.*restore --last"):
            work()
    assert not [path for path in tmp_path.iterdir() if path not in (good, home)]
    assert "is restored" in restore(latest.last_backups_file())
    assert (names(), (restoring.kept_aside()[0] / STORE).read_bytes()) == (["Ann"], damaged)


def test_a_store_that_is_cut_anywhere_is_refused(good, home):
    whole = (home / STORE).read_bytes()
    for length in random.Random(0).sample(range(len(whole)), 40):
        (home / STORE).write_bytes(whole[:length])
        with pytest.raises(EnsembleError, match="is damaged"), opened():
            pass
        assert (home / STORE).read_bytes() == whole[:length]


@pytest.mark.parametrize("how", ["emptied", "half", "gone"])
def test_the_log_that_a_crash_left_beside_it_is_kept_too(good, home, tmp_path, how):
    with opened():
        add_person("Cy")
        log = (home / f"{STORE}-wal").read_bytes()
        crashed = shutil.copytree(home, tmp_path / "crashed", ignore=lambda *_: [f"{STORE}-shm"])
    shutil.rmtree(home)
    crashed.rename(home)
    spoil(home, how) if how in DAMAGE else (home / STORE).unlink()
    assert find_damage()
    restore(good)
    kept = b"".join(path.read_bytes() for path in restoring.kept_aside()[0].glob(f"{STORE}*"))
    assert (b"Cy{}" in log, b"Cy{}" in kept, names()) == (True, True, ["Ann"])


def test_a_new_store_and_a_sound_one_are_not_taken_for_damaged(home):
    assert (find_damage(), (home / STORE).exists()) == (None, False)
    assert (names(), find_damage()) == ([], None)
    with pytest.raises(EnsembleError, match="in good order"):
        restoring.stage_empty_store()


def test_with_no_backup_only_the_store_is_replaced_and_can_be_gone_back_to(good, home):
    damaged = spoil(home, "half")
    assert "no people or sessions" in result("restore", "--empty")["says"]
    assert (names(), (home / "songs/new.txt").exists()) == ([], True)
    restoring.go_back_to(restoring.kept_aside()[0])
    restoring.finish()
    assert ((home / STORE).read_bytes(), (home / "songs/new.txt").exists()) == (damaged, True)


def test_the_terminal_offers_the_last_backup_and_restores_it(good, home):
    spoil(home, "emptied")
    assert f"from {good}" in refusal("people")
    assert result("restore", "--last")["people"] == 1
    assert names() == ["Ann"]


def test_a_backup_is_looked_for_in_the_downloads_and_else_is_named(good, tmp_path, monkeypatch):
    (downloads := tmp_path / "Downloads").mkdir()
    monkeypatch.setattr(latest.platformdirs, "user_downloads_path", lambda: downloads)
    assert good.rename(downloads / good.name) == latest.last_backups_file()
    (downloads / good.name).unlink()
    with pytest.raises(EnsembleError, match="The last backup, good, has been moved"):
        latest.last_backups_file()


@needs("chromium")
@pytest.mark.slow
def test_the_music_plays_and_the_console_offers_the_last_backup(good, home):
    damaged = spoil(home, "emptied")
    with LiveRoom("--mode", "free") as room, browser_page() as page:
        until(lambda: "is damaged" in room.said)
        assert room.play("a", "forward") == ["forward"]
        page.goto(room.url)
        warning = page.get_by_role("main").get_by_text("not being saved.")
        expect(warning).to_contain_text("is damaged. It is kept as it is. Restore the last backup")
        shown = page.locator("body").inner_text()
        assert ("disk space" in shown + room.said, "ensemble restore" in shown) == (False, False)
        page.get_by_role("link", name="More", exact=True).click()
        page.get_by_role("main").get_by_role("link", name="This computer").click()
        expect(page.get_by_text("The last backup is “good”")).to_be_visible()
        assert "is damaged" in room.http.post("/api/computer/backup").text
        press(page, "I have no backup")
        press(page, "Start with nobody")
        press(page, "Do not restore")
        press(page, "Restore the last backup")
        expect(page.get_by_text("To finish restoring")).to_be_visible(timeout=90_000)
    with restoring.home_in_use() as news:
        assert ("is restored" in news, names()) == (True, ["Ann"])
    assert (restoring.kept_aside()[0] / STORE).read_bytes() == damaged
