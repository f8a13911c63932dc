"""Takes the manual's pictures, and the README's moving one, from a real room with simulated watches.

`make pictures` runs it. It needs Chromium, and keeps nothing but the files in docs/images/.
"""

import base64
import io
import itertools
import os
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, expect

from ensemble.motion.simulated.exercise import Lift, exercise
from tests.support.browser import browser_page, go, press
from tests.support.live import LiveRoom, until
from tests.support.players import HZ, Wearer

IMAGES = Path(__file__).parent / "images"
SCREEN = {"width": 1366, "height": 768}
FILM_SIZE, LEAST_FRAME_S = (960, 540), 0.08
HIDDEN = "#toasts, .players + .warning { display: none }"
"""Passing messages, and the warning that this room has no speaker."""
GOALS = {"Player A": 10, "Player B": 8, "Player C": 15, "Player D": 6, "Player E": 20}
"""Each player's goal in repetitions, small enough to be seen filling."""
TITLE = "Row, Row, Row (with words)"
SONG = f"""title: {TITLE}
metre: 6/8
notes: [C] C:3 C:3 | C:2 D E:3 | E:2 D E:2 F | G:6
words: Row, row, row your boat, gent-ly down the stream.
notes: C5 C5 C5 G G G | E E E C C C | [G7] G:2 F E:2 D | [C] C:6
words: Mer-ri-ly, mer-ri-ly, mer-ri-ly, mer-ri-ly, life is but a dream.
"""


def opened(png: bytes) -> Image.Image:
    """A picture that the browser has taken."""
    return Image.open(io.BytesIO(png)).convert("RGB")


def save_picture(page: Page, name: str) -> None:
    """Keep the top of the page. A palette makes its file a third of the size."""
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    opened(page.screenshot()).quantize().save(IMAGES / f"{name}.png", optimize=True)


class Film:
    """The frames of the moving picture, each with the seconds for which it is shown."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._frames: list[tuple[bytes, float]] = []

    def hold(self, seconds: float) -> None:
        """Show the page as it is now."""
        self._frames.append((self._page.screenshot(), seconds))

    def follow(self, seconds: float) -> None:
        """Show the page as it changes, at its true speed. Screenshots would be too slow."""
        browser = self._page.context.new_cdp_session(self._page)
        painted: list[tuple[bytes, float]] = []

        def keep(frame: dict) -> None:
            at = frame["metadata"]["timestamp"]
            if not painted or at - painted[-1][1] >= LEAST_FRAME_S:
                painted.append((base64.b64decode(frame["data"]), at))
            browser.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

        browser.on("Page.screencastFrame", keep)
        browser.send("Page.startScreencast", {"format": "png", "maxWidth": FILM_SIZE[0]})
        self._page.wait_for_timeout(1000 * seconds)
        browser.send("Page.stopScreencast")
        self._frames += [(png, end - at) for (png, at), (_, end) in itertools.pairwise(painted)]

    def save(self, name: str) -> None:
        """Write a GIF that loops. Its frames share one palette, so that no colour flickers."""
        images = [opened(png).resize(FILM_SIZE) for png, _ in self._frames]
        palette = Image.fromarray(np.vstack(images)).quantize(255, Image.Quantize.FASTOCTREE)
        first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in images)
        durations_ms = [round(1000 * seconds) for _, seconds in self._frames]
        first.save(IMAGES / name, save_all=True, append_images=rest, duration=durations_ms, loop=0)


def lift(watch: Wearer, times: int, every_s: float, degrees: float = 50) -> None:
    """Have a simulated arm go up and down."""
    lifts = [Lift(0.2 + n * every_s, degrees, 0.4 * every_s) for n in range(times)]
    arm = exercise(lifts, times * every_s + 0.5, np.random.default_rng(0), HZ)
    watch.move(np.hstack([arm.acc, arm.gyro]))


def name_the_group(room: LiveRoom, page: Page, film: Film) -> None:
    """Name each watch's wearer, and give them a goal."""
    for seat, (name, target) in enumerate(GOALS.items()):
        press(page, "Guest: who is it?")
        page.get_by_label("Somebody new").fill(name)
        if seat == 0:
            film.hold(0.9)
        press(page, "Confirm")
        card = page.get_by_role("region", name=f"Player {seat + 1}")
        expect(card).to_contain_text(name)
        room.post("/api/goal", person=name, goal={"kind": "repetitions", "target": target})
        expect(card).to_contain_text(f"of {target} repetitions")
        film.hold(0.25)
    film.hold(0.5)


