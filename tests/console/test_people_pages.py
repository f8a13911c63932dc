"""Who is here and How did it go: namesakes, a second tab, a reload, and a watch that drops out."""

import re

import pytest
from playwright.sync_api import expect

from ensemble.store import people
from ensemble.store.database import opened
from tests.console.looking import look
from tests.support.browser import browser_page, press
from tests.support.live import CuedWatch, LiveRoom, until
from tests.support.needs import needs

pytestmark = [needs("chromium"), pytest.mark.slow]


def switch_on(room, device):
    watch = CuedWatch(room.connect(), device)
    room.callback(watch.close)
    until(lambda: device in wearers(room))
    return watch


def wearers(room):
    return {player["device"]: player["name"] for player in room.state["players"]}


def second_tab(page):
    other = page.context.new_page()
    other.goto(page.url)
    return other


def seat(page, number):
    return page.get_by_role("region", name=f"Player {number}")


def starting(page, words):
    return page.get_by_role("button", name=re.compile(f"^{re.escape(words)}"))


def type_name(page, name):
    page.get_by_label("Somebody new").fill(name)
    page.keyboard.press("Enter")


def add_history(*sessions):
    """A session a day, with these people on w1, w2 and so on."""
    with opened() as db:
        for day, names in enumerate(sessions):
            started = 1_700_000_000 + day * 86_400
            row = (f"s{day}", started, started + 600)
            db.execute("INSERT INTO sessions VALUES (?, ?, ?, 0, '[]')", row)
            for number, name in enumerate(names, 1):
                person = people.find_person(db, name, create=True).id
                row = (f"s{day}-{number}", f"s{day}", person, f"w{number}")
                db.execute("INSERT INTO wearers VALUES (?, ?, ?, ?, 0, NULL, NULL)", row)
                db.execute("INSERT INTO events VALUES (?, 0, 'check', '{}')", row[:1])


def test_who_is_here(tmp_path):
    add_history(["Ann", "Bob"])
    with LiveRoom() as room, browser_page() as page:
        first = switch_on(room, "w1")
        switch_on(room, "w2")
        page.goto(room.url)
        other = second_tab(page)
        not_here_today(room, page, other)
        a_namesake(room, page, other, tmp_path)
        a_new_name_is_asked_about_even_if_another_tab_named_the_watch(room, page, other)
        a_way_chosen_in_a_song(room, page, other, tmp_path)
        a_watch_drops_out_while_its_person_is_chosen(room, page, other, first)


def not_here_today(room, page, other):
    press(page, "They have other watches")
    press(page, "Watch 1")
    expect(page.get_by_text("Shake Bob's watch")).to_be_visible()
    press(page, "Not here today")
    page.reload()
    for tab in (page, other):
        expect(seat(tab, 1)).to_contain_text("✓ Ann")
        expect(tab.locator(".group")).to_be_hidden()
        expect(
            tab.get_by_text(re.compile("yet on a watch|It is Bob again")).filter(visible=True)
        ).to_have_count(0)
    assert wearers(room) == {"w1": "Ann", "w2": "Player 2"}


def a_namesake(room, page, other, pictures):
    press(page, "Guest: who is it?")
    type_name(page, "ann")
    expect(starting(page, "Yes, it is Ann: last played on")).to_contain_text("sessions")
    page.keyboard.press("Enter")
    look(page, pictures / "same-person")
    press(page, "No, this is another Ann")
    for tab in (page, other):
        expect(seat(tab, 1)).to_contain_text("✓ Ann (1)")
        expect(seat(tab, 2)).to_contain_text("✓ Ann (2)")
    press(page, "✓ Ann (2)")
    expect(page.get_by_role("button", name="Merge")).to_be_disabled()
    expect(page.get_by_label("Correct the name")).to_have_value("Ann")
    look(page, pictures / "who-wears")
    page.get_by_label("Correct the name").fill("Bob")
    press(page, "Rename")
    press(page, "No, they share the name")
    until(lambda: wearers(room) == {"w1": "Ann", "w2": "Bob (2)"})


def a_new_name_is_asked_about_even_if_another_tab_named_the_watch(room, page, other):
    room.post("/api/people/confirm", device="w2")
    press(page, "Guest: who is it?")
    expect(page.get_by_role("dialog")).to_be_visible()
    press(other, "Guest: who is it?")
    type_name(other, "Cy")
    expect(page.get_by_text("has just been given to Cy")).to_be_visible()
    type_name(page, "Di")
    press(page, "Yes, it was never Cy")
    expect(seat(other, 2)).to_contain_text("✓ Di")
    known = {each["name"]: each for each in room.http.get("/api/people").json()["people"]}
    assert (known["Cy"]["sessions"], known["Di"]["last_played"] is None) == (0, False)


