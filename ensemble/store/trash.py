"""Takes files away together with a person's rows, so that both go or neither does.

The files are first moved to a folder that is named by the person's id. Whether the store still
has that person then says what becomes of them, even after a crash.
"""

import shutil
from pathlib import Path
from sqlite3 import Connection

from ensemble.files import home


def put_in_trash(path: Path, person: str) -> None:
    """Move a file of the home folder aside. Call this only while holding the store's write lock."""
    place = _trash() / person / path.relative_to(home())
    place.parent.mkdir(parents=True, exist_ok=True)
    path.replace(place)


def settle_trash(db: Connection) -> None:
    """Put back the files of people who are still here, and delete the others for good."""
    if not _trash().exists():
        return
    with db:
        # An erasure that is under way elsewhere holds this lock, and so ends first.
        db.execute("BEGIN IMMEDIATE")
        for folder in _trash().glob("*/"):
            if db.execute("SELECT 1 FROM people WHERE id = ?", (folder.name,)).fetchone():
                _put_back(folder)
        if _trash().exists():
            shutil.rmtree(_trash())


def _put_back(folder: Path) -> None:
    for file in [path for path in folder.rglob("*") if path.is_file()]:
        place = home() / file.relative_to(folder)
        place.parent.mkdir(parents=True, exist_ok=True)
        file.replace(place)


def _trash() -> Path:
    return home() / "erasing"
