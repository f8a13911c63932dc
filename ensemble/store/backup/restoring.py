"""Puts an unpacked backup in the home's place, all of it or none, while no room runs.

A backup waits in `restoring/waiting`. The home's own data is moved to `restoring/before`, then the
backup's folder is renamed `entering`, and is moved in. So its name says where to go on from if the
computer stops halfway. `before` ends as a folder in `before-restore`.
"""

import contextlib
import itertools
import shutil
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import filelock

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.scratch import own_folder, scratch_folder
from ensemble.store import erased, preferences
from ensemble.store.backup.contents import DATA, STORE
from ensemble.store.database import opened
from ensemble.store.erase import erase
from ensemble.store.people import everybody

_REPLACED = (*DATA, f"{STORE}-wal", f"{STORE}-shm", "erasing")


def stage(path: Path, report: Callable[[float], None] = lambda _: None) -> dict[str, Any]:
    """Check and unpack a backup, and leave it waiting."""
    from ensemble.store.backup.unpacking import unpack

    with scratch_folder() as scratch:
        (folder := scratch / "home").mkdir()
        found = unpack(path, folder, report)
        _let_wait(folder)
    return found


def is_waiting() -> bool:
    """Whether a restore will happen at the next start."""
    return _step("waiting").exists() or _step("entering").exists()


def call_off() -> None:
    """Leave everything as it is."""
    with _turn(), _in_words():
        _clear_the_way()


def kept_aside() -> list[Path]:
    """What each restore replaced, the latest first. Each is a home folder."""
    return sorted((home() / "before-restore").glob("*/"), reverse=True)


def go_back_to(folder: Path) -> None:
    """Let a folder that was kept aside wait, as a backup does."""
    with scratch_folder() as scratch, _in_words():
        _let_wait(shutil.copytree(folder, scratch / "home"))


def finish() -> str:
    """Restore what waits, unless a room is running. It gives what the user is to be told."""
    with _turn():
        return _finish()


@contextlib.contextmanager
def home_in_use() -> Iterator[str]:
    """A room's hold on the home folder. A waiting restore happens first, and its news is given."""
    with _turn():
        try:
            news = _finish()
        except EnsembleError as error:
            if _step("before").exists():
                raise
            news = str(error)
        hold = filelock.FileLock(home() / ".rooms" / own_folder().name)
        hold.acquire()
    try:
        yield news
    finally:
        hold.release()
        with contextlib.suppress(OSError):
            Path(hold.lock_file).unlink()


def _finish() -> str:
    if not is_waiting() or _a_room_runs():
        return ""
    with _in_words():
        _swap()
        entering = _step("entering")
        stay_erased = _erase_again(erased.marks_in(home()) - erased.marks_in(entering))
        erased.add_marks(erased.marks_in(entering))
        preferences.adopt(entering / preferences.FILE)
        aside = _unused(home() / "before-restore" / f"{datetime.now().astimezone():%Y-%m-%d %H.%M}")
        aside.parent.mkdir(exist_ok=True)
        _step("before").rename(aside)
        shutil.rmtree(entering.parent)
    return f"The backup is restored.{stay_erased} What was here before is kept in {aside}"


def _swap() -> None:
    waiting, entering, before = map(_step, ("waiting", "entering", "before"))
    before.mkdir(exist_ok=True)
    done: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        if source.exists():
            done.append((source, source.rename(_unused(target))))

    try:
        if waiting.exists():
            for name in _REPLACED:
                move(home() / name, before / name)
            move(waiting, entering)
        for name in _REPLACED:
            if (entering / name).exists():
                # Only if this was cut short, and a command has made a new file since.
                move(home() / name, before / name)
                move(entering / name, home() / name)
    except OSError as error:
        for source, target in reversed(done):
            target.rename(source)
        before.rmdir()
        raise EnsembleError(
            f"Nothing was restored, since {error.filename} cannot be moved: {error.strerror}. "
            "Close any program that has it open, and start Ensemble again."
        ) from error
    if (home() / erased.FILE).exists():
        shutil.copy(home() / erased.FILE, before)


def _erase_again(marks: set[str]) -> str:
    """Erase the people who were erased here after the backup was made, and say so."""
    digests = erased.people_of(marks)
    try:
        with opened() as db:
            gone = [person for person in everybody(db) if erased.digest(person.id) in digests]
            for person in gone:
                erase(db, person)
    except EnsembleError as error:
        return f" Check under How did it go that no erased person has come back. {error}"
    people = "One person in it stays" if len(gone) == 1 else f"{len(gone)} people in it stay"
    return f" {people} erased." if gone else ""


def _let_wait(folder: Path) -> None:
    with _turn(), _in_words():
        _clear_the_way()
        _step("waiting").parent.mkdir(exist_ok=True)
        folder.rename(_step("waiting"))


def _clear_the_way() -> None:
    if _step("before").exists():
        raise EnsembleError("A restore was cut short. Start Ensemble again, which finishes it.")
    if _step("waiting").exists():
        # Moved away in one step, so that half of a backup never waits.
        with scratch_folder() as scratch:
            _step("waiting").rename(scratch / "home")


def _a_room_runs() -> bool:
    for path in (home() / ".rooms").glob("*"):
        try:
            with filelock.FileLock(path, blocking=False):
                pass
        except filelock.Timeout:
            return True
        path.unlink(missing_ok=True)
    return False


def _turn() -> filelock.BaseFileLock:
    return filelock.FileLock(home() / ".restoring.lock")


def _step(name: str) -> Path:
    return home() / "restoring" / name


def _unused(path: Path) -> Path:
    others = (path.with_name(f"{path.name} ({number})") for number in itertools.count(2))
    return next(place for place in itertools.chain([path], others) if not place.exists())


@contextlib.contextmanager
def _in_words() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EnsembleError(
            f"The restore could not go on: {error}. Check the disk's free space, and try again."
        ) from error
