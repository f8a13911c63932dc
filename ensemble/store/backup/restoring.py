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
from ensemble.scratch import own_folder, remove_leftovers, scratch_folder
from ensemble.store import erased, preferences
from ensemble.store.backup.contents import DATA, STORE
from ensemble.store.database import find_damage, opened
from ensemble.store.erase import erasure_lock, finish_erasures, is_unfinished, remove_traces
from ensemble.store.people import everybody

_WITH_THE_STORE = (f"{STORE}-wal", f"{STORE}-shm", "erasing")
_STORE_ALONE = "store-alone"
"""A folder that has a file of this name replaces the store, and leaves songs and the like."""


def stage(path: Path, report: Callable[[float], None] = lambda _: None) -> dict[str, Any]:
    """Check and unpack a backup, and leave it waiting."""
    from ensemble.store.backup.unpacking import unpack

    with scratch_folder() as scratch:
        (folder := scratch / "home").mkdir()
        found = unpack(path, folder, report)
        _let_wait(folder)
    return found


def stage_empty_store() -> None:
    """Let an empty store wait to take the place of a damaged one, for somebody with no backup."""
    if not find_damage(thorough=True):
        raise EnsembleError("Your people and sessions are in good order, so they stay as they are.")
    with scratch_folder() as scratch, _in_words():
        (folder := scratch / "home").mkdir()
        (folder / _STORE_ALONE).touch()
        _let_wait(folder)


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


def delete_aside(folder: Path) -> None:
    """Delete a folder that was kept aside. Half of one is never left to go back to."""
    try:
        own_folder().mkdir(parents=True, exist_ok=True)
        shutil.rmtree(folder.rename(_unused(own_folder() / "deleted")))
    except OSError as error:
        raise EnsembleError(f"{error.filename} cannot be deleted: {error.strerror}.") from error


def finish() -> str:
    """Restore what waits, unless a room is running. It gives what the user is to be told."""
    with _turn():
        return _finish()


@contextlib.contextmanager
def home_in_use() -> Iterator[str]:
    """A room's hold on the home folder. What was left to do is done first, and its news is given."""
    remove_leftovers()
    with _turn():
        try:
            news = _finish()
        except EnsembleError as error:
            if _step("before").exists():
                raise
            news = error.for_a_page
        news = " ".join(filter(None, (news, _check_the_store())))
        hold = filelock.FileLock(home() / ".rooms" / own_folder().name)
        hold.acquire()
    try:
        yield news
    finally:
        hold.release()
        with contextlib.suppress(OSError):
            Path(hold.lock_file).unlink()


def _check_the_store() -> str:
    """Finish any erasure, and say what is wrong. The room plays whatever that is."""
    if damaged := find_damage():
        return damaged.for_a_page
    try:
        if is_unfinished():
            with erasure_lock(), opened() as db:
                finish_erasures(db)
                remove_traces(db)
    except EnsembleError as error:
        return error.for_a_page
    return ""


def _finish() -> str:
    if not is_waiting() or _a_room_runs():
        return ""
    entering, before = _step("entering"), _step("before")
    with _in_words(), erasure_lock():
        if entering.exists() and not before.exists():
            # It was cut short as it tidied up.
            shutil.rmtree(entering.parent)
            return "The backup is restored."
        if not before.exists():
            _bring_marks_up_to_date()
        _swap()
        no_store = not (home() / STORE).exists()
        stay_erased = _erase_again(entering)
        preferences.adopt(entering / preferences.FILE)
        aside = _unused(home() / "before-restore" / f"{datetime.now().astimezone():%Y-%m-%d %H.%M}")
        aside.parent.mkdir(exist_ok=True)
        before.rename(aside)
        shutil.rmtree(entering.parent)
    done = "Ensemble starts with no people or sessions." if no_store else "The backup is restored."
    return f"{done}{stay_erased} What was here before is kept in {aside}"


def _bring_marks_up_to_date() -> None:
    """Finish any erasure. Whoever then has a mark and is here was imported, or was gone back to."""
    if (erased.pending() or erased.marks_in(home())) and not find_damage():
        with contextlib.suppress(EnsembleError), opened() as db:
            finish_erasures(db)
            erased.lift(person.id for person in everybody(db))


def _swap() -> None:
    waiting, entering, before = map(_step, ("waiting", "entering", "before"))
    store_alone = any((folder / _STORE_ALONE).exists() for folder in (waiting, entering))
    replaced = (*((STORE, "people") if store_alone else DATA), *_WITH_THE_STORE)
    before.mkdir(exist_ok=True)
    done: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        if source.exists():
            done.append((source, source.rename(_unused(target))))

    try:
        if waiting.exists():
            for name in replaced:
                move(home() / name, before / name)
            move(waiting, entering)
        for name in replaced:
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
    if store_alone:
        (before / _STORE_ALONE).touch()
    # Going back then erases only those whose erasure was finished after this moment.
    if not (before / erased.FILE).exists():
        erased.combine([home(), entering], before, without=erased.pending())


def _erase_again(restored: Path) -> str:
    """Erase the people who were erased here after the backup was made, and say so."""
    erased.add_pending(erased.marks_in(home(), restored) - erased.marks_in(restored))
    erased.combine([home(), restored], home())
    try:
        with opened() as db:
            gone = finish_erasures(db)
    except EnsembleError as error:
        return f" {error.for_a_page}"
    people = "One person in it stays" if gone == 1 else f"{gone} people in it stay"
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
