"""What a program would ask of the things that 978755d was the first to store."""

import json
from pathlib import Path

import mido
import soundfile

from tests.releases import tour
from tests.support.live import LiveRoom

COMMANDS = {
    "summary": "summary",
    "report on songs and strokes": "report --person Eve --out report.html",
    "report on reach": "report --person Fay --out report.html",
    "report on a workout": "report --person Bob --out report.html",
    "sheet": "sheet Eve --out sheet.html",
    "goal": "goal Eve",
    "karaoke": "song inspect carol.kar",
    "MusicXML": "song inspect air.musicxml",
    "what erasing would do": "erase Fay --dry-run",
}
"""These are asked beside the first tour's. A later release must give the same values."""

CHANGING_COMMANDS = {
    "song add": "song add carol.kar",
    "song list": "song list",
    "goal": "goal Eve --reach 50",
    "rename": "rename Eve Eva",
    "merge-people": "merge-people Eva --into Fay",
    "backup": "backup again.ensemble-backup",
    "restore": "restore again.ensemble-backup",
}


def stored_in_a_room():
    """What a room's routes say of its home folder."""
    with LiveRoom() as room:

        def get(path):
            text = room.http.get(f"/api/{path}").raise_for_status().text
            return json.loads(
                text.replace(json.dumps(str(Path.cwd()))[1:-1], str(tour.RECORDED_IN))
            )

        songs = [song["id"] for song in get("songs")["songs"] if song["own"]]
        everybody = get("people")
        paths = [
            "computer",
            "teach/sets",
            *(f"songs/one?song={song}" for song in [*songs, "ode-to-joy"]),
            *(f"goal?person={name}" for name in ("Bob", "Eve", "Fay")),
            *(f"visits?session={session['id']}" for session in everybody["sessions"]),
        ]
        found = {path: get(path) for path in paths} | {"people": everybody}
        found["songs played"] = get(f"music?session={everybody['sessions'][0]['id']}")["songs"]
        found["kept aside"] = get("computer/backups")["aside"]
        room.post("/api/setups/recall", name="Friday")
        return found | {"set-up": get("setup")["setup"]}


def played_again():
    """The last session's MIDI messages, with held notes' bends, and the length of each song."""
    tour.answer("render last --out session.mid")
    messages = [m for track in mido.MidiFile("session.mid").tracks for m in track]
    found = {
        "pitches": sorted(m.note for m in messages if m.type == "note_on" and m.velocity),
        "bends": sum(m.type == "pitchwheel" for m in messages),
    }
    for number in (1, 2):
        tour.answer(f"render last --song {number} --out song.wav")
        found[f"seconds of song {number}"] = round(soundfile.info("song.wav").duration)
    return found
