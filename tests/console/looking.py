"""What every page must pass, at a laptop's size and at a tablet's."""

import re

from tests.console.test_browser import AXE

SIZES = ({"width": 820, "height": 1180}, {"width": 1366, "height": 768})
JARGON = re.compile(
    r"\b(Hz|ms|Lag|Grid|broker|topic|MQTT|takes of|detector|Consistency|undefined|null|NaN)\b|m/s|\b1 [a-z]+[^s]s\b(?<!is)"
)
_CLIPPED = """() => [...document.querySelectorAll("a, button, select, input, h1, h2, h3, p")]
    .filter((part) => part.checkVisibility() && !part.closest(".unseen"))
    .filter((part) => {
      const { left, right } = part.getBoundingClientRect();
      const cut = part.matches("a, button") && part.scrollWidth > part.clientWidth + 1 && part.clientWidth;
      return left < 0 || right > innerWidth || cut;
    }).map((part) => part.outerHTML.slice(0, 80))"""
_BELOW_THE_FOLD = """(parts) => parts.filter((part) => part.checkVisibility())
    .filter((part) => part.getBoundingClientRect().bottom + scrollY > innerHeight)
    .map((part) => part.outerHTML.slice(0, 80))"""


def look(page, picture, in_view=None):
    """Nothing is clipped or in jargon, axe is content, and all that `in_view` selects needs no scrolling."""
    for size in SIZES:
        page.set_viewport_size(size)
        page.wait_for_timeout(400)
        page.screenshot(path=f"{picture}-{size['width']}.png")
        assert page.evaluate(_CLIPPED) == [], (picture.name, size)
        if in_view:
            assert page.locator(in_view).count() >= 5
            assert page.locator(in_view).evaluate_all(_BELOW_THE_FOLD) == [], (picture.name, size)
    assert not JARGON.search(page.locator("body").inner_text()), picture.name
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    found = page.evaluate("axe.run()")["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], picture.name


def by_keyboard(page, name):
    """Tab to the button or link of this name, and press Enter."""
    target = page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    )
    target.first.wait_for()
    for _ in range(150):
        if target.evaluate_all("(parts) => parts.includes(document.activeElement)"):
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {name}.")
