"""Who can reach what in a whole room, on loopback and on the LAN."""

import json
import re

import httpx
import psutil
import pytest
from pythonosc.udp_client import SimpleUDPClient
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from ensemble.console import app
from ensemble.links.access import OWNER
from tests.support.live import LiveRoom, flicks, free_port, lan_room, until


def console_routes():
    for module in set(app.route_modules()) - {app.device_routes}:
        for route in module.router.routes:
            for method in getattr(route, "methods", ()):
                yield method, re.sub(r"\{\w+\}", "0", route.path)


def test_by_default_only_this_machines_own_pages_reach_the_room():
    with LiveRoom() as room:
        processes = [psutil.Process(room.process.pid), room.child("broker")]
        assert {c.laddr.ip for process in processes for c in process.net_connections()} == {
            "127.0.0.1"
        }
        assert room.http.get("/api/state").status_code == 200
        assert room.http.get("/api/state", headers={"host": "evil.example"}).status_code == 400
        assert (
            room.http.get("/api/people", headers={"sec-fetch-site": "cross-site"}).status_code
            == 403
        )
        for origin in ("http://evil.example", "null", "http://127.0.0.1:1"):
            assert (
                room.http.post(
                    "/api/silence", json={"on": True}, headers={"origin": origin}
                ).status_code
                == 403
            )
            with pytest.raises(InvalidStatus):
                connect(room.url.replace("http", "ws") + "/api/live", origin=origin, proxy=None)
        assert room.http.patch("/api/setup", content=b" " * 1_100_000).status_code == 413
        assert (
            room.http.put(
                "/api/sounds?name=a.wav", content=(bytes(1_000_000) for _ in range(26))
            ).status_code
            == 413
        )
        assert (
            room.http.patch(
                "/api/setup", content=b"[" * 100_000, headers={"content-type": "application/json"}
            ).status_code
            == 400
        )
        assert not room.state["silenced"]


def test_on_the_lan_neither_a_wrong_secret_nor_a_join_code_opens_anything():
    osc_port = free_port()
    with (
        lan_room("--osc-port", osc_port) as room,
        httpx.Client(base_url=room.url, trust_env=False) as stranger,
    ):
        code = re.search(r"Join code (\w+)", room.said)[1]
        assert stranger.post("/device/join", json={"code": "WRONG"}).status_code == 401
        ann, bob = (
            stranger.post("/device/join", json={"code": code.lower(), "name": "x"}).json()
            for _ in range(2)
        )
        routes = [
            ("GET", "/"),
            ("GET", "/main.js"),
            ("GET", "/phone/../api/state"),
            *console_routes(),
        ]
        assert len(routes) > 40
        for given in ("", "wrong", code, ann["password"]):
            headers = {
                "authorization": f"Bearer {given}".strip(),
                "cookie": f"ensemble_console_{stranger.base_url.port}={given}",
            }
            assert {
                stranger.request(m, path, headers=headers, params={"secret": given}).status_code
                for m, path in routes
            } == {401}
            with pytest.raises(InvalidStatus):
                connect(
                    room.url.replace("http", "ws") + "/api/live",
                    additional_headers=headers,
                    proxy=None,
                )
        as_bob = {"device": bob["device"], "password": ann["password"]}
        assert stranger.post("/device/exchange", json=as_bob).status_code == 401
        assert stranger.post("/device/push", params=as_bob).status_code == 401
        with (
            connect(room.url.replace("http", "ws") + "/device/socket", proxy=None) as socket,
            pytest.raises(ConnectionClosed),
        ):
            socket.send(json.dumps(as_bob))
            socket.recv(5)

        bobs_topic = f"ensemble/main/devices/{bob['device']}/status"
        for user, password, will in (
            (None, None, None),
            (OWNER, code, None),
            (bob["device"], code, None),
            (ann["device"], ann["password"], (bobs_topic, "{}")),
        ):
            assert room.connect(user=user, password=password, will=will).refused
        everything = (
            "#",
            "ensemble/main/state",
            "ensemble/main/notes",
            "ensemble/main/devices/+/#",
            f"ensemble/main/devices/{ann['device']}/#",
        )
        anns = room.connect(*everything, user=ann["device"], password=ann["password"])
        bobs = room.connect(user=bob["device"], password=bob["password"])
        anns.mqtt.publish(
            "ensemble/main/notes", json.dumps({"device": "forged", "gesture": "forged"})
        )
        SimpleUDPClient("127.0.0.1", osc_port).send_message("/accelerometer", [0.0, 0.0, 9.8])
        streams = [
            anns.stream(ann["device"], flicks("forward")),
            anns.stream("other", flicks("backward")),
            bobs.stream(bob["device"], flicks("flick_up")),
        ]
        for stream in streams:
            stream.join()
        assert sorted(note["gesture"] for note in room.notes()) == ["flick_up", "forward"]
        assert {topic.rsplit("/", 1)[0] for topic, _ in anns.heard} == {
            f"ensemble/main/devices/{ann['device']}"
        }

        assert (room.http.get("/api/state").json()["asking"], len(room.state["players"])) == (
            ["127.0.0.1"],
            2,
        )
        room.post("/api/join/allow", host="127.0.0.1")
        SimpleUDPClient("127.0.0.1", osc_port).send_message("/accelerometer", [0.0, 0.0, 9.8])
        until(lambda: len(room.state["players"]) == 3, 3)
        assert stranger.get("/", params={"secret": room.secret}).status_code == 303
        assert stranger.get("/api/people").status_code == 200
