"""Visits to every activity of a room, from 978755d on. Each starts from the release's own files."""

import json
import time
from pathlib import Path

import numpy as np
from websockets.sync.client import connect

from ensemble.motion.simulated.arm import FORWARD, PITCH, ROLL
from tests.activities.song.arms import lifts
from tests.releases.visitor import Visitor
from tests.support import poses
from tests.support.live import flicks, until
from tests.support.movements import swinging

VISITS = {}


def visit(steps):
    VISITS[steps.__name__] = steps
    return steps


def facts_of(name):
    with Visitor() as room:
        VISITS[name](room)
        return room.seen


def _wait_for_go(room, name, title=None):
    def going():
        shown = room.whole_state()["views"].get(name) or {}
        return shown.get("title") == title and shown.get("go", np.inf) < time.time()

    until(going, step=0.1)


@visit
def playing(room):
    orders = room.connect("ensemble/main/devices/+/#")
    eve, fay = room.wear("w1", "Eve"), room.wear("w2", "Fay")
    eve.move(lifts([1, 3]).acc)
    fay.move(swinging(PITCH, 1.0, 6).acc)
    for way, device in (("strokes", "w1"), ("reach", "w2")):
        room.note(f"topic notes, by {way}", until(lambda device=device: room.notes(device))[0])
    for name in ("play", "goals", "traces"):
        room.view(name, has="w1")
    room.view("store", has="session")
    room.post("/api/buzz", device="w1")
    for leaf in ("seat", "buzz"):
        room.note(f"topic {leaf}", until(lambda leaf=leaf: orders.on(f"w1/{leaf}"))[-1])

    state = room.whole_state()
    room.seen["views"] = sorted(name for name, view in state["views"].items() if view is not None)
    room.note("GET /api/state", state | {"views": {}})
    with connect(f"{room.url.replace('http', 'ws')}/api/live", proxy=None) as socket:
        socket.send("")
        room.note("WS /api/live", json.loads(socket.recv()) | {"views": {}})
    room.patch("setup", tempo=80)
    room.patch("seats/0", mute=True)
    room.post("/api/silence", on=True)
    room.note("topic state", until(lambda: room.state["silenced"] and room.state))
    room.post("/api/silence", on=False)
    room.refused("/api/songs/play", song="no such song")
    room.refused("/api/silence")


@visit
def news(room):
    room.client.mqtt.publish("ensemble/main/devices/junk/motion", "[]")
    room.news("A message from junk")
    room.client.stream("w1", flicks("flick_up")).join()
    room.news("has joined")
    room.news("gone quiet")
    room.client.stream("w1", flicks("flick_up")).join()
    room.news("is back")
    room.client.mqtt.publish("ensemble/main/devices/w1/status", '{"online": false}')
    room.news("has left")
    for number in range(5):
        room.wear(f"a{number}", "")
    room.client.stream("sixth", flicks("flick_up", "flick_up"))
    room.news("has no seat")
    room.note("waiting", until(lambda: room.state["waiting"]))
    room.post("/api/solo/start")
    room.post("/api/songs/play", song="ode-to-joy")
    room.news("has ended")
    for on in (True, False):
        room.post("/api/record", on=on)
        until(lambda on=on: len([*Path("home/recordings").glob("*.wav")]) > on)
    room.news("recording is saved")


@visit
def songs(room):
    eve = room.wear("w1", "Eve")
    room.get("songs")
    room.get("songs/choices")
    text = "title: Brief\nnotes: C D E G"
    room.post("/api/songs/check", text=text)
    song = room.post("/api/songs/save", text=text)["id"]
    room.post("/api/songs/choose", song=song, transpose=1)
    carol = room.put("songs/file?name=carol.kar", Path("carol.kar").read_bytes())["id"]
    for how in ("lead", "along"):
        room.post("/api/songs/play", song=song, how=how, unit="phrase")
        room.view("song", has="title", when=how)
        eve.move(lifts([1]).acc)
        room.view("song", has="done", when=f"{how}, finished")
    room.note("topic notes, in a song", room.notes()[0])
    room.post("/api/songs/again")
    room.post("/api/silence", on=True)
    room.ended("song", "silenced")
    room.post("/api/songs/play", song=carol)
    room.view("song", has="words", when="with words")
    room.post("/api/songs/play")
    room.ended("song")
    room.post("/api/songs/delete", song=song)


@visit
def routine_and_solo(room):
    ann = room.wear("w1", "Ann")
    room.post("/api/routines/check", text="title: Ours\nplayer 1: a . b .\n")
    room.post("/api/routines/play", routine="own/Ours", wait=True)
    room.view("routine", has="waiting")
    room.post("/api/routines/any-movement", on=True)
    room.post("/api/routines/skip")
    room.post("/api/routines/play", routine="own/Ours")
    room.view("routine", has="done", when="finished")
    room.post("/api/routines/again")
    room.post("/api/silence", on=True)
    room.ended("routine", "silenced")
    room.post("/api/routines/play")
    room.ended("routine")
    room.post("/api/routines/delete", routine="own/Ours")

    room.post("/api/solo/start")
    room.post("/api/solo/record")
    ann.make("flick_up")
    room.view("solo", has="layers")
    for action in ("backing", "undo", "stop"):
        room.post(f"/api/solo/{action}")
    room.ended("solo")


