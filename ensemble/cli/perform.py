"""The command that plays recordings through a room, with no watches and no waiting."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, How, progress, reads_recordings, report
from ensemble.errors import EnsembleError, UsageError

if TYPE_CHECKING:
    from ensemble.console.offline import Heard
    from ensemble.motion.options import ReadOptions

app = Typer()
_LONGEST_S = 3600
_RINGS_S = 3.0


@app.command()
@reads_recordings
def perform(
    recordings: Annotated[list[Path], Argument(help="One for each player, up to five.")],
    song: Annotated[Path | None, Option(help="A song file to play.")] = None,
    how: Annotated[How, Option(help="How the song is played.")] = How.CARRY,
    improvise: Annotated[bool, Option("--improvise", help="Improvise over a band.")] = False,
    mood: Annotated[str, Option(help="The mood to improvise in.")] = "warm",
    setup: Annotated[Path | None, Option(help="A set-up file, in TOML.")] = None,
    out: Annotated[Path | None, Option(help="A WAV file for the music.")] = None,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Hear what a room would make of recorded arms. It enters no history."""
    from ensemble.console import offline
    from ensemble.console.opening import Opening
    from ensemble.motion.reader import read_recording
    from ensemble.music.songs.reading import read_song
    from ensemble.room.setup import SEATS, Setup, read_setup
    from ensemble.sound.render import render

    if len(recordings) > SEATS:
        raise UsageError(f"A room has {SEATS} seats, so give at most {SEATS} recordings.")
    if song and improvise:
        raise UsageError("One thing plays at a time. Give --song or --improvise, not both.")
    if out and out.suffix.lower() != ".wav":
        raise UsageError(f"--out {out.name} is no WAV file. End its name in .wav.")
    chosen = read_setup(setup) if setup else Setup.checked({}, "")
    opening = Opening(read_song(song) if song else None, how, mood if improvise else None)
    arms = [read_recording(path, options) for path in recordings]
    for path, arm in zip(recordings, arms, strict=True):
        if arm.seconds > _LONGEST_S:
            raise EnsembleError(f"{path}: it lasts over an hour.", cure="Cut out a part of it.")
    with progress("Playing") as advance:
        performed = offline.perform(arms, chosen, opening, advance)
    seconds = max((note.t for note in performed.notes), default=0) + _RINGS_S
    if out:
        with progress("Rendering") as advance:
            render(performed.timeline, max(seconds, performed.ended or 0), out, advance)
    ended = performed.ended and round(performed.ended, 3)
    roles = Counter(note.mark.role for note in performed.notes)
    report(
        {"notes": [_described(note) for note in performed.notes], "ended": ended},
        as_json,
        f"{roles.total()} notes: {', '.join(f'{n} {role}' for role, n in roles.most_common())}",
        *([f"The piece ended after {ended:.1f} s."] if ended else []),
        *(["The recordings ran out before the song's end."] if song and not ended else []),
        *([f"The music is in {out}"] if out else []),
    )


def _described(note: "Heard") -> dict[str, Any]:
    place = {"beat": note.mark.beat, "verse": note.mark.verse} if note.mark.verse else {}
    return {
        "t": round(note.t, 4),
        "seat": note.seat,
        "role": note.mark.role,
        "pitch": note.pitch,
        "strength": round(note.strength, 3),
        "moved": note.moved,
        "sound": note.sound,
        "seconds": note.seconds and round(note.seconds, 3),
    } | place
