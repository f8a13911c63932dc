"""The user's songs, measured once and remembered."""

import json
import stat
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ensemble.activities.pace.tempo import analyse
from ensemble.errors import EnsembleError, UsageError
from ensemble.files import MB, home, read_bytes, write_whole
from ensemble.music.audio import hides_its_length
from ensemble.music.sounds import SOUND_FILES

FORMAT = 1


@dataclass(frozen=True)
class Song:
    """A song that can be chosen."""

    file: str
    bpm: float
    energy: float = 0.1
    seconds: float = 180.0
    sections: tuple[float, ...] = ()


def scan(
    folder: Path,
    by_hand: dict[str, float] | None = None,
    report: Callable[[float], None] | None = None,
) -> tuple[list[Song], list[str]]:
    """The songs in and below a folder, and why any file was skipped.

    `by_hand` gives tempos for file names. They are kept, and a tempo of 0 goes back to the measured.
    """
    if not folder.is_dir():
        raise EnsembleError(
            f"{folder}: there is no such folder. Name the one that holds the songs."
        )
    files = sorted(path for path in folder.rglob("[!.]*") if _may_be_a_song(path))
    kept = _kept()
    for name, bpm in (by_hand or {}).items():
        named = [file for file in files if name in (file.name, file.stem, str(file))]
        if len(named) != 1 or not (bpm == 0 or 30 <= bpm <= 300):
            raise UsageError(
                f"--set {name}: name one song of the folder, and a tempo from 30 to 300."
            )
        kept["by_hand"][str(named[0].resolve())] = bpm
    songs, skipped = [], []
    try:
        for number, file in enumerate(files):
            if report:
                report(number / len(files))
            try:
                songs.append(_song(file, kept))
            except EnsembleError as error:
                skipped.append(error.for_a_page)
            except OSError as error:
                skipped.append(f"{file}: {error.strerror}. Check that you can read it.")
            except Exception as error:
                # Decoders fail in ways that they do not list, and the other songs must still play.
                skipped.append(f"{file}: it could not be measured ({error!r}). Try another copy.")
    finally:
        write_whole(home() / "songs.json", json.dumps(kept).encode())
    return songs, skipped


def _may_be_a_song(path: Path) -> bool:
    """One that cannot even be looked at counts, so that the scan says why it is skipped."""
    try:
        return path.suffix.lower() in SOUND_FILES and stat.S_ISREG(path.stat().st_mode)
    except OSError:
        return True


def _song(file: Path, kept: dict[str, Any]) -> Song:
    """The song in a file. One that is new or has changed is measured, and added to `kept`."""
    key = str(file.resolve())
    stamp = [file.stat().st_size, file.stat().st_mtime_ns]
    known = kept["songs"].get(key, {})
    if known.get("stamp") != stamp or _was_cut_short(file, known):
        kept["songs"][key] = {"stamp": stamp, "whole": True, **asdict(analyse(file))}
    found = kept["songs"][key]
    bpm = kept["by_hand"].get(key) or found["bpm"]
    return Song(str(file), bpm, found["energy"], found["seconds"], tuple(found["sections"]))


def _was_cut_short(file: Path, known: dict[str, Any]) -> bool:
    """Whether it was measured by a release that read some MP3s only as far as a guessed length."""
    try:
        return not known.get("whole") and hides_its_length(file)
    except OSError:
        return False


def _kept() -> dict[str, Any]:
    path = home() / "songs.json"
    if not path.exists():
        return {"format": FORMAT, "songs": {}, "by_hand": {}}
    try:
        kept = dict(json.loads(read_bytes(path, 100 * MB)))
        if kept["format"] > FORMAT:
            raise EnsembleError(f"{path}: a newer Ensemble wrote it. Upgrade this one.")
        kept |= {part: dict(kept[part]) for part in ("songs", "by_hand")}
    except (ValueError, KeyError, TypeError):
        raise EnsembleError(
            f"{path}: it is damaged. Delete it, and the songs are measured again."
        ) from None
    return kept
