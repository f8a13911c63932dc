"""Records a release for the tests: `python -m tests.releases.record COMMIT`.

That commit's own code fills a home folder from simulated players, and answers the tour. Files that
are already recorded are kept, so that the tour can grow.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import soundfile

from ensemble.activities.walk.simulator import walker
from ensemble.motion.simulated.arm import FORWARD, PITCH, ROLL
from tests.releases import second_home, second_tour, tour, visits
from tests.support.live import CuedWatch, LiveRoom, flicks, result, until
from tests.support.movements import swinging


def write_inputs():
    """The files that a user would bring, or type."""

    def write_recording(name, recording):
        rows = np.column_stack([recording.t, recording.acc])
        np.savetxt(name, rows, "%.3f", ",", header="t,ax,ay,az", comments="")

    write_recording("playing.csv", flicks("flick_up", "flick_left", "flick_up", gap=2, hz=50))
    write_recording("pocket.csv", walker(12)[0])
    minutes = [f"2026-03-02 {n // 60:02}:{n % 60:02},{5 + n // 100 % 3 * 40}" for n in range(1440)]
    typed = {
        "day.csv": "\n".join(["time,acc_mg", *minutes]),
        "arrangement.toml": 'version = 1\nkey = "D"\n[kick]\npattern = "x.......x......."',
        "profile.toml": "version = 1\nage = 71\nresting_bpm = 64",
        "home/workouts/short.txt": "version: 1\ntitle: Short\n1 min 20%\n1 min 30%",
    }
    for name, text in typed.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    Path("songs").mkdir()
    beat = np.sin(np.arange(4000) / 3) * np.exp(-np.arange(4000) / 200)
    soundfile.write("songs/steady.wav", np.tile(beat, 60), 8000)
    soundfile.write("bark.wav", beat, 8000)


def fill_home():
    """Two sessions. In the second, Cy inherits from Ann whatever the release lets pass."""
    with LiveRoom("--tempo", 60) as room, ThreadPoolExecutor() as pool:

        def view(name):
            return room.http.get("/api/state").json()["views"].get(name) or {}

        def wait_for_go(name, title=None):
            def going():
                shown = view(name)
                return shown.get("title") == title and shown.get("go", np.inf) < time.time()

            until(going, step=0.1)

        def play(watch, *gestures):
            for gesture in gestures:
                before = len(room.notes())
                watch.make(gesture)
                until(lambda before=before: len(room.notes()) > before)

        watches = {}
        for device, name in (("w1", "Ann"), ("w2", "Bob")):
            watches[name] = CuedWatch(room.connect(), device)
            room.callback(watches[name].close)
            until(lambda: len(room.state["players"]) == len(watches))
            room.post("/api/people/confirm", device=device, name=name)
        for label, gesture in [("Lift", "flick_up"), ("Wave", "flick_left")] * 2:
            take = {"name": "Morning", "gesture": label, "device": "w1"}
            taking = pool.submit(room.post, "/api/teach/take", **take)
            wait_for_go("capture")
            watches["Ann"].make(gesture)
            taking.result()
        room.post("/api/teach/train", name="Morning")
        room.post("/api/teach/assign", seat=0, name="Morning")
        bark = room.http.put("/api/sounds?name=bark.wav", content=Path("bark.wav").read_bytes())
        own = {"instrument": "bells", "sensitivity": 1.5, "sounds": {"Wave": bark.json()["path"]}}
        room.http.patch("/api/seats/0", json=own).raise_for_status()
        room.http.patch("/api/seats/1", json={"off": ["backward"]}).raise_for_status()
        room.http.patch("/api/seats/2", json={"name": "Visitor", "volume": 0.5}).raise_for_status()
        room.post("/api/people/goal", name="Ann", days=5)
        room.post("/api/setups/save", name="Tuesday")
        room.post("/api/routines/save", text="title: Ours\ntempo: 70\nplayer 1: a . b .\n")
        room.post("/api/record", on=True)
        play(watches["Ann"], "flick_up", "flick_left")
        room.post("/api/record", on=False)
        play(watches["Bob"], "forward", "flick_down", "forward")

        checking = pool.submit(room.post, "/api/check", name="Ann", device="w1")
        moves = {"Reaching": (FORWARD, 0.3), "Drinking": (PITCH, 1.0), "Turning": (ROLL, 1.5)}
        for title, (joint, size) in moves.items():
            wait_for_go("check", title)
            watches["Ann"].move(swinging(joint, size, 10).acc)
        checking.result()

        room.post("/api/sessions/new")
        room.post("/api/setups/recall", name="Tuesday")
        room.post("/api/people/confirm", device="w1", name="Cy")
        play(watches["Ann"], "flick_up")
        for kind, name in (("walker", "Ann"), ("exerciser", "Bob")):
            device = room.post("/api/simulate", kind=kind)["device"]
            until(lambda device=device: device in str(room.state["players"]))
            room.post("/api/people/confirm", device=device, name=name)
            if kind == "walker":
                room.post("/api/walk/start", device=device, settings={}, new_baseline=True)
                time.sleep(15)
                room.post("/api/walk/stop", new_baseline=True)
            else:
                chosen = {"workout": "short", "profile": {"age": 71}}
                room.post("/api/pace/start", heart=device, steps=device, **chosen)
                time.sleep(12)
                room.post("/api/pace/stop")
            room.post("/api/simulate", kind="none")
    for command in (
        "train home/sets/Morning --paper --out paper.safetensors",
        "day train pocket.csv --activity walk --out activities.safetensors",
        "pace library songs --set steady=118",
        "export Ann --out ann.ensemble",
    ):
        result(*command.split())


def record_answers(commit):
    """The release's own answers to the tour, each part of it from a fresh copy of its files."""

    def afresh():
        for path in tour.RECORDED_IN.iterdir():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        tour.unpack(commit, tour.RECORDED_IN)

    def ask(question, *arguments):
        afresh()
        return question(*arguments)

    commands, changing = tour.COMMANDS, tour.CHANGING_COMMANDS
    answers = {"offered": tour.offered(), "room": ask(tour.fields_in_a_room)}
    if commit != tour.FIRST:
        commands, changing = (
            commands | second_tour.COMMANDS,
            changing | second_tour.CHANGING_COMMANDS,
        )
        answers["stored"] = ask(second_tour.stored_in_a_room)
        answers["played"] = ask(second_tour.played_again)
        answers["visits"] = {name: ask(visits.facts_of, name) for name in visits.VISITS}
    afresh()
    answers["values"] = {name: tour.answer(line) for name, line in commands.items()}
    afresh()
    answers["fields"] = {
        name: sorted(tour.fields(tour.answer(line))) for name, line in changing.items()
    }
    (tour.HERE / commit / "answers.json").write_text(json.dumps(answers, indent=1) + "\n")


def main(commit):
    stored, folder = tour.HERE / commit / "stored.tar.xz", tour.RECORDED_IN
    stored.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as code:
        tree = subprocess.check_output(["git", "archive", commit])
        subprocess.run(["tar", "-x", "-C", code], input=tree, check=True)
        os.environ |= {"PYTHONPATH": code, "ENSEMBLE_HOME": str(folder / "home")}
        os.environ["ENSEMBLE_BANK"] = "basic"  # as in the tests
        folder.mkdir()
        try:
            os.chdir(folder)
            if not stored.exists():
                write_inputs()
                fill_home()
                if commit != tour.FIRST:
                    second_home.fill()
                with tarfile.open(stored, "w:xz", preset=9) as archive:
                    archive.add(".")
            record_answers(commit)
        finally:
            shutil.rmtree(folder)


if __name__ == "__main__":
    main(sys.argv[1])