@visit
def walk(room):
    device = room.simulate("walker")
    room.post("/api/people/confirm", device=device, name="Ann")
    room.get(f"walk?device={device}")
    baseline = room.meanwhile(room.post, "/api/walk/baseline", device=device)
    room.view("walk", has="countdown", when="baseline")
    room.post("/api/walk/stop")
    baseline.result()
    room.post("/api/walk/start", device=device, settings={"lean": True})
    until(lambda: room.view("walk", has="steps")["steps"] > 15, 60, 0.5)
    room.post("/api/walk/change", settings={"bell": True})
    room.post("/api/walk/stop")
    room.ended("walk")


@visit
def pace(room):
    Path("home/workouts/brief.txt").write_text("version: 1\ntitle: Brief\n30 s 20%\n")
    device = room.simulate("exerciser")
    room.post("/api/people/confirm", device=device, name="Bob")
    room.view("hearts", has="devices")
    room.get(f"pace?device={device}")
    chosen = {"heart": device, "steps": device, "profile": {"age": 71}, "folder": "songs"}
    room.post("/api/pace/start", workout="brief", **chosen)
    room.view("pace", has="cadence")
    for action in ("like", "skip"):
        room.post(f"/api/pace/{action}")
    room.view("pace", has="done", when="finished")
    room.post("/api/pace/stop")
    room.ended("pace")


@visit
def check(room):
    ann = room.wear("w1", "Ann")
    checking = room.meanwhile(room.post, "/api/check", device="w1")
    room.view("check", has="title")
    moves = {"Reaching": (FORWARD, 0.3), "Drinking": (PITCH, 1.0), "Turning": (ROLL, 1.5)}
    for title, (joint, size) in moves.items():
        _wait_for_go(room, "check", title)
        ann.move(swinging(joint, size, 10).acc)
    checking.result()
    room.ended("check", "finished")


@visit
def teach(room):
    ann = room.wear("w1", "Ann")
    room.get("teach/set-for?device=w1")
    take = {"name": "Morning", "gesture": "Lift", "device": "w1"}
    taking = room.meanwhile(room.post, "/api/teach/take", **take)
    room.view("capture", has="go")
    _wait_for_go(room, "capture")
    ann.make("flick_up")
    file = taking.result()["file"]
    room.ended("capture", "finished")
    room.get("teach/takes?name=Morning")
    room.put("teach/import?name=a.csv&into=Evening", Path("home/sets/Morning", file).read_bytes())
    room.post("/api/teach/delete", name="Morning", file=file)
    room.post("/api/teach/try", name="Morning", device="w1")
    ann.make("flick_left")
    room.view("trial", has="device")
    room.post("/api/teach/try")
    room.ended("trial")
    room.post("/api/seats/0/hear", gesture="Lift")

    posing = room.meanwhile(room.post, "/api/way-round", device="w1")
    room.view("way_round", has="pose")
    ann.move(poses.arm(poses.REST, poses.RAISE, poses.RAISE).acc)
    posing.result()
    room.ended("way_round", "finished")
    room.post("/api/way-round/undo", device="w1")


@visit
def records(room):
    eve = room.wear("w1", "Eve")
    eve.move(lifts([1]).acc)
    until(room.notes)
    room.wear("w2", "")
    room.get("people/offered")
    room.post("/api/people/correct", device="w2", name="Cy")
    room.post("/api/people/rename", name="Cy", new_name="Cyril")
    room.post("/api/people/merge", name="Cyril", into="Fay")
    session = room.view("store", has="session")["session"]
    room.post("/api/sessions/new")
    room.get("people/groups")
    room.post("/api/people/group", session=session)

    stored = [each["id"] for each in room.get("people")["sessions"][-3:]]
    for number, session in enumerate(stored):
        heard = room.get(f"music?session={session}")
        if heard["songs"]:
            room.fetch("song", room.post("/api/music/song", session=session, number=1)["url"])
        for recording in heard["recordings"]:
            room.fetch("recording", f"/api/music/{recording['id']}.wav")
            room.fetch("MP3", room.post("/api/music/recording", recording=recording["id"])["url"])
        room.fetch(f"report {number}", f"/api/report.html?session={session}")
    room.fetch("sheet", "/api/sheet.html?person=Eve")
    room.get("people/erasure?person=Eve")
    exported = room.fetch("export", "/api/people/export?person=Eve")
    room.post("/api/people/erase", name="Eve")
    room.put("people/import", exported)


@visit
def day_and_computer(room):
    room.put("day/file", Path("day.csv").read_bytes())
    room.post("/api/day/picture")
    room.post("/api/day/music", seconds=2)
    for form in ("png", "wav"):
        room.fetch(f"day.{form}", f"/api/day/day.{form}")
    for path in ("computer", "computer/sensors", "computer/folders?path=home", "bank"):
        room.get(path)
    for path in ("sound", "midi"):  # Their lists differ from one computer to the next.
        room.seen[f"GET /api/{path}"] = sorted(room.http.get(f"/api/{path}").json())
    made = room.post("/api/computer/backup")["file"]
    room.put(
        f"computer/restore?name={made}", room.fetch("backup", f"/api/computer/backup?file={made}")
    )
    room.get("computer/backups")
    room.post("/api/computer/restore/cancel")
