"""The console and the phone page, in a real browser."""

import re
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.motion.simulated.wrist import Wrist
from tests.support.browser import browser_page, go, press
from tests.support.live import CuedWatch, LiveRoom, free_port, lan_room, until
from tests.support.needs import needs

AXE = Path(__file__).parents[1] / "node_modules/axe-core/axe.min.js"
OLDER_SAFARI = """
    window.asked = [];
    delete AbortSignal.timeout;
    DeviceMotionEvent.requestPermission = () => {
      asked.push("motion");
      return new Promise((allow) => setTimeout(allow, 300, "granted"));
    };
    navigator.wakeLock.request = async () => {
      if (asked.includes("motion")) throw new DOMException("The tap is over", "NotAllowedError");
      asked.push("wake lock");
      return { released: false };
    };
"""


@needs("chromium")
def test_a_new_user_teaches_maps_plays_saves_restarts_and_finds_it_again(tmp_path):
    soundfile.write(tmp_path / "bark.wav", np.sin(np.arange(9000) / 9), 44_100)
    port, taught = free_port(), {"Wave": "flick_left", "Push": "forward"}
    with browser_page() as page:
        with LiveRoom("--http-port", port) as room:
            page.goto(room.url)
            expect(page.get_by_text("Nobody is here yet")).to_be_visible()
            for device in ("first", "second"):
                watch = CuedWatch(room.connect(), device)
                room.callback(watch.close)
                until(lambda device=device: device in str(room.state["players"]))
            seat = page.get_by_role("region", name="Player 2")
            seat.get_by_role("button", name="Guest: who is it?").click()
            page.get_by_role("dialog").get_by_label("Somebody new").fill("<b>Ann</b>")
            page.keyboard.press("Enter")
            expect(seat.get_by_role("button", name="✓ <b>Ann</b>")).to_be_visible()

            go(page, "What shall we play", "Teach")
            page.get_by_role("button", name="<b>Ann</b>").click()
            page.get_by_text("More choices").click()
            expect(page.get_by_label("under the name")).to_have_value("<b>Ann</b>")
            page.get_by_label("under the name").fill("Ann / left")
            for name, gesture in taught.items():
                page.get_by_label("Or call the movement").fill(name)
                press(page, "Record just one, after a countdown")
                page.wait_for_function(
                    "() => document.querySelector('.huge').textContent === 'Go!'"
                )
                watch.make(gesture)
                expect(page.get_by_text(f"{name}: 1 of 3 examples")).to_be_visible()
            press(page, "Lift")
            press(page, "Do it five times")
            expect(page.get_by_text("Begin when ready")).to_be_visible()
            for _ in range(3):
                watch.make("flick_up")
            expect(page.get_by_text("3 so far")).to_be_visible()
            press(page, "Done")
            expect(page.get_by_text("Lift: 3 examples ✓")).to_be_visible()
            press(page, "Learn the gestures")
            expect(page.get_by_text("three work better")).to_be_visible(timeout=180_000)
            press(page, "Try them")
            expect(page.get_by_text("Make a gesture.")).to_be_visible()
            watch.make("backward")
            expect(page.get_by_text("That was")).to_be_visible()
            press(page, "Give them to <b>Ann</b>")
            expect(page.get_by_text("<b>Ann</b> now has these gestures")).to_be_visible()

            go(page, "Who is here")
            seat.get_by_role("button", name="They meant Push").click()
            expect(page.get_by_text("has been learnt").first).to_be_attached(timeout=180_000)
            takes = room.http.get("/api/teach/takes", params={"name": "Ann / left"}).json()["takes"]
            assert [take["gesture"] for take in takes].count("Push") == 2
            seat.get_by_role("button", name="Sounds").click()
            page.get_by_label("Add a sound of your own").set_input_files(tmp_path / "bark.wav")
            page.get_by_label("Sound of Lift").select_option(label="bark")
            until(lambda: "bark" in room.http.get("/api/setup").json()["sounds"][1]["Lift"])
            press(page, "Close")

            go(page, "What shall we play", "Routines")
            page.get_by_label("The routine").fill(
                "title: Ours\nwait: yes\nplayer 1: . . a .\nplayer 2: lift . . ."
            )
            press(page, "Save routine")
            press(page, "Play Ours")
            expect(page.get_by_text("In your own time")).to_contain_text("<b>Ann</b>")
            watch.make("flick_up")
            expect(page.get_by_text("★ 1")).to_be_visible()
            assert room.notes()[-1]["sound"].endswith("bark.wav")

            go(page, "Who is here")
            page.get_by_text("Fine settings").click()
            page.get_by_label("Name of this set-up").fill("Tuesday")
            press(page, "Save set-up")
            expect(page.get_by_text("set-up is saved")).to_be_visible()
            page.keyboard.press("Escape")
            until(lambda: room.state["silenced"])
        expect(page.get_by_text("The room is not answering")).to_be_visible()
        with LiveRoom("--http-port", port) as room:
            expect(page.locator("#lost")).to_be_hidden()
            page.get_by_text("Fine settings").click()
            press(page, "Recall")
            expect(page.get_by_text("not yet on a watch: <b>Ann</b>")).to_be_visible()
            room.callback(CuedWatch(room.connect(), "second").close)
            press(page, "It is <b>Ann</b> again")
            seat = page.get_by_role("region", name="Player 1")
            expect(seat.get_by_role("button", name="✓ <b>Ann</b>")).to_be_visible()
            seat.get_by_role("button", name="Sounds").click()
            expect(page.get_by_label("Sound of Lift")).to_have_value(re.compile("bark.wav"))
            page.goto(f"{room.url}/api/report.html?person=<b>Ann</b>")
            expect(page.get_by_role("heading", level=1)).to_have_text("<b>Ann</b>")
            first = room.http.get("/api/people").json()["sessions"][-1]["id"]
            report = room.http.get(f"/api/report.html?session={first}").text
            assert re.search(r">(\d+) of \1 cues? answered", report)


