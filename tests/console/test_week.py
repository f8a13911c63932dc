"""A therapist's week, with five people of the spar recordings as her players.

Its screenshots are left in the test's folder, which pytest's --basetemp chooses.
"""

import os
import re
import shutil

import av
import pytest
from playwright.sync_api import expect

from ensemble.files import home
from ensemble.room import resuming
from tests.console.looking import by_keyboard, look
from tests.console.test_browser import AXE
from tests.support.browser import browser_page, go, press
from tests.support.live import LiveRoom, until
from tests.support.needs import needs, shared
from tests.support.players import Wearer, repetitions, shake

PEOPLE = {"Ann": "s01R", "Bob": "s02R", "Cy": "s03R", "Di": "s04R", "Eve": "s05R"}
CONTROLS = ".player :is(button, select, input)"
PAGES = (
    "room",
    "teach",
    "songs",
    "routines",
    "stage",
    "solo",
    "walk",
    "pace",
    "day",
    "check",
    "progress",
    "more",
    "computer",
)
PATIENCE_MS = 120_000


def switch_on(room, names):
    """Each person's own watch, one after another."""
    watches = {}
    for name in names:
        pose = repetitions(PEOPLE[name], "abduction")[0][0]
        watches[name] = Wearer(room, f"watch-{PEOPLE[name]}", pose)
        until(lambda: len(room.state["players"]) == len(watches))
    return watches


def exercise(watches, times=1):
    for name, watch in watches.items():
        watch.move(*repetitions(PEOPLE[name], "abduction") * times)


def stop(watches):
    for watch in watches.values():
        watch.stop()


def wearers(room):
    return {player["device"]: player["name"] for player in room.state["players"]}


def own_watches(watches):
    return {watch.device: name for name, watch in watches.items()}


def first_start(page, room, pictures):
    page.goto(room.url)
    expect(page.get_by_role("button", name="Play a test sound")).to_be_visible()
    look(page, pictures / "first-start")
    watches = switch_on(room, PEOPLE)
    for name, watch in watches.items():
        press(page, "Guest: who is it?")
        until(lambda watch=watch: watch.buzzed)
        page.get_by_label("Somebody new").fill("Evv" if name == "Eve" else name)
        page.keyboard.press("Enter")
        expect(page.get_by_role("button", name=f"✓ {name[:2]}")).to_be_visible()
    page.get_by_role("region", name="Player 1").get_by_role("button", name="Goal").click()
    page.get_by_label("How many").fill("3")
    press(page, "Save the goal")
    return watches


def play_a_song(page, watches, pictures):
    go(page, "What shall we play")
    page.get_by_label("How to play it").select_option("bar")
    page.get_by_role("button", name=re.compile("^Play: Mary")).click()
    exercise(watches, times=4)
    expect(page.get_by_text("has the tune")).to_be_visible()
    look(page, pictures / "song", in_view=".lane")
    expect(page.get_by_role("button", name="Play it again")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.locator(".lane .goal.met")).to_be_visible()
    press(page, "Play freely")
    go(page, "Who is here")
    look(page, pictures / "five-players", in_view=CONTROLS)
    stop(watches)


def teach(page, room, watch, pictures):
    go(page, "What shall we play", "Teach")
    page.get_by_role("group", name="Who is teaching").get_by_role("button", name="Bob").click()
    for label, movement in (("Lift", "abduction"), ("Turn", "external_rotation")):
        five = repetitions(PEOPLE["Bob"], movement)[1:6]
        watch.move(five[0][:1])
        watch.rest(1)
        until(lambda: not watch.moving)
        page.get_by_role("group", name="Which movement").get_by_role("button", name=label).click()
        press(page, "Do it five times")
        expect(page.get_by_text("Begin when ready")).to_be_visible()
        watch.rest(1)
        watch.move(*five)
        watch.rest(1)
        until(lambda: not watch.moving)
        press(page, "Done")
        expect(page.get_by_text(re.compile(f"{label}: [456] examples"))).to_be_visible()
    press(page, "Learn the gestures")
    page.get_by_role("button", name="Give them to Bob").click(timeout=PATIENCE_MS)
    until(lambda: room.state["players"][1]["plays"] == "gestures")
    look(page, pictures / "taught")


def write_it_up(page, pictures):
    go(page, "How did it go")
    page.get_by_label("Your note on Ann").fill("Sang along.", timeout=PATIENCE_MS)
    press(page, "Summary: Ann")
    for words in ("Mary Had a Little Lamb", "epetitions", "Goal", "Sang along."):
        expect(page.locator("pre.summary")).to_contain_text(words)
    press(page, "Close")
    look(page, pictures / "how-did-it-go")
    with page.expect_download(timeout=PATIENCE_MS) as saved:
        page.get_by_role("button", name=re.compile("^Save for a phone: Mary")).click()
    with av.open(str(saved.value.path())) as song:
        assert song.duration > 5 * av.time_base


