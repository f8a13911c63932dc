"""Sets Ensemble up if this version is not yet, and runs `ensemble launch`.

uv runs this with a bare Python, so it uses the standard library alone. Each version gets a folder of
its own in `ENSEMBLE_PROGRAM`, which counts only once it is complete. The home folder is never touched.
"""

import contextlib
import ctypes
import hashlib
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).absolute().parents[1]
_PINS = "launcher/pins.txt"
_INSTALLED = ("ensemble/**/*", "models/**/*", "devices/**/*", "pyproject.toml", _PINS)
_READY = "ready"
_LEAST_FREE_GB = 3
_VISUAL_CPP = ("msvcp140.dll", "vcruntime140_1.dll")


class SetUpError(Exception):
    """Why the set-up cannot go on, and the cure."""


def main(arguments: list[str]) -> int:
    """Start a room, or open the one that is running."""
    program = Path(os.environ["ENSEMBLE_PROGRAM"]).absolute()
    program.mkdir(parents=True, exist_ok=True)
    version = program / f"v-{fingerprint(ROOT)}"
    with contextlib.ExitStack() as until_the_end:
        with _lock(program / "setting-up.lock", patience_s=2) as my_turn:
            if not my_turn:
                _say("Ensemble is setting itself up in another window, and will open from there.")
                return 0
            no_room_runs = until_the_end.enter_context(_lock(program / "running.lock"))
            ready = [mark.parent for mark in program.glob(f"v-*/{_READY}")]
            if version not in ready and ready and not no_room_runs:
                _say("Another version is running. To upgrade, stop it and open this one again.")
                version = ready[0]
            elif version not in ready:
                _set_up(version)
                _remove_others(version)
        # Ctrl-C reaches the room too, which must be given the time to close its files.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call([*_ensemble(version), "launch", *arguments])


def fingerprint(root: Path) -> str:
    """Changes when anything does that is installed from this folder, wherever the folder is."""
    digest = hashlib.sha256(repr(sys.version_info[:2]).encode())
    for path in sorted(path for pattern in _INSTALLED for path in root.glob(pattern)):
        place = path.relative_to(root)
        left_by_a_program = any(part.startswith((".", "__pycache__")) for part in place.parts)
        if path.is_file() and not left_by_a_program:
            digest.update(os.fsencode(place.as_posix()) + path.read_bytes())
    return digest.hexdigest()[:8]


def check_machine(program: Path) -> None:
    """Refuse before anything large is fetched, if it could not run."""
    if sys.platform == "win32":
        try:
            for library in _VISUAL_CPP:
                ctypes.CDLL(library)
        except OSError:
            raise SetUpError(
                "Ensemble needs Microsoft's free Visual C++ runtime. Install it from "
                "https://aka.ms/vs/17/release/vc_redist.x64.exe and open Ensemble again."
            ) from None
    if shutil.disk_usage(program).free < _LEAST_FREE_GB * 1e9:
        raise SetUpError(f"Ensemble needs {_LEAST_FREE_GB} GB of free disk space to set itself up.")


def _set_up(version: Path) -> None:
    """Begin with an empty folder. What a broken-off try had fetched is in uv's cache."""
    check_machine(version.parent)
    uv = os.environ["UV"]
    install = [uv, "pip", "install", "--python", str(_python(version)), "--no-deps"]
    libraries = [*install, "--only-binary", ":all:", "--requirements", _PINS]
    if sys.platform == "linux":
        libraries += ["--torch-backend", "cpu"]
    _say("Ensemble is setting itself up. That takes some minutes, and happens only once.")

    _say("Step 1 of 3: fetching the libraries.")
    shutil.rmtree(version, ignore_errors=True)
    _run([uv, "venv", "--quiet", "--no-project", "--allow-existing", str(version)])
    from_the_cache = subprocess.run([*libraries, "--offline"], cwd=ROOT, capture_output=True)
    if from_the_cache.returncode:
        _run(libraries, cure="Check the internet connection, and open Ensemble again.")

    _say("Step 2 of 3: installing Ensemble.")
    _run([*install, "--quiet", "--no-build-isolation", "--no-cache", "--offline", "."])

    _say("Step 3 of 3: fitting it to this computer, so that it starts quickly.")
    _run([*_ensemble(version), "prepare"])
    (version / _READY).touch()


def _remove_others(version: Path) -> None:
    for other in set(version.parent.glob("v-*")) - {version}:
        (other / _READY).unlink(missing_ok=True)
        shutil.rmtree(other, ignore_errors=True)


def _run(command: list[str], cure: str = "Open Ensemble again to try once more.") -> None:
    if subprocess.call(command, cwd=ROOT):
        raise SetUpError(f"The set-up did not finish. {cure} What was fetched is kept.")


def _python(version: Path) -> Path:
    return version / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def _ensemble(version: Path) -> list[str]:
    return [str(_python(version)), "-P", "-m", "ensemble"]


@contextlib.contextmanager
def _lock(path: Path, patience_s: float = 0) -> Iterator[bool]:
    """Whether this process got the lock. SQLite's works on every system, and ends with its holder."""
    with contextlib.closing(sqlite3.connect(path, timeout=patience_s)) as holder:
        with contextlib.suppress(sqlite3.OperationalError):
            holder.execute("BEGIN IMMEDIATE")
        yield holder.in_transaction


def _say(text: str) -> None:
    print(text, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (SetUpError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("The set-up was stopped. Open Ensemble again to go on with it.")
