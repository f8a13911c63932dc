"""“Which way round?” in a live room, by its route and on a player's card."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from playwright.sync_api import expect

from ensemble.motion.recording import G, Recording
from ensemble.motion.simulated.wrist import Wrist
from tests.console.test_browser import AXE
from tests.support.browser import browser_page, press
from tests.support.live import CuedWatch, LiveRoom, until
from tests.support.needs import needs
from tests.support.poses import RAISE, REST, TIP, arm, sent_by


class WornWatch(CuedWatch):
    """A watch with axes and a unit of its own, on a shaking arm that holds a pose."""

    def __init__(self, room, axes, unit=1.0):
        self._worn = axes, unit
        super().__init__(room.connect(), "worn")
        self.hold(REST)
        room.callback(self.close)
        until(lambda: room.state["players"])

    def hold(self, pose, shake=1.5):
        self._sense(np.tile(arm(pose, shake=shake).acc, (30, 1)))

    def flick_left(self):
        rng = np.random.default_rng(0)
        self._sense(Wrist(0.5, 0.5).perform([(2, "flick_left", 1)], 20, rng, 50).acc)

    def _sense(self, acc):
        axes, unit = self._worn
        self._coming = sent_by(axes, Recording.at_rate(acc, 50), unit).acc.tolist()


def asked_pose(room):
    return room.http.get("/api/state").json()["views"].get("way_round", {}).get("pose")


@pytest.mark.slow
def test_a_mirrored_watch_in_g_plays_rightly_once_asked_and_asking_again_agrees():
    with LiveRoom("--mode", "free") as room, ThreadPoolExecutor() as pool:
        watch = WornWatch(room, "y,x,z", G)
        for sides, axes in ((False, "-y,x,z"), (True, "y,x,z")):
            watch.hold(REST)
            asking = pool.submit(room.post, "/api/way-round", device="worn", sides=sides)
            for name, pose in (("raise", RAISE), ("tip", TIP))[: 1 + sides]:
                until(lambda name=name: asked_pose(room) == name, step=0.1)
                watch.hold(pose)
            answer = asking.result()
            assert (answer["axes"], answer["gravity_g"], answer["scale"]) == (axes, 0.1, G)
        watch.flick_left()
        until(lambda: "flick_left" in [note["gesture"] for note in room.notes()], 10)
        assert room.state["players"][0]["way_round"] == answer
        room.post("/api/way-round/undo", device="worn")
        until(lambda: room.state["players"][0]["way_round"] is None)
        assert "not in the room" in room.http.post("/api/way-round", json={"device": "b"}).text


@needs("chromium")
@pytest.mark.skipif(not AXE.exists(), reason="needs axe-core, which `make test` installs with npm")
@pytest.mark.slow
def test_the_dialog_leads_refuses_reports_and_undoes(tmp_path):
    with LiveRoom() as room, browser_page(viewport={"width": 1366, "height": 768}) as page:

        def shows(text, name):
            expect(box.get_by_text(text)).to_be_in_viewport()
            page.screenshot(path=tmp_path / f"{name}.png")

        def is_accessible():
            page.evaluate(AXE.read_text())
            found = page.evaluate("axe.run('dialog')")["violations"]
            return not [fault for fault in found if fault["impact"] in ("serious", "critical")]

        watch, box = WornWatch(room, "-x,-y,-z", G), page.get_by_role("dialog")
        page.goto(room.url)
        press(page, "Which way round?")
        shows("Two easy poses", "invited")
        assert is_accessible()
        press(page, "Start")
        shows("too alike", "refused")
        assert room.state["players"][0]["way_round"] is None

        press(page, "Try again")
        expect(box.get_by_text("Raise the hand")).to_be_visible()
        watch.hold(RAISE)
        expect(box.get_by_role("timer")).not_to_be_empty()
        shows("Raise the hand", "posing")
        shows("mirrored, as an iPhone's", "settled")
        expect(box.get_by_text("Its gravity is 0.10 g, not 1 g")).to_be_in_viewport()
        assert is_accessible()

        watch.hold(REST)
        press(page, "Check left and right")
        shows("Three easy poses", "sides")
        press(page, "Start")
        until(lambda: asked_pose(room))
        press(page, "Close")
        until(lambda: not asked_pose(room), 3)
        page.screenshot(path=tmp_path / "card.png", full_page=True)

        press(page, "✓ Which way round?")
        press(page, "Undo")
        shows("Undone", "undone")
        until(lambda: room.state["players"][0]["way_round"] is None)
