"""Adds to a home folder all that 978755d could store and d77eeaa could not."""

import os
import subprocess
import sys
from pathlib import Path

from ensemble.motion.simulated.arm import PITCH
from tests.activities.song.arms import lifts
from tests.music.songs import files
from tests.releases.visitor import Visitor
from tests.support.live import result, until
from tests.support.movements import swinging

TYPED = "title: Our tune\nnotes: C D E G | E D C -"
NOTE = "Très bien, with the <left> arm.\nTired at the end."
EVERY_CHOICE = {
    "audio": "Speakers",
    "block": 512,
    "midi": "Keyboard",
    "osc_out": "127.0.0.1:9001",
    "osc_port": 9002,
    "lan": True,
    "bluetooth": {"00:00:5E:00:53:01": "Polar H10"},
    "usb": ("COM3",),
    "song_folder": "Music",
}
"""The preferences in `other-computer/`. They name hardware and ports, so no room starts there."""


def fill():
    """A third session, and then a backup that holds somebody who has since been erased."""
    with Visitor() as room:
        song = _add_songs(room)
        _play_a_session(room, song)
        room.post("/api/computer/song-folder", folder=str(Path("songs").absolute()))
        room.post("/api/sound", output="none", block=1024)
    for command in (
        "goal Bob --minutes 5",
        "merge-people Evie --into Eve",
        "export Eve --out eve.ensemble",
        "export Fay --out fay.ensemble",
        "backup whole.ensemble-backup",
        "erase Gus --yes",
        "restore whole.ensemble-backup",
    ):
        result(*command.split())
    choose = f"from ensemble.store.preferences import *; Preferences().change(**{EVERY_CHOICE})"
    elsewhere = os.environ | {"ENSEMBLE_HOME": "other-computer"}
    subprocess.run([sys.executable, "-c", choose], env=elsewhere, check=True)


def _add_songs(room):
    """One song of each kind, each with choices. It gives the typed one's id."""
    words = files.texts(files.BEATS, ["Sing ", "a", "long ", "with ", "me"])
    bars = ["".join(files.note(step, 6, files.lyric("la")) for step in "CEGE"), files.note("C")]
    Path("carol.kar").write_bytes(files.midi(files.notes(files.BEATS, files.TUNE) + words))
    Path("air.musicxml").write_bytes(files.xml(*bars))
    for name, choices in (("carol.kar", {"transpose": -2}), ("air.musicxml", {"tempo": 80})):
        added = room.put(f"songs/file?name={name}", Path(name).read_bytes())
        room.post("/api/songs/choose", song=added["id"], track=1, **choices)
    room.post("/api/songs/choose", song="ode-to-joy", transpose=3, tempo=90)
    typed = room.post("/api/songs/save", text=TYPED)["id"]
    room.post("/api/songs/choose", song=typed, style=room.get("songs/choices")["styles"][-1])
    return typed


def _play_a_session(room, song):
    eve = room.wear("w1", "Eve", plays="strokes")
    room.post("/api/goal", person="Eve", goal={"kind": "repetitions", "target": 6})
    room.patch("seats/0", instrument="pluck", both_ways=False, directions=True, volume=0.6)
    room.post("/api/songs/play", song=song, how="lead", unit="bar")
    eve.move(lifts([1, 4, 7]).acc)
    room.view("song", has="done")
    room.post("/api/songs/play", song=song, how="along")
    eve.move(lifts([1, 3, 5]).acc)
    room.view("song", has="done")
    room.post("/api/songs/play")
    room.post("/api/routines/play", routine="own/Ours", any_movement=True)
    eve.move(lifts([2, 4, 6]).acc)
    room.view("routine", has="done")
    room.post("/api/routines/play")

    fay = room.wear("w2", "Fay", plays="reach")
    room.post("/api/goal", person="Fay", goal={"kind": "reach", "target": 40})
    fay.move(swinging(PITCH, 1.0, 13).acc)
    room.post("/api/seats/1/trace")
    room.patch("seats/1", glide=True, steps=6, target_deg=45, instrument="pad")
    until(lambda: len(room.notes("w2")) > 12)
    room.post("/api/setups/save", name="Friday")

    for device, name in (("w3", "Gus"), ("w4", "Evie"), ("w5", "")):
        room.wear(device, name, plays="strokes" if name else None).make("flick_up")
        until(lambda device=device: room.notes(device))
    session = room.view("store", has="session")["session"]
    visit = next(v for v in room.get("visits")["visits"] if v["name"] == "Eve")
    room.post("/api/visits/note", session=session, wearer=visit["wearer"], text=NOTE)
