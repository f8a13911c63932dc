"""What a program would ask of a release. A release's answers are recorded, and held to for good."""

import contextlib
import json
import sqlite3
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support.live import CuedWatch, LiveRoom, result, until

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/answers.json"))
FIRST = "d77eeaa"
LATER = [release for release in RELEASES if release != FIRST]
RECORDED_IN = Path("/tmp/ensemble-release")
"""The folder in which every release is recorded. Stored files hold paths into it."""

COMMANDS = {
    "people": "people",
    "sessions": "sessions",
    "report": "report --person Ann --out report.html",
    "rescore": "rescore last",
    "render": "render last --out session.mid",
    "inspect": "inspect playing.csv",
    "default model": "recognize playing.csv --model home/sets/Morning/model.safetensors",
    "paper model": "recognize playing.csv --model paper.safetensors",
    "evaluate": "evaluate home/sets/Morning --model paper.safetensors",
    "merge": "merge home/sets/Morning --out merged",
    "activity model": "day activities pocket.csv --model activities.safetensors",
    "picture": "day picture day.csv --out day.png --width 300 --height 300",
    "arrangement": "day music day.csv --arrangement arrangement.toml --seconds 2 --out day.wav",
    "songs": "pace library songs",
    "workout": "pace simulate home/workouts/short.txt --profile profile.toml",
    "heart and steps": "pace measure pocket.csv",
    "walk": "walk pocket.csv",
    "login": "login w1",
}
"""Each is run in the unpacked folder. A later release must give the same values."""

CHANGING_COMMANDS = {
    "doctor": "doctor --mqtt-port 0",
    "train": "train home/sets/Morning --paper --out again.safetensors",
    "assign": "assign last w1 Dee",
    "export": "export Bob --out bob.ensemble",
    "erase": "erase Bob --yes",
    "import": "import bob.ensemble",
}
"""These are run in order. A later release must give the same fields."""


def recorded(release):
    return json.loads((HERE / release / "answers.json").read_text())


def unpack(release, folder):
    """Put a release's files in the folder, as if they had been made there."""
    with tarfile.open(HERE / release / "stored.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    old, new = str(RECORDED_IN), str(folder)
    for path in (*folder.glob("home/**/*.toml"), *folder.glob("home/**/songs.json")):
        path.write_text(path.read_text().replace(old, new))
    for store in folder.glob("home/**/ensemble.sqlite"):
        with contextlib.closing(sqlite3.connect(store)) as db, db:
            for table, column in (("people", "profile"), ("sessions", "recordings")):
                db.execute(f"UPDATE {table} SET {column} = replace({column}, ?, ?)", (old, new))


def offered():
    return json.loads(subprocess.check_output([sys.executable, HERE / "offered.py"]))


def answer(command):
    return result(*command.split())


def fields(value, path=""):
    """Every place in a JSON value that is not null, with the kind of thing that is there."""
    if isinstance(value, dict):
        inside = [fields(item, f"{path}.{key}") for key, item in value.items()]
    elif isinstance(value, list):
        inside = [fields(item, f"{path}[]") for item in value]
    elif value is None:
        return {path}
    else:
        kind = type(value).__name__.replace("int", "float")
        return {path, f"{path}:{kind}"}
    return {path}.union(*inside)


def fields_in_a_room():
    """The fields of each route's reply and of each topic, over a visit to every activity."""
    seen = {}
    with LiveRoom() as room:

        def note(name, value):
            seen[name] = sorted(fields(value))
            return value

        def get(path):
            return note(f"GET {path}", room.http.get(f"/api/{path}").raise_for_status().json())

        def post(path, **body):
            return note(f"POST {path}", room.post(f"/api/{path}", **body))

        def view(name, has):
            def shown():
                return room.http.get("/api/state").json()["views"].get(name) or {}

            until(lambda: shown().get(has), step=0.2)
            return note(f"view {name}", shown())

        orders = room.connect("ensemble/main/devices/w1/#")
        room.callback((watch := CuedWatch(room.connect(), "w1")).close)
        until(lambda: room.state["players"])
        post("people/confirm", device="w1", name="Ann")
        watch.make("flick_up")
        note("topic notes", until(room.notes)[0])
        until(lambda: room.state["players"][0]["last"] and orders.on("cue"))
        note("topic state", room.state)
        for leaf in ("ping", "cue", "seat"):
            note(f"topic {leaf}", orders.on(leaf)[-1])
        for path in ("state", "setup", "people", "routines", "pace", "join", "teach/sets"):
            get(path)
        get("teach/takes?name=Morning")
        note("POST /device/join", room.post("/device/join", name="phone"))

        post("teach/try", name="Morning", device="w1")
        view("trial", "device")
        post("teach/try")
        post("routines/play", routine="own/Ours", wait=True)
        view("routine", "calls")
        post("solo/start")
        view("solo", "chord")
        post("solo/stop")

        walker = post("simulate", kind="walker")["device"]
        until(lambda: walker in str(room.state["players"]))
        post("walk/start", device=walker, settings={})
        view("walk", "steps")
        post("walk/stop")
        strap = post("simulate", kind="exerciser")["device"]
        until(lambda: strap in str(room.state["players"]))
        post("pace/start", workout="short", heart=strap, steps=strap, profile={})
        view("pace", "bpm")
        post("pace/stop")
        post("people/erase", name="Cy")
    return seen