@needs("chromium")
@pytest.mark.skipif(not AXE.exists(), reason="needs axe-core, which `make test` installs with npm")
@pytest.mark.slow
def test_pages_in_use_have_no_serious_accessibility_fault(tmp_path):
    """Their dialogs and running activities. The week's test opens every page at rest."""
    (tmp_path / "day.csv").write_text(
        "time,acc_mg\n"
        + "".join(
            f"2026-03-02 {n // 60:02}:{n % 60:02},{5 + n // 100 % 3 * 40}\n" for n in range(1440)
        )
    )
    with LiveRoom() as room, browser_page() as page:

        def check():
            page.evaluate(AXE.read_text())
            found = page.evaluate("axe.run()")["violations"]
            assert [
                (v["id"], v["nodes"][0]["html"])
                for v in found
                if v["impact"] in ("serious", "critical")
            ] == [], page.url

        def visit(name):
            page.goto(f"{room.url}/#{name}")
            expect(page.locator(f"nav [aria-current=page][href='#{name}']")).to_be_visible()
            check()

        visit("room")
        press(page, "Add a simulated player")
        until(room.notes)
        press(page, "Add a watch or phone")
        check()
        press(page, "Close")
        room.post("/api/people/confirm", device="simulated-player-1", name="Ann")
        steps = {
            "room": ["Sounds", "Silence all", "Sound on again", "Close", "✓ Ann", "Close"],
            "progress": [
                "Summary: Ann",
                "Close",
                "Goal: Ann",
                "Close",
                "More: Ann",
                "Erase Ann",
                "Close",
            ],
            "songs": ["More: Ode to Joy", "Listen", "Stop", "Close", "Play: Ode to Joy"],
            "routines": ["Play All together"],
            "solo": ["Start improvising", "Record a layer", "Stop"],
            "walk": ["Add a simulated walker", "Start walking", "Stop"],
            "pace": ["Add a simulated person", "Start", "End the workout"],
        }
        for name, buttons in steps.items():
            page.goto(f"{room.url}/#{name}")
            for button in buttons:
                press(page, button)
                page.wait_for_timeout(1500 if "simulated" in button else 200)
                check()
        visit("day")
        page.get_by_label("Or choose one").set_input_files(tmp_path / "day.csv")
        page.get_by_role("combobox", name="Length").select_option("30", timeout=120_000)
        press(page, "Make it music")
        expect(page.locator(".hand")).to_be_visible(timeout=120_000)
        check()
        playing = "document.querySelector('audio').paused === false"
        assert page.evaluate(playing)
        room.post("/api/silence", on=True)
        page.wait_for_function(f"() => !({playing})")
        expect(page.locator("#toasts .error")).to_have_count(0)
        for path in ("/phone/", "/api/report.html?person=Ann"):
            page.goto(room.url + path)
            check()


