"""Bringing a file of takes to the Teach page."""

import json

import numpy as np
from playwright.sync_api import expect

from ensemble import read_takes
from ensemble.files import named
from tests.support.browser import browser_page
from tests.support.live import LiveRoom
from tests.support.needs import needs


@needs("chromium")
def test_a_createai_set_is_added_on_the_page_and_a_wrong_file_is_named(tmp_path):
    swing = np.sin(np.linspace(0, 2 * np.pi, 50))
    recordings = [
        {"data": {"x": (size * swing).tolist(), "y": [0] * 50, "z": [-1.024] * 50}}
        for size in (0.9, 1, 1.1)
    ]
    (tmp_path / "samples.json").write_text(
        json.dumps([{"name": "Swing", "recordings": recordings}])
    )
    (tmp_path / "letter.txt").write_text("Dear all")
    with browser_page() as page, LiveRoom() as room:
        page.goto(f"{room.url}/#teach")
        page.get_by_text("More choices").click()
        page.get_by_label("under the name").fill("Class 4")
        picker = page.get_by_label("Add examples from a file")
        picker.set_input_files(tmp_path / "samples.json")
        expect(page.get_by_text("Swing: 3 examples ✓")).to_be_visible()
        picker.set_input_files(tmp_path / "letter.txt")
        expect(page.get_by_text("letter.txt: it holds no table")).to_be_visible()
    assert len(read_takes(named("sets", "Class 4"))) == 3