def second_day(page, room, pictures):
    """Three presses, none of them typing, and all by keyboard."""
    watches = switch_on(room, ["Di", "Ann", "Eve", "Cy", "Bob"])
    page.goto(room.url)
    expect(page.get_by_role("button", name="Same group as last time")).to_be_visible()
    look(page, pictures / "second-day", in_view=CONTROLS)
    for name in ("Same group as last time", "What shall we play", "Play: Ode to Joy"):
        by_keyboard(page, name)
    expect(page.get_by_role("heading", name="Ode to Joy", level=1)).to_be_visible()
    until(lambda: list(wearers(room).values()) == ["Ann", "Bob", "Cy", "Di", "Evv"])
    assert wearers(room) == own_watches(watches) | {watches["Eve"].device: "Evv"}
    exercise(watches)
    until(lambda: len({note["device"] for note in room.notes()}) == 5, 60)
    by_keyboard(page, "Stop the song")
    until(lambda: "Lift" in [note["gesture"] for note in room.notes(watches["Bob"].device)], 60)
    stop(watches)


def correct_a_name(page):
    go(page, "Who is here")
    press(page, "✓ Evv")
    page.get_by_label("Correct the name").fill("Eve")
    press(page, "Rename")
    expect(page.get_by_role("button", name="✓ Eve")).to_be_visible()


def read_reports(page, room, pictures):
    paper = page.context.new_page()
    go(page, "How did it go")
    for name in ("Report", "Family sheet"):
        link = page.get_by_role("link", name=f"{name}: Ann", exact=True).first
        paper.goto(room.url + link.get_attribute("href", timeout=PATIENCE_MS), timeout=PATIENCE_MS)
        look(paper, pictures / name)
        text = paper.locator("body").inner_text()
        assert "Ann" in text
        assert ("Sang along." in text) == (name == "Report")
    paper.close()


def roll_call(page, room):
    """The watches have been handed round, and a shake says who has which."""
    watches = switch_on(room, PEOPLE)
    handed = dict(zip(PEOPLE, reversed(watches.values()), strict=True))
    page.goto(room.url)
    press(page, "They have other watches")
    for _ in handed:
        asked = page.get_by_text(re.compile("^Shake .*'s watch$"))
        name = asked.inner_text().removeprefix("Shake ").removesuffix("'s watch")
        handed[name].rest(3 if name == "Ann" else 0.5)
        handed[name].move(shake())
        expect(page.get_by_text(f"Shake {name}'s watch")).to_be_hidden()
    until(lambda: wearers(room) == own_watches(handed))
    return handed


@shared
@needs("chromium")
@pytest.mark.skipif(not AXE.exists(), reason="needs axe-core, which `make test` installs with npm")
@pytest.mark.alone
def test_a_week(tmp_path):
    with browser_page() as page:
        with LiveRoom() as room:
            watches = first_start(page, room, tmp_path)
            play_a_song(page, watches, tmp_path)
            teach(page, room, watches["Bob"], tmp_path)
            write_it_up(page, tmp_path)

        # A start within minutes would go on with the same session, and this one is a day later.
        shutil.rmtree(home() / resuming.FOLDER)
        with LiveRoom() as room:
            second_day(page, room, tmp_path)
            correct_a_name(page)
            read_reports(page, room, tmp_path)
            for name in PAGES:
                page.goto(f"{room.url}/#{name}")
                look(page, tmp_path / name)
            with page.expect_download(timeout=PATIENCE_MS) as backup:
                press(page, "Back up")
            backup.value.save_as(tmp_path / "backup")

        new_laptop = os.environ | {"ENSEMBLE_HOME": str(tmp_path / "new laptop")}
        with LiveRoom(env=new_laptop) as room:
            page.goto(f"{room.url}/#computer")
            page.locator("input[type=file]").set_input_files(tmp_path / "backup")
            expect(page.get_by_text("5 people and 2 sessions")).to_be_visible(timeout=PATIENCE_MS)

        with LiveRoom(env=new_laptop) as room:
            handed = roll_call(page, room)
            bob = next(p for p in room.state["players"] if p["device"] == handed["Bob"].device)
            assert bob["plays"] == "gestures"
            assert "Sang along." in room.http.get("/api/report.html?person=Ann").text