@needs("chromium")
@pytest.mark.parametrize("sockets", [True, False])
def test_a_phone_joins_over_https_plays_and_feels_the_beat(sockets):
    """Chromium's own emulated sensors make its devicemotion events. An iPhone has the opposite signs."""
    agent = (
        {} if sockets else {"user_agent": "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X)"}
    )
    with lan_room() as room, browser_page(ignore_https_errors=True, **agent) as page:
        port, code = re.search(
            r"Phones: https://[\d.]+:(\d+)/phone/#code=(\w+)", room.said
        ).groups()
        devtools = page.context.new_cdp_session(page)

        def sense(kind, x, y, z):
            devtools.send(
                "Emulation.setSensorOverrideReadings",
                {"type": kind, "reading": {"xyz": {"x": x, "y": y, "z": z}}},
            )

        for kind in ("accelerometer", "linear-acceleration", "gyroscope"):
            devtools.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": kind})
            sense(kind, 0, 0, 0)
        page.context.grant_permissions(["accelerometer", "gyroscope"])
        page.add_init_script(
            "window.buzzes = []; window.lengths = [];"
            "navigator.vibrate = (ms) => buzzes.push(Date.now() / 1000) && lengths.push(ms)"
        )
        if not sockets:
            page.route_web_socket("**/*", lambda socket: socket.close())
            page.add_init_script(OLDER_SAFARI)
        page.goto(f"https://127.0.0.1:{port}/phone/#code={code}")
        press(page, "Start playing")
        acc = Wrist(0.9, 0.8).perform([(1.5, "flick_up", 1)], 3, np.random.default_rng(0)).acc * (
            1 if sockets else -1
        )
        start = time.monotonic()
        while not room.notes() or len(page.evaluate("buzzes")) < 5:
            assert time.monotonic() - start < 40
            sense(
                "accelerometer", *acc[round(100 * (time.monotonic() - start)) % len(acc)].tolist()
            )
        beats = (np.array(page.evaluate("buzzes")) - room.state["origin"]) / 0.6
        assert room.notes()[0]["gesture"] == "flick_up"
        assert np.median(abs(beats - beats.round())) < 0.08
        room.post("/api/buzz", device=room.notes()[0]["device"])
        until(lambda: 400 in page.evaluate("lengths"))
        expect(page.get_by_text("You are playing as Player 1")).to_be_visible()
        if not sockets:
            assert page.evaluate("asked") == ["wake lock", "motion"]
            expect(page.get_by_text("The screen may lock")).to_be_hidden()
        press(page, "Reach")
        expect(page.get_by_text("as along a harp")).to_be_visible()
        until(lambda: room.state["players"][0]["plays"] == "reach")


def test_a_wrong_change_changes_nothing():
    with LiveRoom() as room:
        before = room.http.get("/api/setup").json()
        for path, change in (
            ("setup", {"tempo": 0}),
            ("seats/0", {"model": "/nowhere"}),
            ("seats/0", {"sounds": {"x": 1}}),
        ):
            assert "error" in room.http.patch(f"/api/{path}", json=change).json()
        assert "no sound file" in room.http.put("/api/sounds?name=../x.wav", content=b"text").text
        assert room.http.get("/api/setup").json() == before


