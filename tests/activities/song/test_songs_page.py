"""Finding, adding and mending songs, in a real browser."""

from playwright.sync_api import expect

from tests.activities.song.test_library import DUET, TYPED
from tests.support.browser import browser_page, press
from tests.support.live import LiveRoom, until
from tests.support.needs import needs


@needs("chromium")
def test_songs_are_added_past_a_bad_file_found_without_accents_and_mended_in_place(tmp_path):
    files = {
        "duet.mid": DUET,
        "photo.mid": b"\x89PNG\0\1",
        "a.txt": TYPED.replace("Mine", "Bjørn’s Straße").encode(),
        "b.txt": TYPED.encode(),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    with LiveRoom() as room, browser_page() as page:

        def own():
            songs = room.http.get("/api/songs").json()["songs"]
            return {song["title"]: song for song in songs if song["own"]}

        page.goto(f"{room.url}/#songs")
        page.get_by_label("Or choose one").set_input_files([tmp_path / name for name in files])
        expect(page.locator("#toasts .error")).to_contain_text("photo.mid: it is no song.")
        expect(page.locator("#toasts .error")).to_contain_text("3 of the 4 files went in.")
        assert len(own()) == 3

        for typed, found in (
            ("frere", "Frère Jacques"),
            ("JACQUES  frère", "Frère Jacques"),
            ("bjorns strasse", "Bjørn"),
            ("duet", "duet"),
        ):
            page.get_by_label("Find a song").fill(typed)
            expect(page.locator(".songs h2")).to_have_count(1)
            expect(page.locator(".songs h2")).to_contain_text(found)

        room.post("/api/songs/choose", song=own()["duet"]["id"], transpose=2, tempo=70)
        chosen, text = own()["duet"], page.get_by_label("The song", exact=True)
        press(page, "More: duet")
        press(page, "Change the notes or words")
        until(lambda: "title: duet" in text.input_value())
        text.fill(text.input_value() + "# Mended\n")
        press(page, "Save song")
        expect(page.get_by_text("duet is saved.")).to_be_visible()
        assert (len(own()), own()["duet"]) == (3, chosen)

        text.fill(text.input_value().replace("title: duet", "title: Our duet"))
        press(page, "Save song")
        press(page, "Rename it Our duet")
        press(page, "More: Our duet")
        assert (len(own()), own()["Our duet"]) == (3, chosen | {"title": "Our duet"})
        page.once("dialog", lambda question: question.accept())
        press(page, "Go back to the original")
        expect(page.locator(".songs h2")).to_have_text("duet")
