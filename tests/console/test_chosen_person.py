"""Teach, Walk, Pace and Self-check with a second tab, a reload, and a chosen watch that drops out."""

import json
import re
import threading

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from ensemble import load_model, save_model
from ensemble.activities.walk.simulator import walker
from ensemble.files import home
from ensemble.motion.simulated.arm import PITCH
from ensemble.store.models import SET_MODEL
from tests.support.browser import browser_page, press
from tests.support.live import CuedWatch, LiveRoom, until
from tests.support.movements import swinging
from tests.support.needs import needs

pytestmark = [needs("chromium"), pytest.mark.slow]


class PulseWatch(CuedWatch):
    """It gives a heart rate too."""

    def __init__(self, client, device):
        super().__init__(client, device)
        self._closing = threading.Event()
        self._pulse = threading.Thread(target=self._beat, daemon=True)
        self._pulse.start()

    def close(self):
        self._closing.set()
        self._pulse.join()
        super().close()

    def _beat(self):
        topic = f"ensemble/main/devices/{self._device}/heart"
        while not self._closing.wait(0.5):
            self._client.mqtt.publish(topic, json.dumps({"t": 0, "bpm": 80}))


class Group:
    """Ann, and Bob, who is the one that the pages choose."""

    def __init__(self, room, page):
        self.room, self.page, self.watches = room, page, {}
        for device, name in (("w1", "Ann"), ("w2", "Bob")):
            self.switch_on(device)
            self.name(device, name)

    @property
    def state(self):
        return self.room.http.get("/api/state").json()

    def player(self, device):
        return next((each for each in self.state["players"] if each["device"] == device), None)

    def switch_on(self, device):
        self.watches[device] = PulseWatch(self.room.connect(), device)
        self.room.callback(self.watches[device].close)
        until(lambda: self.player(device))

    def name(self, device, name):
        self.room.post("/api/people/confirm", device=device, name=name)

    def choose_bob(self, place):
        self.page.goto(f"{self.room.url}/#{place}")
        expect(chosen(self.page)).to_have_text("Ann")
        press(self.page, "Bob")
        self.page.reload()
        expect(chosen(self.page)).to_have_text("Bob")

    def second_tab(self):
        tab = self.page.context.new_page()
        tab.on("pageerror", lambda error: pytest.fail(error.stack))
        tab.goto(self.page.url)
        expect(tab.get_by_role("heading", level=1)).to_be_visible()
        return tab

    def bob_drops_out(self):
        self.watches["w2"].close()
        expect(self.page.get_by_text("Waiting for Bob, who has no watch")).to_be_visible()
        expect(chosen(self.page)).to_have_count(0)

    def bob_is_back(self):
        self.switch_on("w2")
        expect(chosen(self.page)).to_have_text("Bob")


def chosen(page):
    who = page.get_by_role("group", name=re.compile("^Who"), include_hidden=True)
    return who.locator("[aria-pressed=true]")


def button(page, name):
    return page.locator("main").get_by_role("button", name=name, exact=True)


def says(words, *pages):
    for page in pages:
        expect(page.locator("main").get_by_text(words)).to_be_visible()


def header_says(words, *pages):
    for page in pages:
        expect(page.get_by_role("region", name="What is playing")).to_contain_text(words)


def teach(group):
    page = group.page
    group.choose_bob("teach")
    group.bob_drops_out()
    page.reload()
    says("Waiting for Bob", page)
    expect(button(page, "Do it five times")).to_be_disabled()
    group.bob_is_back()

    page.get_by_label("Or call the movement").fill("Row")
    press(page, "Do it five times")
    says("Begin when ready", page)
    for _ in range(3):
        group.watches["w2"].make("flick_up")
    tab = group.second_tab()
    page.reload()
    says("Recording Bob: Row", page, tab)
    header_says("Teaching: Bob", page, tab)
    says("3 so far", page, tab)
    press(page, "Done")
    says("Row: 3 examples ✓", page, tab)

    press(page, "Redo example 1 of Row")
    says("The old example stays", page)
    says("Row: 3 examples ✓", page)

    # The tab that began it holds the watch, and no other tab does.
    press(tab, "Do it five times")
    says("Begin when ready", page)
    tab.close()
    until(lambda: not group.player("w2")["busy"])
    save_model(load_model(), home() / "sets/Bob" / SET_MODEL)
    page.reload()
    press(page, "Try them")
    tab = group.second_tab()
    page.reload()
    says("Bob is trying the gestures", page, tab)
    header_says("Teaching: Bob", page, tab)
    tab.goto(f"{group.room.url}/#room")
    expect(tab.get_by_text("Busy on another page")).to_be_visible()
    page.goto(f"{group.room.url}/#room")
    until(lambda: not group.player("w2")["busy"])
    tab.close()


