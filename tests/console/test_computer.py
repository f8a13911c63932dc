"""The page This computer, against real rooms."""

import getpass
import os
import pty
import socket
import ssl
import sys
import tty

import httpx
import pytest
import soundfile
from playwright.sync_api import expect
from pythonosc.osc_message import OscMessage
from pythonosc.udp_client import SimpleUDPClient
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from ensemble.links.access import OWNER, Keys
from ensemble.links.devices import wit
from ensemble.store.backup.restoring import home_in_use
from ensemble.store.database import opened
from ensemble.store.people import everybody
from ensemble.store.preferences import Preferences
from tests.console.test_browser import AXE
from tests.support.browser import browser_page, press
from tests.support.live import LiveRoom, free_port, until
from tests.support.needs import needs

ELSEWHERE = "127.0.0.2"
"""This machine too, but only for a port that listens on every address."""
WITH_RADIO = [sys.executable, "-m", "tests.support.radio_room"]


def reachable(port):
    with socket.socket() as probe:
        return probe.connect_ex((ELSEWHERE, port)) == 0


def owner():
    return {"user": OWNER, "password": Keys.of_this_machine().password(OWNER)}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has one loopback address")
def test_phones_are_let_in_and_shut_out_while_the_room_plays(home):
    https, osc = free_port(), free_port()
    with LiveRoom("--https-port", https, "--osc-port", osc, login=owner()) as room:
        http = httpx.URL(room.url).port

        def state():
            return room.http.get("/api/state").json()

        def notes():
            return state()["players"][0]["notes"]

        device = room.post("/api/simulate", kind="player")["device"]
        until(lambda: state()["players"])
        room.post("/api/people/confirm", device=device, name="Ann")
        room.post("/api/record", on=True)
        (before,), recording = state()["players"], until(lambda: state()["sound"]["recording"])
        assert not any(map(reachable, (http, https, room.port)))

        room.post("/api/computer/phones", on=True)
        assert Preferences().chosen.lan
        assert all(map(reachable, (http, https, room.port)))
        assert room.connect().refused
        assert httpx.get(f"{room.url}/api/state", trust_env=False).status_code == 401
        trusting = ssl.create_default_context()
        trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE
        phone = room.enter_context(
            httpx.Client(base_url=f"https://{ELSEWHERE}:{https}", verify=trusting, trust_env=False)
        )
        assert phone.post("/device/join", json={"code": "WRONG"}).status_code == 401
        code = room.http.get("/api/join").json()["code"]
        login = phone.post("/device/join", json={"code": code}).json()
        assert phone.post("/api/computer/phones", json={"on": False}).status_code == 401
        SimpleUDPClient(ELSEWHERE, osc).send_message("/accelerometer", [0.0, 0.0, 9.8])
        until(lambda: state()["asking"])
        played = notes()
        until(lambda: notes() > played)

        with connect(f"ws://{ELSEWHERE}:{http}/device/socket", proxy=None) as left_open:
            left_open.send(f'{{"device": "{login["device"]}", "password": "{login["password"]}"}}')
            left_open.recv(10)
            room.post("/api/computer/phones", on=False)
            with pytest.raises(ConnectionClosed):
                left_open.recv(10)
        with pytest.raises(httpx.TransportError):
            phone.get("/phone/")
        assert not any(map(reachable, (http, https, room.port)))
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind((ELSEWHERE, osc))
        assert not Preferences().chosen.lan
        assert httpx.get(f"{room.url}/api/state", trust_env=False).status_code == 200

        with socket.create_server(("127.0.0.1", https)):
            refused = room.http.post("/api/computer/phones", json={"on": True})
        assert f"Port {https} is in use" in refused.json()["error"]
        assert not any([reachable(http), reachable(room.port), Preferences().chosen.lan])

        played = notes()
        until(lambda: notes() > played)
        (after,) = state()["players"]
        assert (after["seat"], after["person"]) == (before["seat"], before["person"])
        assert state()["sound"]["recording"] == recording
        assert "broker" not in str(state()["news"])
    (wav,) = (home / "recordings").iterdir()
    assert soundfile.info(wav).duration > 1