@needs("chromium")
def test_names_follow_watches_and_can_be_corrected_merged_and_erased():
    with LiveRoom() as room, browser_page() as page:

        def names():
            return [person["name"] for person in room.http.get("/api/people").json()["people"]]

        for device, name in (("w1", "Ann"), ("w2", "Bbo")):
            room.callback(CuedWatch(room.connect(), device).close)
            until(lambda device=device: device in str(room.state["players"]))
            room.post("/api/people/confirm", device=device, name=name)

        page.goto(f"{room.url}/#check")
        expect(page.get_by_role("button", name="Ann", pressed=True)).to_be_visible()
        press(page, "Bbo")
        expect(page.get_by_role("button", name="Bbo", pressed=True)).to_be_visible()
        left_there = room.http.post("/api/check", json={"name": "Ann", "device": "w2"})
        assert "Ann is wearing another watch" in left_there.json()["error"]

        page.goto(f"{room.url}/#room")
        press(page, "✓ Bbo")
        page.get_by_label("Correct the name").fill("Bob")
        press(page, "Rename")
        press(page, "✓ Bob")
        page.get_by_label("Somebody new").fill("Bobby")
        press(page, "Confirm")
        press(page, "No, Bob has just handed it over")
        press(page, "✓ Bobby")
        page.get_by_label("Bobby is the same person as").select_option(label="Bob")
        page.once("dialog", lambda question: question.accept())
        press(page, "Merge")
        expect(page.get_by_role("button", name="✓ Bob", exact=True)).to_be_visible()
        assert names() == ["Ann", "Bob"]

        page.goto(f"{room.url}/#progress")
        press(page, "More: Bob")
        press(page, "Erase Bob")
        expect(page.get_by_role("dialog")).to_contain_text("results in 1 session")
        press(page, "Erase all of this")
        expect(page.get_by_text("Bob is erased")).to_be_visible()
        assert names() == ["Ann"]


@needs("chromium")
def test_names_are_typed_straight_in_and_a_sixth_watch_is_told_of_in_plain_words():
    with LiveRoom() as room, browser_page() as page:
        page.goto(room.url)
        for number in range(5):
            room.callback(CuedWatch(room.connect(), f"w{number}").close)
        for name in ("Ann", "Mary Jo"):
            press(page, "Guest: who is it?")
            expect(page.get_by_label("Somebody new")).to_be_focused()
            page.keyboard.type(f"{name}\n")
            expect(page.get_by_role("button", name=f"✓ {name}")).to_be_visible()
        until(lambda: len(room.state["players"]) == 5)
        sixth = CuedWatch(room.connect(), "bangle-3f2a")
        room.callback(sixth.close)
        news = page.locator("#toasts")
        expect(news).to_contain_text(re.compile("Another watch is waiting.*It will join"))
        expect(page.get_by_text("You will join")).to_have_count(0)
        sixth.close()
        expect(news).to_contain_text("The watch that was waiting has")


@needs("chromium")
def test_somebody_new_plays_at_once_then_traces_a_range_and_reaches_a_target():
    def lift(degrees, going_s=0.7):
        made = exercise(
            [Lift(0, degrees, going_s, 0.3)], 2 * going_s + 0.6, np.random.default_rng(0), 50
        )
        watch.move(made.acc)

    with LiveRoom("--mode", "free") as room, browser_page() as page:
        room.callback((watch := CuedWatch(room.connect(), "w")).close)
        page.goto(room.url)
        press(page, "Guest: who is it?")
        page.get_by_label("Somebody new").fill("Ann")
        press(page, "Confirm")
        expect(page.get_by_text("Any movement plays a note.")).to_be_visible()
        lift(40)
        assert until(room.notes)[0]["gesture"] == "stroke"

        page.get_by_role("combobox", name="Plays").first.select_option("reach")
        until(lambda: room.state["players"][0]["plays"] == "reach")
        press(page, "Sounds")
        press(page, "Trace the range")
        expect(page.get_by_text("Move from rest")).to_be_visible()
        lift(40, 0.9)
        lift(40, 0.9)
        expect(
            page.get_by_text(re.compile("The range was traced: (3[5-9]|4[0-5])°"))
        ).to_be_visible()
        expect(page.get_by_text(re.compile("^Range [34]"))).to_be_attached()
        press(page, "A little beyond today's range")
        expect(page.get_by_role("button", name="No target")).to_be_visible()
        press(page, "Close")
        lift(60, 1.2)
        expect(page.get_by_text("Target reached!")).to_be_visible()
        until(lambda: "was reached once" in room.http.get("/api/report.html?person=Ann").text)
