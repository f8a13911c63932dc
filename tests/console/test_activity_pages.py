"""The activities' pages with five people seated, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.test_browser import press
from tests.support.browser import browser_page
from tests.support.live import CuedWatch, LiveRoom, until
from tests.support.needs import needs

pytestmark = needs("chromium")
NAMES = ("Ann", "Bob", "Cy", "Dee", "Margaret Rose")
JARGON = re.compile(
    r"\b(sets?|takes?|Hz|ms|kcal|bpm|paper|detector|watch-\d)\b|m/s|--\w|\b1 (?!of|minute\b)[a-z]+s\b"
)
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll(".lane *")]
    .filter((e) => !e.closest("svg") && !e.children.length && e.textContent && e.checkVisibility())
    .map((e) => parseFloat(getComputedStyle(e).fontSize)))"""


@pytest.fixture
def five():
    with LiveRoom() as room, browser_page(viewport={"width": 1366, "height": 768}) as page:
        for number, name in enumerate(NAMES):
            room.callback(CuedWatch(room.connect(), device := f"watch-{number}").close)
            until(lambda device=device: device in str(room.state["players"]))
            room.post("/api/people/confirm", device=device, name=name)
        yield room, page


@pytest.mark.slow
def test_a_routine_is_typed_mended_played_let_go_and_played_again(five):
    room, page = five
    page.goto(f"{room.url}/#routines")
    typed = "title: Ours\ntempo: 200\nwait: yes\nall: flik_up . . ."
    page.get_by_label("The routine").fill(typed)
    page.goto(f"{room.url}/#songs")
    page.get_by_label("The song").fill("title: Half a song")
    page.goto(f"{room.url}/#routines")
    page.reload()
    expect(page.get_by_label("The routine")).to_have_value(typed)
    press(page, "Edit All together")
    press(page, "Go on typing it")
    press(page, "Save routine")
    press(page, "Change it to flick_up")
    expect(page.get_by_text("Ours is saved")).to_be_visible()
    press(page, "Start a new one")
    expect(page.get_by_label("The routine")).to_have_value(re.compile("My routine"))
    page.get_by_label("The routine").fill("title: Ours\nall: a")
    press(page, "Save routine")
    press(page, "Keep it, and let me change the title")
    assert "flick_up" in room.http.get("/api/routines").json()["routines"][-1]["text"]

    press(page, "Play Ours")
    expect(page.get_by_text("Dee and Margaret Rose: tip the forearm up")).to_be_visible()
    for width, height in ((820, 1180), (1366, 768)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("() => document.documentElement.scrollHeight <= innerHeight")
        assert page.evaluate(SMALLEST_TEXT) >= 18
    press(page, "Skip")
    expect(page.get_by_text("Shall we try again?")).to_be_visible()
    press(page, "Play it again")
    press(page, "Any movement counts")
    until(lambda: {player["plays"] for player in room.state["players"]} == {"strokes"})

    page.goto(f"{room.url}/#songs")
    expect(page.get_by_label("The song")).to_have_value("title: Half a song")
    page.get_by_label("How to play it").select_option("note")
    press(page, "Play: Ode to Joy")
    expect(page.get_by_text("Ann has the tune")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Another song")).to_be_visible()
    press(page, "Play it again")
    expect(page.get_by_text("Ann has the tune")).to_be_visible()


@pytest.mark.slow
def test_pace_wants_a_heart_and_simulated_people_work_in_a_full_room(five, tmp_path):
    room, page = five

    def is_plain():
        assert not JARGON.search(page.locator("main").inner_text()), page.url

    page.goto(f"{room.url}/#pace")
    expect(page.get_by_text("Pace needs a heart rate")).to_be_visible()
    expect(page.get_by_role("button", name="Start", exact=True)).to_be_hidden()
    asked = {"workout": "first-stroll", "heart": "watch-0", "steps": "watch-0", "profile": {}}
    assert "gives no heart rate" in room.http.post("/api/pace/start", json=asked).json()["error"]
    is_plain()
    press(page, "Add a simulated person")
    expect(page.get_by_role("button", name="Simulated exerciser", pressed=True)).to_be_visible()
    press(page, "Start")
    expect(page.locator(".figures")).to_contain_text(re.compile(r"\d+heart rate\d+steps a minute"))
    press(page, "End the workout")

    page.goto(f"{room.url}/#walk")
    press(page, "Add a simulated walker")
    expect(page.get_by_role("button", name="Simulated walker", pressed=True)).to_be_visible()
    is_plain()
    press(page, "Record a baseline")
    expect(page.locator(".huge")).to_have_text("28")
    press(page, "Stop")
    expect(page.get_by_text("it was not kept")).to_be_visible()

    for name, words in (
        ("teach", "Who is teaching"),
        ("check", "Who are you?"),
        ("day", "Drop a file"),
    ):
        page.goto(f"{room.url}/#{name}")
        expect(page.get_by_text(words)).to_be_visible()
        is_plain()
    (tmp_path / "day.csv").write_text("ax,ay,az\n" + "0,0,9.8\n" * 100)
    page.get_by_label("Or choose one").set_input_files(tmp_path / "day.csv")
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text(
        "no time column. Use the file just as", timeout=120_000
    )


def test_five_simulated_players_leave_room_for_a_simulated_walker():
    with LiveRoom() as room:
        for _ in range(5):
            room.post("/api/simulate", kind="player")
        assert "already" in room.http.post("/api/simulate", json={"kind": "player"}).text
        assert room.post("/api/simulate", kind="walker") == {"device": "simulated-walker-1"}
