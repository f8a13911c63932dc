"""Launching a room, finding it again, and stopping it from the console."""

import os
import time

import pytest
import soundfile
from playwright.sync_api import expect

from tests.support.browser import browser_page
from tests.support.live import ENSEMBLE, LaunchedRoom, LiveRoom, ensemble, until
from tests.support.needs import needs


@needs("chromium")
def test_a_second_launch_finds_the_room_and_the_console_stops_it(home):
    home.mkdir()
    (home / ".launched.json").write_text('{"url": "left by a crash"}')
    with LaunchedRoom(command=[*ENSEMBLE, "launch"]) as room, browser_page() as page:
        assert f"Console: {room.url}/" in ensemble("launch", "--no-browser").stdout
        room.post("/api/record", on=True)
        until(lambda: room.state["sound"]["recording"])
        page.goto(f"{room.url}/#computer")
        for name in ("Stop Ensemble", "Keep playing", "Stop Ensemble"):
            page.get_by_role("button", name=name).click()
        assert room.process.poll() is None
        page.get_by_role("button", name="Stop now").click()
        expect(page.get_by_text("Ensemble has stopped")).to_be_visible()
        recording = page.locator(".stopped code").last.inner_text()
        assert room.process.wait(30) == 0
        expect(page.locator("#lost")).to_be_hidden()
    assert soundfile.info(recording).frames > 0
    assert not (home / ".launched.json").exists()


@pytest.mark.slow
def test_an_unprepared_install_compiles_before_it_is_ready_or_records(tmp_path):
    cache, mix = tmp_path / "numba", tmp_path / "mix.wav"
    with LiveRoom("--record", mix, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)}) as room:
        ready, compiled = time.time(), {*cache.rglob("*.nbc")}
        assert room.play("a", "forward") == ["forward"]
        played_s = time.time() - ready
    assert compiled and {*cache.rglob("*.nbc")} == compiled
    last_compiled = max(path.stat().st_mtime for path in compiled)
    assert played_s - 1 < soundfile.info(mix).duration < time.time() - last_compiled
