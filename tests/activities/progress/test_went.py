"""How it went: the summary, the note, both reports, and hearing the music again."""

import dataclasses
import re
import time

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from ensemble.activities.progress.account import card
from ensemble.activities.progress.again import song_sound
from ensemble.activities.progress.family import family_sheet
from ensemble.activities.progress.measuring import measured_visits
from ensemble.activities.progress.played import find_song
from ensemble.activities.progress.summary import to_html
from ensemble.activities.song.leading import Leading
from ensemble.sound.commands import BACKING, Strike
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.exporting import export_person
from ensemble.store.importing import import_person
from ensemble.store.remarks import write_remark
from tests.activities.progress.test_goals import give_goal, goals_of, with_goals
from tests.activities.song.arms import lifts
from tests.activities.song.test_leading import SHORT
from tests.console.test_browser import press
from tests.support.browser import browser_page
from tests.support.clinic import person
from tests.support.live import LiveRoom, result, until
from tests.support.needs import needs
from tests.support.virtual import START, Watch

NOTE = "=<script>alert(1)</script> Tired today.\nSmiled at Bob 🙂"


@pytest.fixture
def played(clinic):
    """Yesterday, Ann played freely, and then led a song in which she paused. Bob joined in once."""
    room = clinic(mode="free")
    room.asleep_s = time.time() - START - 86_400
    _, meters = with_goals(room)
    give_goal("Ann", "repetitions", 8)
    room.stream(Watch("a"), lifts([*(2 + 1.5 * np.arange(5)), 15, 17, 19, 35, 37], 40))
    room.stream(Watch("b"), lifts([16], 40))
    room.run(0.5)
    for device, name in (("a", "Ann"), ("b", "Bob")):
        room.do("confirm", device, name)
        room.do("change_seat", room.seat(device), {"plays": "strokes"})
    meters()
    song = dataclasses.replace(SHORT, title="Our <i>waltz</i>")
    room.run(10).start(Leading(room.room, song))
    room.run(30).room.slot.stop()
    room.do("settle")
    return room


def test_the_summary_and_both_reports_say_what_happened(played, tmp_path, monkeypatch):
    def papers():
        ann = person("Ann")
        with opened() as db:
            visits = measured_visits(db, person=ann.id)
            return card(db, visits[0]), to_html(db, visits, ann), family_sheet(db, ann)

    with opened() as db:
        write_remark(db, sessions.find_visit(db, person("Ann"), None), NOTE)
    shown, report, sheet = before = papers()
    assert re.fullmatch(
        r"Ann, music session of \d+ \w+ 20\d\d, \d\d:\d\d\n"
        r"Time: (39|40) seconds, with \d\d seconds of movement\.\n"
        r"Played: the song “Our <i>waltz</i>”; free play\.\nRepetitions: 10\.\n"
        r"Range: a usual reach of (4[5-9]|5[0-5])°, and \d\d° at the furthest\.\n"
        r"Goal: 8 repetitions, met with 10\.",
        shown["summary"],
    )
    assert (shown["note"], shown["next"]["text"]) == (NOTE, "10 repetitions")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; Tired" in report
    assert "<i>waltz" not in report
    assert "You reached your goal" in sheet
    assert not re.search("Bob|Tired|<i>waltz", sheet)
    with opened() as db:
        group = to_html(db, measured_visits(db, session=played.keeper.session))
        bobs = to_html(db, measured_visits(db, person=person("Bob").id), person("Bob"))
        export_person(db, person("Ann"), tmp_path / "ann")
    assert "1 repetition in" in bobs
    assert not re.search(r"m/s|\bms\b|Consistency|\b1 (repetition|note|session)s", group + bobs)

    monkeypatch.setenv("ENSEMBLE_HOME", str(tmp_path / "elsewhere"))
    with opened() as db:
        import_person(db, tmp_path / "ann")
    assert papers()[:2] == before[:2]


