"""The Day page, in a real browser and a real room."""

import contextlib
from datetime import datetime, timedelta
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from tests.activities.day.made_up import MIDNIGHT, epoch_file
from tests.support.browser import browser_page, press
from tests.support.live import LiveRoom, until
from tests.support.needs import needs

pytestmark = needs("chromium")
SLOW = {"timeout": 120_000}
SOUNDING = "[...document.querySelectorAll('audio')].some((audio) => !audio.paused)"


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ENSEMBLE_BANK", "basic")
        patch.setenv("ENSEMBLE_HOME", str(tmp_path_factory.mktemp("home")))
        with LiveRoom() as room, browser_page() as page:
            yield room, page


@pytest.fixture
def room(opened):
    return opened[0]


@pytest.fixture
def page(opened, room):
    page = opened[1]
    page.goto(f"{room.url}/#more")
    page.evaluate("sessionStorage.clear()")
    page.goto(f"{room.url}/#day")
    return page


def day_file(path, start=MIDNIGHT, form="%Y-%m-%d %H:%M:%S"):
    times = [start + timedelta(minutes=minute) for minute in range(1440)]
    return epoch_file(path, [t.strftime(form) for t in times], [t.hour % 5 * 40 for t in times])


def drop(page, path):
    page.get_by_label("Or choose one").set_input_files(path)


def shows(page, caption):
    expect(page.get_by_role("heading", name=caption)).to_be_visible(**SLOW)


def saved(page, what):
    with page.expect_download() as download:
        page.get_by_role("link", name=f"Save the {what}").click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def state(room):
    return room.http.get("/api/state").json()


def test_each_tab_offers_only_the_day_of_the_file_that_it_names(room, page, tmp_path):
    drop(page, day_file(tmp_path / "Ann.csv"))
    shows(page, "Ann.csv, Mon, 2 March 2026")
    expect(page.get_by_text("one figure a minute, so it shows how active")).to_be_visible()
    name, anns = saved(page, "picture")
    assert (name, anns[:4]) == ("Ann 2026-03-02.png", b"\x89PNG")

    with page.context.new_page() as other:
        other.goto(f"{room.url}/#day")
        expect(other.get_by_text("Drop a file here")).to_be_visible()
        expect(other.get_by_text("Ann.csv")).to_have_count(0)
        drop(other, day_file(tmp_path / "Bob.csv", datetime(2026, 5, 20)))
        shows(other, "Bob.csv, Wed, 20 May 2026")
    page.reload()
    shows(page, "Ann.csv, Mon, 2 March 2026")
    assert saved(page, "picture") == (name, anns)
    old_link = page.get_by_role("link", name="Save the picture").get_attribute("href")
    page.get_by_label("Weight in kg").fill("55")
    press(page, "Whole week")
    shows(page, "Ann.csv, the week to Mon, 2 March 2026")
    assert saved(page, "picture")[0] == "Ann week to 2026-03-02.png"
    assert room.http.get(old_link).json()["code"] == "not_found"

    (tmp_path / "Cy.csv").write_text("A shopping list\n")
    drop(page, tmp_path / "Cy.csv")
    for _ in ("as dropped", "after a reload"):
        expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("Cy.csv: it", **SLOW)
        assert "Ann" not in page.get_by_role("main").inner_text()
        expect(page.get_by_role("link", name="Save")).to_have_count(0)
        expect(page.get_by_role("button", name="Make it music")).to_have_count(0)
        expect(page.get_by_label("Weight in kg")).to_have_value("70")
        page.reload()
    assert room.http.get("/api/day/day.png").json()["code"] == "not_found"


def test_month_first_changes_the_dates(page, tmp_path):
    drop(page, day_file(tmp_path / "Ann.csv", datetime(2026, 4, 3), "%d/%m/%Y %H:%M:%S"))
    expect(page.get_by_text("Choose Day first or Month first")).to_be_visible(**SLOW)
    page.get_by_label("Dates").select_option("dmy")
    shows(page, "3 April 2026")
    page.get_by_label("Dates").select_option("mdy")
    shows(page, "4 March 2026")


@pytest.mark.slow
def test_the_piece_has_the_rooms_slot_and_can_be_saved(room, page, tmp_path):
    def sounds(wanted):
        page.wait_for_function(f"() => {SOUNDING} === {str(wanted).lower()}", **SLOW)

    def play_again():
        page.evaluate("document.querySelector('audio').play()")
        until(lambda: state(room)["playing"])
        expect(page.get_by_text("Playing: A day's music")).to_be_visible()

    drop(page, day_file(tmp_path / "Ann.csv"))
    shows(page, "Ann.csv")
    room.post("/api/songs/play", song="amazing-grace", how="along")
    press(page, "Make it music")
    sounds(True)
    assert state(room)["playing"]["kind"] == "playback"
    press(page, "Pause")
    sounds(False)
    press(page, "Go on")
    sounds(True)
    name, piece = saved(page, "piece")
    assert (name, piece[:4]) == ("Ann 2026-03-02.wav", b"RIFF")
    for path, body in (
        ("playing/stop", {}),
        ("silence", {"on": True}),
        ("songs/play", {"song": "amazing-grace", "how": "along"}),
    ):
        room.post(f"/api/{path}", **body)
        sounds(False)
        play_again()

    page.reload()
    until(lambda: not state(room)["playing"])
    assert saved(page, "piece") == (name, piece)
    play_again()
    press(page, "Pause")
    drop(page, day_file(tmp_path / "Bob.csv"))
    shows(page, "Bob.csv")
    expect(page.get_by_role("link", name="Save the piece")).to_have_count(0)
    assert not state(room)["playing"]
    room.post("/api/pause", on=False)


@pytest.mark.slow
def test_a_piece_that_is_being_made_is_given_up(room, page, tmp_path):
    def making():
        for child in psutil.Process(room.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if "music" in child.cmdline():
                    return child
        return None

    drop(page, day_file(tmp_path / "Ann.csv"))
    shows(page, "Ann.csv")
    for end, then_playing in (
        (lambda: press(page, "Silence all"), None),
        (lambda: press(page, "Stop"), None),
        (page.reload, None),
        (lambda: page.get_by_label("Dates").select_option("dmy"), None),
        (lambda: page.goto(f"{room.url}/#songs"), None),
        (lambda: room.post("/api/songs/play", song="amazing-grace", how="along"), "song"),
    ):
        page.goto(f"{room.url}/#day")
        shows(page, "Ann.csv")
        press(page, "Make it music")
        until(making).suspend()  # So it cannot finish first, however slow the browser is.
        expect(page.get_by_text("Getting ready: A day's music")).to_be_visible()
        end()
        until(lambda: not making())
        expect(page.get_by_text("Getting ready: A day's music")).to_have_count(0)
        assert (state(room)["playing"] or {}).get("kind") == then_playing
        assert not page.evaluate(SOUNDING)
        expect(page.locator("#toasts .error")).to_have_count(0)
    assert room.http.get("/api/day/file").json()["piece"] is None

    # A program that only wants the file leaves the song alone.
    room.post("/api/day/music", seconds=2)
    assert state(room)["playing"]["kind"] == "song"
    assert room.http.get("/api/day/day.wav").content[:4] == b"RIFF"
    room.post("/api/playing/stop")
