"""Songs in a real room: over MQTT, and in a browser."""

from playwright.sync_api import expect

from benchmarks.corpus import DATA
from ensemble import read_recording
from ensemble.activities.song import library
from tests.activities.song.arms import lifts
from tests.support.browser import browser_page
from tests.support.live import LiveRoom, until
from tests.support.needs import needs, shared

SONG = "title: <b>Ours</b>\nnotes: C D E F | G A B C | C B A G | F E C -"


@needs("chromium")
def test_a_known_song_is_two_clicks_from_an_empty_home_and_a_dropped_one_joins_the_list(tmp_path):
    (tmp_path / "ours.txt").write_text(SONG)
    with LiveRoom() as room, browser_page() as page:
        page.goto(room.url)
        page.get_by_role("link", name="What shall we play").click()
        page.get_by_role("button", name="Play: Ode to Joy").click()
        expect(page.get_by_role("heading", name="Ode to Joy")).to_be_visible()
        assert room.http.get("/api/state").json()["views"]["song"]["how"] == "carry"

        page.get_by_role("link", name="Songs").click()
        page.get_by_label("How to play it").select_option("note")
        page.get_by_role("button", name="Play: Ode to Joy").click()
        expect(page.get_by_role("heading", name="Ode to Joy", level=1)).to_be_visible()
        room.client.stream("a", lifts([1, 2.5, 4])).join()
        tune = [tone.pitch for tone in library.load("ode-to-joy").melody]
        assert [note["pitch"] for note in room.notes()] == tune[:3]

        page.get_by_role("link", name="Songs").click()
        page.get_by_label("Or choose one").set_input_files(tmp_path / "ours.txt")
        expect(page.get_by_role("heading", name="<b>Ours</b>")).to_be_visible()


@shared
def test_a_real_arm_plays_a_song_from_end_to_end(tmp_path):
    (tmp_path / "ours.txt").write_text(SONG)
    arm = read_recording(min((DATA / "rehab/spar/streams").glob("*.csv.gz")))
    tune = [tone.pitch for tone in library.load(library.add(SONG.encode(), "ours")).melody]
    with LiveRoom("--song", tmp_path / "ours.txt") as room:
        room.client.stream("a", arm, speed=2)
        until(lambda: room.http.get("/api/state").json()["views"]["song"]["done"], 60, 0.5)
        assert [note["pitch"] for note in room.notes()][: len(tune)] == tune


@needs("chromium")
def test_a_draft_outlives_a_mistake_and_a_reload_and_choices_are_remembered():
    with LiveRoom() as room, browser_page() as page:
        page.goto(f"{room.url}/#songs")
        typed, save = page.get_by_role("textbox"), page.get_by_role("button", name="Save song")
        typed.fill(f"{SONG} | X")
        save.click()
        expect(page.get_by_role("alert").filter(has_text="X")).to_be_visible()
        page.reload()
        expect(typed).to_have_value(f"{SONG} | X")
        typed.fill(SONG)
        save.click()
        page.get_by_role("button", name="More: <b>Ours</b>").click()
        page.get_by_role("combobox", name="Higher or lower").select_option("2")
        expect(page.get_by_text("In D major")).to_be_visible()
        assert library.listing()[0]["key"] == "D major"