def a_way_chosen_in_a_song(room, page, other, pictures):
    room.post("/api/songs/play", song="ode-to-joy")
    seat(page, 2).get_by_role("combobox", name="Plays").select_option("reach")
    for tab in (page, other):
        expect(seat(tab, 2).get_by_text("on Any movement meanwhile")).to_be_visible()
        expect(seat(tab, 2).get_by_role("combobox", name="Plays")).to_have_value("reach")
    page.screenshot(path=pictures / "in-a-song.png")
    press(page, "Stop")
    expect(seat(page, 2).get_by_text("on Any movement meanwhile")).to_be_hidden()
    until(lambda: room.state["players"][1]["plays"] == "reach")


def a_watch_drops_out_while_its_person_is_chosen(room, page, other, watch):
    press(page, "✓ Ann")
    seat(other, 1).get_by_role("button", name="Sounds").click()
    expect(other.get_by_role("dialog")).to_be_visible()
    watch.close()
    expect(page.get_by_text("This watch has dropped out")).to_be_visible()
    expect(other.get_by_role("dialog")).to_be_hidden()
    switch_on(room, "newcomer")
    press(page, "Cy")
    press(page, "No, Ann has just handed it over")
    expect(page.get_by_text("That watch has left the room")).to_be_visible()
    switch_on(room, "w1")
    expect(page.get_by_text("This watch has dropped out")).to_be_hidden()
    press(page, "No, Ann has just handed it over")
    until(lambda: wearers(room)["w1"] == "Cy")
    assert wearers(room)["newcomer"].startswith("Player")


def test_how_did_it_go(tmp_path):
    add_history(*[["Ann", "Cy", "Di", "Eve"]] * 112)
    with LiveRoom() as room, browser_page(viewport={"width": 1280, "height": 800}) as page:
        watch = switch_on(room, "w1")
        room.post("/api/people/confirm", device="w1", name="Bob")
        watch.make("flick_up")
        until(room.notes)
        page.goto(f"{room.url}/#progress")
        other = second_tab(page)
        a_note_in_two_tabs(page, other)
        a_session_moves_to_a_namesake_while_the_watch_is_away(room, page, other, watch)
        each_persons_buttons_are_in_a_box_with_their_name(page, tmp_path)
        press(page, "Show all")
        expect(page.locator("details.earlier")).to_have_count(112)


def a_note_in_two_tabs(page, other):
    first, second = (tab.get_by_label("Your note on Bob") for tab in (page, other))
    expect(second).to_be_visible(timeout=120_000)
    # The second tab hears nothing of the first one's text until it has saved its own.
    other.route("**/api/visits?*", lambda route: route.abort())
    first.fill("Tired today.")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    second.fill("Sang along.")
    expect(second).to_have_value("Tired today.\nSang along.")
    other.unroute("**/api/visits?*")
    page.reload()
    expect(first).to_have_value("Tired today.\nSang along.", timeout=120_000)


def a_session_moves_to_a_namesake_while_the_watch_is_away(room, page, other, watch):
    page.get_by_text("More for this session").click()
    press(page, "Somebody has the wrong name")
    who = page.get_by_label("Bob was really")
    expect(who).to_have_value("")
    who.select_option(label="Somebody new")
    watch.close()
    until(lambda: not wearers(room))
    page.get_by_label("Their name").fill("Ann")
    press(page, "Put it right")
    expect(starting(page, "Yes, it is Ann: last played")).to_contain_text("112 sessions")
    press(page, "No, this is another Ann")
    for tab in (page, other):
        note = tab.get_by_label("Your note on Ann (2)")
        expect(note).to_have_value("Tired today.\nSang along.", timeout=120_000)
    switch_on(room, "w1")
    assert wearers(room) == {"w1": "Ann (2)"}


def each_persons_buttons_are_in_a_box_with_their_name(page, pictures):
    rows = page.locator("li.person")
    expect(rows.nth(0)).to_contain_text(re.compile(r"Ann \(1\).*112 sessions"))
    rows.last.scroll_into_view_if_needed()
    page.screenshot(path=pictures / "people.png")
    name, goal, more, next_name = (
        part.bounding_box()
        for part in (
            rows.nth(0).locator(".title"),
            *(rows.nth(0).get_by_role("button", name=each) for each in ("Goal", "More")),
            rows.nth(1).locator(".title"),
        )
    )
    assert goal["x"] - name["x"] - name["width"] < next_name["x"] - more["x"] - more["width"]
    expect(rows.nth(0)).to_have_css("border-right-style", "solid")
