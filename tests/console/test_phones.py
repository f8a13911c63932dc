"""What letting phones join does to the console and the watches, and what a phone shows."""

import contextlib
import json
import threading
import time
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from ensemble.activities.song import library
from ensemble.console.device_routes import Mailboxes
from ensemble.console.refusals import refusal_page
from ensemble.links.access import Keys
from ensemble.links.wire import Topics
from tests.activities.song.arms import led, lifts
from tests.console.test_computer import owner
from tests.support.browser import browser_page, go, press
from tests.support.live import CuedWatch, LiveRoom, free_port, lan_room, until
from tests.support.needs import needs
from tests.support.virtual import Watch

AS_A_BROWSER = {"accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
MOVING = """
    setInterval(() => window.still || dispatchEvent(new DeviceMotionEvent("devicemotion", {
      accelerationIncludingGravity: { x: 0, y: 0, z: 9.81 },
    })), 20);
"""
STALLING = """
    // As when the Wi-Fi goes: nothing passes, and nothing says so.
    window.WebSocket = class extends WebSocket {
      constructor(url) {
        super(url);
        for (const kind of ["message", "close"]) {
          this.addEventListener(kind, (event) => window.stalled && event.stopImmediatePropagation());
        }
      }
      send(data) { if (!window.stalled) super.send(data); }
      close() { if (!window.stalled) super.close(); }
    };
    const request = fetch;
    window.fetch = (...asked) => window.stalled ? Promise.reject(new TypeError()) : request(...asked);
"""


@needs("chromium")
@pytest.mark.slow
def test_after_a_restart_open_tabs_come_back_with_the_new_link_and_never_without():
    port = free_port()
    with browser_page() as left_open:
        reloaded = left_open.context.new_page()
        with lan_room("--http-port", port) as before:
            left_open.goto(f"{before.url}/?secret={before.secret}")
            reloaded.goto(f"{before.url}/#computer")
            for tab in (left_open, reloaded):
                expect(tab.get_by_role("link", name="More", exact=True)).to_be_visible()
        expect(left_open.get_by_role("alert")).to_contain_text("not answering")

        with lan_room("--http-port", port) as room:
            expect(left_open.get_by_role("alert")).to_contain_text("Double-click Ensemble again")
            assert reloaded.reload().status == 401
            expect(reloaded.get_by_role("heading")).to_have_text("The console is locked")
            elsewhere = left_open.context.browser.new_page()
            assert elsewhere.goto(f"{room.url}/?secret={before.secret}").status == 401

            left_open.context.new_page().goto(f"{room.url}/?secret={room.secret}")
            expect(left_open.locator("#lost")).to_be_hidden()
            expect(reloaded.get_by_role("button", name="Stop phones joining")).to_be_visible()
            assert elsewhere.reload().status == 401

            admitted = {"authorization": f"Bearer {room.secret}"}
            for path, headers, status, cure in (
                ("/api/report.html", {}, 401, "double-click Ensemble again"),
                ("/phone/", {"host": "another.example"}, 400, "scan the code"),
                ("/api/people", {"sec-fetch-site": "cross-site"}, 403, "double-click"),
                ("/nowhere", admitted, 404, "Go back"),
                ("/api/computer/folders?path=nowhere", admitted, 400, "Go back"),
            ):
                program, browser = (
                    httpx.get(room.url + path, headers=headers | more, trust_env=False)
                    for more in ({}, AS_A_BROWSER)
                )
                assert (program.status_code, browser.status_code) == (status, status)
                assert program.json()["error"]
                assert browser.headers["content-type"].startswith("text/html")
                assert cure in browser.text
                assert room.secret not in browser.text


def test_a_name_in_a_refusal_stays_text():
    assert b"<p>Nobody is called &lt;b&gt;.</p>" in refusal_page(404, "Nobody is called <b>.").body


@contextlib.contextmanager
def sensor_logger(send, device_id):
    """An app that keeps sending, and does not mind being refused."""

    def run():
        while not done.wait(0.05):
            reading = {"name": "totalacceleration", "values": {"x": 0, "y": 0, "z": 9.81}}
            now = time.time_ns()
            readings = [reading | {"time": now - back * 10**7} for back in range(4, -1, -1)]
            with contextlib.suppress(httpx.TransportError):
                send(json.dumps({"deviceId": device_id, "sessionId": "s", "payload": readings}))

    done, thread = threading.Event(), threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@needs("chromium")
@pytest.mark.slow
def test_the_therapist_is_told_which_watches_have_no_login_before_and_after_they_leave():
    password = Keys.of_this_machine().password
    with LiveRoom("--https-port", 0, login=owner()) as room, browser_page() as page:

        def state():
            return room.http.get("/api/state").json()

        def present():
            now = state()
            return {each["device"] for each in now["players"] + now["waiting"]}

        def would_drop():
            listed = room.http.get("/api/computer/phones").json()["would_drop"]
            return {each["device"]: each["name"] for each in listed}

        def push(**login):
            app = room.enter_context(httpx.Client(base_url=room.url, trust_env=False))
            return lambda body: app.post("/device/push", params=login, content=body)

        for device, login in {
            "none": {},
            "right": {"user": "right", "password": password("right")},
            "wrong": {"user": "wrong", "password": "mistyped"},
            "borrowed": {"user": "right", "password": password("right")},
            "bridged": owner(),
        }.items():
            room.callback(CuedWatch(room.connect(**login), device).close)
            until(lambda device=device: device in present())
        room.post("/api/people/confirm", device="none", name="Ann")
        usual = room.connect().mqtt
        for device_id, send in {
            "mqtt": lambda body: usual.publish("sensor-logger", body, qos=1),
            "push": push(),
            "known": push(device="known", password=password("known")),
        }.items():
            room.enter_context(sensor_logger(send, device_id))
        dropped = {"none", "wrong", "borrowed", "logger-mqtt", "logger-push"}
        kept = {"right", "bridged", "known"}
        until(lambda: present() == dropped | kept)
        assert would_drop().keys() == dropped

        page.goto(room.url)
        press(page, "Add a watch or phone")
        press(page, "Let phones join")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Ann's watch")
        press(page, "Not now")
        assert not room.http.get("/api/join").json()["lan"]
        press(page, "Close")
        go(page, "More")
        page.get_by_role("main").get_by_role("link", name="This computer").click()
        press(page, "Let phones join")
        expect(page.get_by_role("alert").get_by_role("listitem")).to_have_count(len(dropped))
        press(page, "Let phones join anyway")
        expect(page.get_by_alt_text("QR code for phones")).to_be_visible()
        room.http.headers["cookie"] = "{name}={value}".format(**page.context.cookies()[0])

        explained = {}

        def all_explained():
            for said in state()["news"]:
                if said["code"] == "device_needs_login":
                    explained[said["values"]["device"]] = said["plain"]
            return explained.keys() >= dropped

        until(all_explained, step=0.1)
        until(lambda: present() == kept)
        assert (explained.keys(), would_drop()) == (dropped, {})
        assert explained["none"].startswith("Ann's watch has left because it has no login")
        press(page, "Stop phones joining")
        until(lambda: present() == dropped | kept)


@needs("chromium")
@pytest.mark.slow
@pytest.mark.parametrize("sockets", [True, False])
def test_a_phone_shows_only_what_the_room_says_now(sockets):
    with LiveRoom() as room, browser_page(viewport={"width": 360, "height": 640}) as page:

        def shows_all():
            expect(page.locator("#role")).to_have_text("Your turn!")
            expect(page.locator("#status")).to_have_text("You are playing as Ann.")
            expect(page.locator("#goal")).to_be_visible()

        def shows_only(words):
            expect(page.locator("#status")).to_contain_text(words)
            expect(page.locator("#role")).to_be_empty()
            for part in ("#goal", "#ways", "#how"):
                expect(page.locator(part)).to_be_hidden()

        page.add_init_script(MOVING + STALLING)
        if not sockets:
            page.add_init_script("WebSocket = class { close() {} };")
        page.goto(f"{room.url}/phone/")
        press(page, "Start playing")
        (player,) = until(lambda: room.state["players"])
        room.post("/api/people/confirm", device=player["device"], name="Ann")
        room.post("/api/goal", person="Ann", goal={"kind": "repetitions", "target": 5})
        room.post("/api/songs/play", song="twinkle")
        shows_all()

        room.post("/api/pause", on=True)
        shows_only("The room is resting.")
        room.post("/api/pause", on=False)
        shows_all()

        for trouble, words in (("stalled", "out of reach"), ("still", "Waiting for the room")):
            page.evaluate(f"window.{trouble} = true")
            shows_only(words)
            page.evaluate(f"window.{trouble} = false")
            shows_all()

        room.post("/api/songs/play", song="")
        expect(page.locator("#role")).to_be_empty()
        room.post("/api/songs/play", song="twinkle")
        shows_all()
        room.stop()
        shows_only("out of reach")


def test_a_device_has_no_turn_during_a_pause_or_after_the_piece():
    world, _ = led(library.load("twinkle"))
    watch = world.stream(Watch("a"), lifts([], 30))

    def told(after_s):
        world.run(after_s)
        seat = watch.on("seat")[-1]
        return seat["role"], seat["paused"]

    assert told(4.5) == ("tune", False)
    world.room.pause(on=True)
    assert told(0.1) == ("", True)
    world.room.pause(on=False)
    assert told(0.1) == ("tune", False)
    world.room.slot.stop()
    assert told(0.1) == ("", False)


def test_a_phone_that_comes_back_gets_nothing_old_and_shares_nothing_with_its_dead_socket():
    now = 0.0
    server = SimpleNamespace(topics=Topics(), clock=lambda: now, taps=[])
    mailboxes, (publish,) = Mailboxes(server), server.taps
    polled, anothers = mailboxes.polled_by("a"), mailboxes.polled_by("b")
    publish(server.topics.of_device("a", "seat"), b'{"role":"tune"}')
    now = 10.0
    with mailboxes.for_socket("a") as dead, mailboxes.for_socket("a") as new:
        publish(server.topics.of_device("a", "buzz"), b"{}")
        assert [box.take() for box in (dead, new, polled)] == [b'[["buzz",{}]]'] * 3
    assert anothers.take() == polled.take() == b"[]"