def test_a_song_is_heard_again_with_its_band_and_without_its_long_wait(played):
    with opened() as db:
        timeline = song_sound(db, find_song(db, played.keeper.session, 1))
    again = sorted((c for _, c in timeline if isinstance(c, Strike)), key=lambda s: s.at)
    live = [strike for strike in played.strikes(0, 1, BACKING) if strike.at > START + 10.5]
    live.sort(key=lambda strike: strike.at)
    assert sorted((s.channel, s.sound, s.pitch or 0) for s in again) == sorted(
        (s.channel, s.sound, s.pitch or 0) for s in live
    )
    assert {strike.channel for strike in again} == {0, 1, BACKING}
    gaps, live_gaps = (np.diff([strike.at for strike in each]) for each in (again, live))
    assert max(live_gaps) > 10
    assert gaps == pytest.approx(np.minimum(live_gaps, 5), abs=0.051)


@pytest.mark.slow
@needs("chromium")
def test_the_next_day_she_writes_copies_listens_saves_prints_and_erases(played, home):
    played.recording = home / "recordings" / "2026-03-03-140500.wav"
    played.recording.parent.mkdir()
    tone = 0.3 * np.sin(2 * np.pi * 440 * np.arange(441_000) / 44_100)
    soundfile.write(played.recording, np.c_[tone, tone], 44_100)
    played.do("confirm", "a", "Ann")
    played.room.close()

    def saved(name):
        with page.expect_download() as download:
            page.get_by_role("button", name=f"Save for a phone: {name}").click()
        assert download.value.suggested_filename.endswith(".mp3")
        return soundfile.read(download.value.path())

    allowed = ["clipboard-read", "clipboard-write"]
    with LiveRoom() as room, browser_page(permissions=allowed) as page:
        page.set_default_timeout(120_000)  # A song is rendered at the lowest priority.
        page.goto(f"{room.url}/#progress")
        note = page.get_by_label("Your note on Ann")
        note.fill("Left at once")
        page.goto("about:blank")
        page.goto(f"{room.url}/#progress")
        expect(note).to_have_value("Left at once")
        page.route("**/visits/note", lambda route: route.abort())
        note.fill(NOTE)
        expect(page.get_by_text("Not saved yet")).to_be_visible()
        page.goto(f"{room.url}/#room")
        page.unroute("**/visits/note")
        page.goto(f"{room.url}/#progress")
        expect(note).to_have_value(NOTE)
        until(lambda: "Tired today" in room.http.get("/api/report.html?person=Ann").text)

        press(page, "Next time: 10 repetitions")
        expect(page.get_by_text("From the next session: 10 repetitions.")).to_be_visible()
        assert (goals_of("Ann")[0].target, result("goal", "Ann")["goal"]["target"]) == (8, 10)
        press(page, "Summary: Ann")
        page.keyboard.press("Enter")
        expect(page.get_by_text("summary is copied")).to_be_visible()
        copied = page.evaluate("navigator.clipboard.readText()")
        assert copied.endswith(f"Goal: 8 repetitions, met with 10.\nNote: {NOTE}")

        for name in ("Our", "Recording"):
            page.get_by_role("button", name=f"Listen: {name}").click()
            player = page.locator(f'audio[aria-label^="{name}"]')
            until(lambda player=player: player.evaluate("audio => audio.currentTime > 0"))
            assert (
                player.evaluate("audio => { audio.currentTime = 8; return audio.currentTime }") == 8
            )
        wave, rate = saved("Recording")
        assert len(wave) / rate == pytest.approx(10, abs=0.1)
        assert np.abs(np.fft.rfft(wave[rate : 2 * rate, 0])).argmax() == 440
        assert np.abs(saved("Our")[0]).max() > 0.05

        assert len([*home.rglob("*.mp3")]) == 2
        result("erase", "Bob", "--yes")
        assert not [*home.rglob("*.mp3"), *home.glob("recordings/2026-03-03*")]

        page.goto(f"{room.url}/api/sheet.html?person=Ann")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
