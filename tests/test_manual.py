"""The manual: its links lead somewhere, and it calls buttons what the console calls them."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
THERAPISTS = sorted([*DOCS.glob("*.md"), *DOCS.glob("devices/*.md")])
ENGINEERS = sorted(DOCS.glob("engineers/*.md"))
PAGES = [ROOT / "README.md", *ROOT.glob("[mt]*/README.md"), *THERAPISTS, *ENGINEERS]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, at) for path, at in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def labels():
    """Every text that the console or the phone's page has in quotes or between tags."""
    scripts = [*ROOT.glob("ensemble/**/*.js"), ROOT / "devices/phone/phone.js"]
    titles = ROOT.glob("ensemble/activities/*/__init__.py")
    markup = [*ROOT.glob("ensemble/**/*.html"), ROOT / "devices/phone/index.html"]
    source = "\n".join(file.read_text(encoding="utf-8") for file in (*scripts, *titles, *markup))
    # A label that goes on with a name, as in `Erase ${name}`, counts up to there.
    return {text.strip() for text in re.findall(r'(?<=["`>])[^"`<>$\n]+(?=["`<$])', source)}


@each(PAGES)
def test_every_link_leads_somewhere(page):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


@each(THERAPISTS)
def test_what_is_bold_is_on_the_screen(page, labels):
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(prose(page).split()))
    assert [words for words in bold if words not in labels] == []


@each(THERAPISTS)
def test_the_therapist_is_given_no_command(page):
    assert not re.findall(r"`ensemble |`make |`--|```sh|/api/", page.read_text(encoding="utf-8"))


def test_every_page_is_in_an_index_and_every_picture_on_a_page():
    indexes = DOCS / "README.md", DOCS / "devices/README.md", DOCS / "engineers/README.md"
    listed = {file for index in indexes for file, _ in links(index)}
    assert {*THERAPISTS, *ENGINEERS} - listed == set()
    shown = {file for page in PAGES for file, _ in links(page)}
    assert {*DOCS.glob("images/*")} - shown == set()
