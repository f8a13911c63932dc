"""A new activity is one folder and one line."""

import os
import shutil
from pathlib import Path

from playwright.sync_api import expect

import ensemble
from tests.support.browser import browser_page
from tests.support.live import LiveRoom, result
from tests.support.needs import needs

TOY = {
    "__init__.py": 'PAGES = {"toy": "Toy"}',
    "routes.py": """
from fastapi import APIRouter
from ensemble.console.context import Here, Json

router = APIRouter(prefix="/api/toy")

@router.get("/tempo")
async def tempo(console: Here) -> Json:
    return {"twice": 2 * console.room.beat.grid.tempo}
""",
    "commands.py": """
from typer import Typer
from ensemble.cli.common import AsJson, report

app = Typer()

@app.command()
def twice(tempo: int, as_json: AsJson = False) -> None:
    report({"twice": 2 * tempo}, as_json)
""",
    "pages/toy.js": """
import { get } from "../api.js";
import { h, setText } from "../ui.js";

export default function () {
  const content = h("h1");
  get("toy/tempo").then(({ twice }) => setText(content, `Twice is ${twice}`));
  return { content };
}
""",
}


@needs("chromium")
def test_a_toy_adds_a_page_a_route_and_a_command(tmp_path, monkeypatch):
    checkout = Path(ensemble.__file__).parents[1]
    for folder in ("ensemble", "models", "devices"):
        shutil.copytree(checkout / folder, tmp_path / folder)
    activities = tmp_path / "ensemble/activities"
    for name, text in TOY.items():
        (activities / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (activities / "toy" / name).write_text(text)
    listed = (activities / "__init__.py").read_text()
    (activities / "__init__.py").write_text(listed.replace('"walk",\n', '"walk",\n    "toy",\n'))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.fspath(tmp_path))

    assert result("twice", 60) == {"twice": 120}
    with LiveRoom("--tempo", 70) as room, browser_page() as page:
        page.goto(room.url)
        page.get_by_role("link", name="More").click()
        page.get_by_role("link", name="Toy").click()
        expect(page.get_by_role("heading")).to_have_text("Twice is 140")
