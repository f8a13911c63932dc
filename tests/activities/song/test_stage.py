"""The Stage in a real browser, while five simulated arms carry a song that has words."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from ensemble.motion.simulated.exercise import Lift, exercise
from tests.console.looking import SIZES, look
from tests.support.browser import browser_page, go, press
from tests.support.live import LiveRoom, until
from tests.support.needs import needs
from tests.support.players import HZ, Wearer

NAMES = ("Ann", "Bob", "Cy", "Dee", "Margaret Rose")
SONG = """title: Twinkle with words
key: E
tempo: 100
notes: [E] E E B B | [Dbm] C#5 C#5 [E] B - | [A] A A [E] G# G# | [B7] F# F# [E] E -
words: Twin-kle, twin-kle, lit-tle <b>star</b>,
words: How I won-der what you are!
"""
FIRST, SECOND = "Twinkle, twinkle, little <b>star</b>,", "How I wonder what you are!"
COUNT_WAKE_LOCKS = """window.locks = 0;
Object.defineProperty(navigator, "wakeLock", { value: { request: async () => {
  window.locks += 1;
  return Object.assign(new EventTarget(), { release: () => { window.locks -= 1; } });
} } });"""
NOTE_THE_COUNT = """window.counted = [];
new MutationObserver(() => {
  const count = document.querySelector(".count-in")?.textContent;
  if (count && count !== counted.at(-1)) counted.push(count);
}).observe(document, { childList: true, subtree: true });"""
SEEN = ".lane, .words p, .stage button"


def keep_lifting(watch):
    lifts = [Lift(0.2 + 2 * n, 50, 0.8) for n in range(150)]
    arm = exercise(lifts, 301, np.random.default_rng(0), HZ)
    watch.move(np.hstack([arm.acc, arm.gyro]))


def shows(page, line, text):
    expect(page.locator(f".{line} .text")).to_have_text(text.split())


@pytest.mark.slow
@needs("chromium")
def test_a_group_sings_a_carried_song_from_the_stage(tmp_path):
    with LiveRoom() as room, browser_page(viewport=SIZES[1]) as page:
        watches = [Wearer(room, f"watch-{number}") for number in range(len(NAMES))]
        until(lambda: len(room.state["players"]) == len(NAMES))
        for watch, name in zip(watches, NAMES, strict=True):
            room.post("/api/people/confirm", device=watch.device, name=name)
        room.post("/api/songs/save", text=SONG)
        page.add_init_script(COUNT_WAKE_LOCKS + NOTE_THE_COUNT)
        page.goto(f"{room.url}/#songs")
        press(page, "Play: Twinkle with words")

        # Nobody moves yet, so the song counts in, waits and rests at its first word.
        expect(page.get_by_text("The song rests")).to_be_visible(timeout=60_000)
        counted = [int(count) for count in page.evaluate("counted")]
        assert counted[0] > counted[-1]
        shows(page, "this-line", FIRST)
        shows(page, "next-line", SECOND)
        expect(page.locator(".sung")).to_have_count(0)
        expect(page.locator(".life[aria-valuenow='0']")).to_have_count(5)
        expect(page.locator(".chord").first).to_be_hidden()
        assert page.evaluate("locks") == 1
        look(page, tmp_path / "resting", in_view=SEEN)

        press(page, "Key and chords")
        expect(page.locator(".harmony")).to_have_text("In E majorEthen C#m")
        expect(page.locator(".this-line .chord")).to_have_text(["E", "", "C#m", "E"])
        press(page, "Once more")
        expect(page.locator(".verse")).to_contain_text("Verse 1 of")
        verses = int(page.locator(".verse").inner_text().split()[-1])
        for more in range(verses + 1, verses + 20):
            page.get_by_role("button", name="Once more").click()
            expect(page.locator(".verse")).to_have_text(f"Verse 1 of {more}")
        expect(page.get_by_role("button", name="Once more", pressed=True)).to_be_visible()

        for watch in watches:
            keep_lifting(watch)
        expect(page.locator(".life[aria-valuenow='1']")).to_have_count(5)
        expect(page.locator(".cheer")).to_have_text(re.compile("has the tune, then"))
        expect(page.locator(".lane.turn")).to_contain_text("The tune")
        expect(page.locator(".lane.next .coming")).to_be_visible()
        expect(page.locator(".this-line .sung").first).to_be_visible()
        shows(page, "next-line", FIRST)
        expect(page.locator(".verse")).to_contain_text(re.compile("Verse [2-9]"))
        watches[1].stop()
        expect(page.locator(".lane", has_text="Bob").get_by_role("meter")).to_have_attribute(
            "aria-valuenow", "0"
        )
        look(page, tmp_path / "singing", in_view=SEEN)

        press(page, "To the ending")
        expect(page.get_by_role("button", name="Play it again")).to_be_visible(timeout=60_000)
        assert not room.http.get("/api/state").json()["views"]["song"]["stopped"]
        assert page.evaluate("locks") == 0
        look(page, tmp_path / "over", in_view=SEEN)
        press(page, "Play it again")
        expect(page.locator(".verse")).to_have_text("Verse 1")
        press(page, "To the ending")
        expect(page.locator(".verse")).to_have_text("Verse 1, the last")
        expect(page.get_by_role("button", name="To the ending", pressed=True)).to_be_visible()

        for how in ("lead", "along"):
            room.post("/api/songs/play", song="ode-to-joy", how=how)
            expect(page.locator(".words")).to_be_hidden()
            expect(page.get_by_role("button", name="Once more")).to_be_hidden()
            look(page, tmp_path / how, in_view=SEEN)
        room.post("/api/songs/play", song="ode-to-joy")
        page.wait_for_function("() => locks === 1")
        go(page, "Who is here")
        page.wait_for_function("() => locks === 0")
