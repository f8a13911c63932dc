"""Every page shows what is playing, and its controls show the room's state."""

import pytest
from playwright.sync_api import expect

from tests.console.looking import look
from tests.support.browser import browser_page, go, press
from tests.support.live import LiveRoom, until
from tests.support.needs import needs
from tests.support.players import Wearer

pytestmark = [needs("chromium"), pytest.mark.slow]


def bar(page):
    return page.get_by_role("region", name="What is playing")


def state(room):
    return room.http.get("/api/state").json()


def test_a_song_is_paused_and_stopped_from_any_page_or_tab_and_esc_always_silences(tmp_path):
    with LiveRoom() as room, browser_page() as page:
        Wearer(room, "a")
        page.goto(room.url)
        expect(bar(page)).to_contain_text("Free play")
        room.post("/api/songs/play", song="ode-to-joy", how="lead")
        for name in room.http.get("/api/pages").json():
            page.goto(f"{room.url}/#{name}")
            expect(bar(page)).to_contain_text("Playing: Ode to Joy")
        other = page.context.new_page()
        other.goto(f"{room.url}/#stage")
        bar(page).get_by_role("button", name="Pause").click()
        expect(other.get_by_text("A short rest")).to_be_visible()
        other.reload()
        expect(bar(other)).to_contain_text("Paused: Ode to Joy")
        look(other, tmp_path / "paused")
        bar(other).get_by_role("button", name="Go on").click()
        expect(bar(page)).to_contain_text("Playing: Ode to Joy")

        page.goto(f"{room.url}/#room")
        press(page, "Add a watch or phone")
        page.keyboard.press("Escape")
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(bar(page)).to_contain_text("Silenced")
        expect(other.get_by_text("Stopped", exact=True)).to_be_visible()
        assert other.get_by_label("The song so far").evaluate("(bar) => bar.value") < 0.5
        assert not other.locator(".clapping").count()

        press(other, "Play it again")
        expect(bar(page)).to_contain_text("Playing: Ode to Joy")
        bar(page).get_by_role("button", name="Stop").click()
        expect(bar(other)).to_contain_text("Free play")
        go(page, "What shall we play")
        page.get_by_label("Find a song").press("Escape")
        until(lambda: state(room)["silenced"])


def test_solo_keeps_its_player_through_a_second_tab_a_reload_and_a_dropout(tmp_path):
    with LiveRoom() as room, browser_page() as page:
        watches = {name: Wearer(room, name) for name in "ab"}
        until(lambda: len(state(room)["players"]) == 2)
        for device, name in zip("ab", ("Ann", "Bob"), strict=True):
            room.post("/api/people/confirm", device=device, name=name)
        page.goto(f"{room.url}/#solo")
        press(page, "Calm")
        look(page, tmp_path / "moods")
        press(page, "Start improvising")
        expect(page.get_by_text("Playing: Calm improvisation")).to_be_visible()
        press(page, "Lively")
        press(page, "Bob")
        other = page.context.new_page()
        other.goto(f"{room.url}/#solo")
        page.reload()
        for tab in (page, other):
            expect(tab.get_by_role("button", name="Bob")).to_have_attribute("aria-pressed", "true")
            expect(tab.get_by_role("button", name="Lively")).to_have_attribute(
                "aria-pressed", "true"
            )
        look(page, tmp_path / "solo")
        watches["b"].close()
        expect(page.get_by_text("has dropped out")).to_be_visible()
        expect(page.get_by_role("button", name="Ann")).to_have_attribute("aria-pressed", "false")
        Wearer(room, "b")
        expect(page.get_by_role("button", name="Bob")).to_have_attribute("aria-pressed", "true")
        press(other, "Silence all")
        press(other, "Sound on again")
        expect(page.get_by_role("button", name="Start improvising")).to_be_visible()
        assert state(room)["playing"] is None
        press(page, "Start improvising")
        press(page, "Bring it to an end")
        expect(page.get_by_text("Coming to an end")).to_be_visible()
        expect(page.get_by_role("button", name="Start improvising")).to_be_visible(timeout=60_000)
