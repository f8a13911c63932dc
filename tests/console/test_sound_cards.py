"""Choosing the speakers and MIDI out, in a real browser and through real PortAudio."""

import os

import pytest
from playwright.sync_api import expect

from ensemble.console.sound_routes import with_remembered_sound
from ensemble.room.server import Options
from ensemble.store.preferences import Preferences
from tests.support.browser import browser_page
from tests.support.cards import Computer
from tests.support.live import LiveRoom, until
from tests.support.needs import alsa_plugins, needs


@pytest.mark.slow
@needs("chromium")
@needs("pulseaudio")
@needs("parec")
@alsa_plugins
def test_the_chosen_speakers_play_the_test_sound_and_are_remembered():
    Preferences().change(midi="A keyboard that is away", block=2048)
    with Computer() as computer:
        computer.pulse("desk", "hall")
        env = os.environ | computer.env
        with LiveRoom("--audio", "auto", "--mode", "free", env=env) as room, browser_page() as page:
            until(lambda: "Choose MIDI out again" in room.said)
            for path in ("/api/sound", "/api/midi"):
                assert "not there" in room.http.post(path, json={"output": "attic"}).json()["error"]
            page.goto(f"{room.url}/#computer")
            page.get_by_label("Play through").select_option("hall")
            expect(page.get_by_role("main").get_by_text("Playing through hall.")).to_be_visible()
            # In free mode there is no pulse, so whatever is heard is the test sound.
            hall = computer.listen("hall")
            page.get_by_role("button", name="Play a test sound").click()
            until(lambda: hall().max() > 0.05)
    assert Preferences().chosen.audio == "hall"


def test_a_flag_overrides_the_remembered_speakers():
    Preferences().change(audio="hall", block=512)
    remembered = with_remembered_sound(Options(), Preferences())
    assert (remembered.audio, remembered.audio_may_be_away, remembered.block) == ("hall", True, 512)
    assert with_remembered_sound(Options(), Preferences({"audio", "block"})) == Options()
    assert with_remembered_sound(Options(audio="none"), Preferences()) == Options(audio="none")