def walk(group):
    page, room = group.page, group.room
    group.choose_bob("walk")
    page.get_by_label("What they hear").select_option("wind")
    page.get_by_label("Speed of the beat").select_option("10")
    press(page, "Start walking")
    says("Waiting for a step from Bob", page)
    tab = group.second_tab()
    page.reload()
    for each in (page, tab):
        expect(each.get_by_label("What they hear")).to_have_value("wind")
    press(tab, "Ring a bell when off balance")
    expect(page.get_by_role("button", name="Ring a bell", pressed=True)).to_be_visible()
    settings = group.state["views"]["walk"]["settings"]
    assert (settings["condition"], settings["faster_pct"], settings["bell"]) == ("wind", 10, True)
    button(page, "Stop").click()
    says("No steps were felt", page, tab)

    press(page, "Start walking")
    group.watches["w2"].move(walker(60)[0].acc[::2])
    says("Bob is walking", page, tab)
    group.bob_drops_out()
    says("The sensor has stopped", page, tab)
    page.keyboard.press("Escape")
    says("It is in the session's report", page, tab)
    page.reload()
    expect(page.locator(".figures")).to_contain_text(re.compile(r"^[1-9]\d*step"))
    expect(button(page, "Start walking")).to_be_disabled()
    group.bob_is_back()
    room.post("/api/silence", on=False)
    tab.close()


def pace(group, songs):
    page, room = group.page, group.room
    group.choose_bob("pace")
    tab, age = group.second_tab(), page.get_by_label("Age", exact=True)
    press(tab, "Bob")
    expect(age).to_have_attribute("placeholder", "70")
    age.fill("82")
    age.blur()
    expect(tab.get_by_label("Age", exact=True)).to_have_value("82")
    age.fill("")
    age.blur()
    expect(age).to_have_value("82")
    group.bob_drops_out()
    expect(button(page, "Start")).to_be_hidden()
    group.bob_is_back()

    asked = {"workout": "first-stroll", "heart": "w2", "steps": "w2", "profile": {}}
    tab.evaluate(
        "(body) => { import('/api.js').then(({ post }) => post('pace/start', body)) }",
        asked | {"folder": str(songs)},
    )
    expect(page.get_by_role("progressbar", name="Getting the workout ready")).to_be_visible()
    button(page, "Cancel").click()
    expect(button(tab, "Start")).to_be_visible()
    assert not group.state["playing"]

    press(page, "Start")
    says("Bob, First stroll", tab)
    page.reload()
    press(page, "Pause")
    says("paused. The plan waits", page, tab)
    press(page, "Stop")
    says("stopped before its end", page, tab)
    assert not group.player("w2")["busy"]
    room.post("/api/pause", on=False)
    tab.close()

    # Bob's watch goes to Cy while a figure is half typed, and Bob takes another.
    page.get_by_label("Maximum heart rate").fill("125")
    group.name("w2", "Cy")
    says("Waiting for Bob", page)
    press(page, "Cy")
    expect(page.get_by_label("Maximum heart rate")).to_have_value("")
    expect(age).to_have_value("")
    assert room.http.get("/api/pace?device=w2").json()["typed"] == {}
    group.name("w2", "Bob")
    press(page, "Bob")
    group.name("w1", "Bob")
    until(lambda: group.player("w2")["person"] is None)
    expect(button(page, "Player 2").first).to_be_visible()
    expect(chosen(page)).to_have_text("Bob")
    expect(age).to_have_value("82")
    group.name("w1", "Ann")
    says("Waiting for Bob", page)
    group.name("w2", "Bob")


def self_check(group):
    page = group.page
    group.choose_bob("check")
    press(page, "Start")
    says("Bob: 1 of 4", page)
    tab = group.second_tab()
    page.reload()
    says("Bob: 1 of 4", page, tab)
    header_says("Self-check: Bob", page, tab)
    press(page, "Pause")
    says("starts again when the room goes on", page, tab)
    press(page, "Go on")
    group.watches["w2"].close()
    says("Waiting for the watch", page, tab)
    group.switch_on("w2")
    group.watches["w2"].move(swinging(PITCH, 1.0, 60).acc)
    says("from its start again", page)
    expect(page.get_by_text("Well done, Bob")).to_be_visible(timeout=150_000)
    page.reload()
    says("Well done, Bob", page, tab)
    header_says("Free play", page, tab)

    group.bob_drops_out()
    expect(button(page, "Start")).to_be_disabled()
    page.get_by_text("Earlier checks").click()
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Delete the check of").click()
    for each in (page, tab):
        expect(each.get_by_text("Well done")).to_be_hidden()
        expect(each.get_by_text("Earlier checks")).to_be_hidden()


def test_each_page_keeps_to_its_person_and_shows_the_rooms_state(tmp_path):
    for number in range(20):
        soundfile.write(tmp_path / f"{number}.wav", np.sin(np.arange(80_000) / 9), 8000)
    with LiveRoom() as room, browser_page(viewport={"width": 1366, "height": 768}) as page:
        group = Group(room, page)
        teach(group)
        walk(group)
        pace(group, tmp_path)
        self_check(group)
