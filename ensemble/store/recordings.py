"""The sound recordings, and the sessions that they were made in."""

import json
from pathlib import Path
from sqlite3 import Connection

from ensemble.files import home


def place_of(name: str) -> Path:
    """Where a session's recording is now, though the home folder may have been moved."""
    path = Path(name.replace("\\", "/"))
    was_at_home = path.parent.name == "recordings" and not path.exists()
    return home() / "recordings" / path.name if was_at_home else path


def recordings(db: Connection) -> dict[Path, list[str]]:
    """Each recording that is still there, with its sessions. It has none if nobody was heard."""
    found: dict[Path, list[str]] = {path: [] for path in (home() / "recordings").glob("[!.]*.wav")}
    for row in db.execute("SELECT id, recordings FROM sessions ORDER BY started"):
        for path in map(place_of, json.loads(row["recordings"])):
            # `serve --record` takes the same name again, and moves the earlier file aside.
            earlier = found.get(path, []) if path.is_relative_to(home()) else []
            found[path] = [*earlier, row["id"]]
    return {path: sessions for path, sessions in sorted(found.items()) if path.is_file()}