def play_a_song(room: LiveRoom, page: Page, film: Film, watches: list[Wearer]) -> None:
    """Choose a song, and let the group carry it for a while."""
    room.post("/api/songs/save", text=SONG)
    go(page, "What shall we play")
    play = page.get_by_role("button", name=f"Play: {TITLE}")
    play.hover()
    film.hold(1.2)
    play.click()
    expect(page.locator(".this-line")).to_contain_text("Row")
    for number, watch in enumerate(watches):
        lift(watch, 12, every_s=1.4 + 0.1 * number, degrees=35 + 8 * number)
    expect(page.locator(".this-line .sung").first).to_be_visible()
    film.follow(7)
    save_picture(page, "stage")
    go(page, "Who is here")
    save_picture(page, "who-is-here")
    until(lambda: not any(watch.moving for watch in watches))
    room.post("/api/songs/play")


def look_back(page: Page) -> None:
    """See how the session went."""
    go(page, "How did it go")
    expect(page.get_by_role("button", name="Summary")).to_have_count(len(GOALS))
    save_picture(page, "how-did-it-go")


def come_back(room: LiveRoom, page: Page) -> None:
    """Begin the next session with the same group."""
    room.post("/api/sessions/new")
    go(page, "Who is here")
    expect(page.get_by_role("button", name="Same group as last time")).to_be_visible()
    save_picture(page, "same-group")
    press(page, "Same group as last time")
    expect(page.get_by_role("button", name="✓ Player")).to_have_count(len(GOALS))


def teach(page: Page, watch: Wearer) -> None:
    """Record five lifts."""
    go(page, "What shall we play", "Teach")
    expect(page.get_by_role("button", name="Lift", pressed=True)).to_be_visible()
    press(page, "Do it five times")
    expect(page.get_by_text("Begin when ready")).to_be_visible()
    lift(watch, 5, every_s=2)
    until(lambda: not watch.moving)
    press(page, "Done")
    expect(page.get_by_role("heading", name="Lift: 5 examples")).to_be_visible()
    save_picture(page, "teach")


def walk(page: Page) -> None:
    """Let a simulated walker take some steps."""
    go(page, "More")
    page.get_by_role("link", name="Walk").click()
    press(page, "Add a simulated walker")
    expect(page.get_by_role("button", name="walker", pressed=True)).to_be_visible()
    press(page, "Start walking")
    page.wait_for_timeout(15_000)
    save_picture(page, "walk")


def main() -> None:
    """Live through two short sessions."""
    with LiveRoom() as room, browser_page(viewport=SCREEN, bypass_csp=True) as page:
        page.goto(room.url)
        page.add_style_tag(content=HIDDEN)
        film, watches = Film(page), []
        for number in range(1, len(GOALS) + 1):
            watches.append(Wearer(room, f"watch{number}"))
            until(lambda: len(room.state["players"]) == len(watches))
        expect(page.get_by_role("button", name="Guest: who is it?")).to_have_count(len(GOALS))
        name_the_group(room, page, film)
        play_a_song(room, page, film, watches)
        look_back(page)
        come_back(room, page)
        teach(page, watches[0])
        walk(page)
    film.save("session.gif")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ENSEMBLE_HOME"] = home
        main()
