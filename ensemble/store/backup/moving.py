"""Makes the paths in an unpacked backup lead into this computer's home folder."""

import contextlib
import json
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.settings import read_toml
from ensemble.store.backup.contents import is_safe
from ensemble.store.setups import save_table


def follow_home(db: Connection, folder: Path, old_home: str) -> None:
    """Rewrite each path into the old home, which may have been on another system."""
    prefix = old_home.replace("\\", "/").rstrip("/") + "/"

    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: moved(each) for key, each in value.items()}
        if isinstance(value, list):
            return [moved(each) for each in value]
        if isinstance(value, str) and (path := value.replace("\\", "/")).startswith(prefix):
            within = path.removeprefix(prefix)
            return str(home() / within) if is_safe(within) else value
        return value

    for person, text in db.execute("SELECT id, profile FROM people").fetchall():
        profile = json.dumps(moved(json.loads(text)), ensure_ascii=False)
        db.execute("UPDATE people SET profile = ? WHERE id = ?", (profile, person))
    for session, text in db.execute("SELECT id, recordings FROM sessions").fetchall():
        # Erasing deletes a session's recordings in the home folder, so none may lead out of it.
        paths = [path for path in moved(json.loads(text)) if ".." not in Path(path).parts]
        db.execute("UPDATE sessions SET recordings = ? WHERE id = ?", (json.dumps(paths), session))
    for path in (folder / "setups").glob("*.toml"):
        with contextlib.suppress(EnsembleError):
            if moved(setup := read_toml(path)) != setup:
                save_table(moved(setup), path)