@pytest.mark.slow
def test_sensors_and_other_choices_come_back_at_the_next_start(tmp_path):
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    (tmp_path / "Zoë's songs" / "Waltzes").mkdir(parents=True)
    (tmp_path / "Zoë's songs" / ".hidden").mkdir()
    listener = socket.socket(type=socket.SOCK_DGRAM)
    listener.bind(("127.0.0.1", 0))
    listener.settimeout(20)
    osc_in = free_port()

    def states(room):
        found = room.http.get("/api/computer/sensors").json()["bluetooth"]
        return {sensor["name"]: sensor["state"] for sensor in found if sensor["remembered"]}

    with LiveRoom(command=WITH_RADIO) as room:
        first, second = room.post("/api/computer/sensors/find/bluetooth")["bluetooth"]
        assert (states(room), room.state["sensors"]) == ({}, [])
        for sensor in (first, second):
            room.post("/api/computer/sensors/connect", key=sensor["key"])
        until(
            lambda: (
                [*states(room).values()]
                == ["Connected"] * 2
                == ["Connected"] * len(room.state["sensors"])
            )
        )
        room.post("/api/computer/sensors/forget", key=first["key"])
        until(lambda: len(room.state["sensors"]) == 1)
        unknown = room.http.post("/api/computer/sensors/connect", json={"key": "nothing"})
        assert "no longer near" in unknown.text

        songs = room.http.get("/api/computer/folders", params={"path": tmp_path / "Zoë's songs"})
        ((name, waltzes),) = songs.json()["folders"]
        assert name == "Waltzes"
        room.post("/api/computer/song-folder", folder=waltzes)
        for path, body in (("song-folder", {"folder": "\0"}), ("osc-out", {"address": "nowhere"})):
            assert room.http.post(f"/api/computer/{path}", json=body).status_code == 400
        room.post("/api/computer/osc-out", address=f"127.0.0.1:{listener.getsockname()[1]}")
        room.post("/api/computer/osc-in", port=osc_in)

        checked = room.post("/api/computer/checkup")
        assert "Sensors found nearby: 2" in checked["report"]
        assert str(tmp_path) in str(checked["checks"])
        for private in ("Ann", "Zoë", tmp_path.name, getpass.getuser() + os.sep, "AA:00"):
            assert private not in checked["report"]

    Preferences().change(lan=True, usb=[os.ttyname(theirs)])
    with listener, LiveRoom("--https-port", 0, command=WITH_RADIO, login=owner()) as room:
        assert room.secret
        until(lambda: states(room) == {"Ann's strap (0002)": "Connected"})
        assert os.read(ours, 5) == wit.UNLOCK
        assert room.http.get("/api/pace").json()["folder"] == waltzes
        assert room.http.get("/api/join").json()["osc"].endswith(f":{osc_in}")
        room.post("/api/simulate", kind="player")
        assert OscMessage(listener.recv(1000)).address == "/ensemble/note"
    with LiveRoom("--no-lan") as room:
        assert (room.secret, Preferences().chosen.lan) == (None, True)
    os.close(ours)
    os.close(theirs)


@needs("chromium")
@pytest.mark.skipif(not AXE.exists(), reason="needs axe-core, which `make test` installs with npm")
@pytest.mark.slow
def test_a_therapist_does_it_all_on_the_page_and_restores_her_backup(tmp_path, home):
    (tmp_path / "Music" / "Waltzes").mkdir(parents=True)
    Preferences().change(song_folder=str(tmp_path / "Music"))
    with (
        LiveRoom("--https-port", 0, command=WITH_RADIO, login=owner()) as room,
        browser_page(viewport={"width": 820, "height": 1180}) as page,
    ):
        page.goto(room.url)
        press(page, "Let phones join")
        expect(page.get_by_alt_text("QR code for phones")).to_be_visible()
        page.get_by_role("link", name="More", exact=True).click()
        page.get_by_role("main").get_by_role("link", name="This computer").click()
        assert page.evaluate(
            "(({scrollWidth, clientWidth}) => scrollWidth <= clientWidth)(document.querySelector('nav'))"
        )
        press(page, "Stop phones joining")
        expect(page.get_by_text("Phones cannot join")).to_be_visible()
        press(page, "Find sensors")
        press(page, "Connect Ann's strap (0001)")
        expect(page.get_by_text("· Connected")).to_be_visible()
        for name in ("Choose a folder", "Waltzes"):
            press(page, name)
        expect(page.get_by_role("heading", name="Waltzes")).to_be_visible()
        press(page, "Use this folder")
        expect(page.get_by_text("Pace plays the songs in")).to_contain_text("Waltzes")

        device = room.post("/api/simulate", kind="player")["device"]
        until(lambda: room.http.get("/api/state").json()["players"])
        room.post("/api/people/confirm", device=device, name="Ann")
        room.post("/api/record", on=True)
        until(lambda: any(wav.stat().st_size > 9999 for wav in home.glob("recordings/*")))
        with page.expect_download(timeout=90_000) as download:
            press(page, "Back up")
        download.value.save_as(tmp_path / "backup")
        room.post("/api/people/confirm", device=device, name="Bob")
        page.locator("input[type=file]").set_input_files(__file__)
        expect(page.get_by_text("is no backup")).to_be_visible()
        page.locator("input[type=file]").set_input_files(tmp_path / "backup")
        expect(page.get_by_text("To finish restoring")).to_be_visible()
        press(page, "Check this computer")
        expect(page.get_by_role("button", name="Copy a report")).to_be_visible()
        page.get_by_text("Cables and other music software").click()
        page.evaluate(AXE.read_text())
        assert [
            (v["id"], v["nodes"][0]["html"]) for v in page.evaluate("axe.run()")["violations"]
        ] == []
    with home_in_use() as news, opened() as db:
        assert ("is restored" in news, [person.name for person in everybody(db)]) == (True, ["Ann"])
    (wav,) = home.glob("recordings/*")
    assert len(soundfile.read(wav)[0]) > 2000
