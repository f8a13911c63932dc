"""How long the launcher takes to set up, and then to start. See docs/engineers/performance.md."""

import subprocess
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.corpus import publish
from benchmarks.stage import scratch_home
from tests.support.launcher import Download
from tests.support.live import FREE_PORTS, LaunchedRoom

WARM_STARTS = 3


def start_s(download: Download) -> tuple[float, float]:
    """The seconds from the click until the room plays, by the clock and of its processes' CPU."""
    began = time.monotonic()
    with LaunchedRoom(command=download.command, env=download.env) as room:
        seconds = time.monotonic() - began
        window = psutil.Process(room.process.pid)
        cpu = sum(sum(each.cpu_times()[:2]) for each in (window, *window.children(recursive=True)))
        room.post("/api/stop")
        assert room.process.wait(60) == 0
    return round(seconds, 1), round(cpu, 1)


def set_up_s(download: Download) -> float:
    """Asked for its help, the launcher sets up and starts no room."""
    began = time.monotonic()
    command = [*download.command, *FREE_PORTS, "--help"]
    subprocess.run(command, env=download.env, check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def forget_what_was_compiled(download: Download) -> None:
    """Leave the installation as it would be without `ensemble prepare`."""
    for suffix in ("pyc", "nbc", "nbi"):
        for path in download.version.rglob(f"*.{suffix}"):
            path.unlink()


def main() -> None:
    """Each start is of the same installation, and the first has an empty home folder."""
    with scratch_home() as scratch:
        download = Download(Path(scratch))
        download.env["ENSEMBLE_HOME"] = str(Path(scratch) / "home")
        set_up, first = set_up_s(download), start_s(download)
        warm = [start_s(download) for _ in range(WARM_STARTS)]
        size = sum(path.lstat().st_size for path in download.version.rglob("*"))
        forget_what_was_compiled(download)
        unprepared = start_s(download)
    figures = {
        "set-up, s": round(set_up),
        "installed, MB": round(size / 1e6),
        "first start, s by the clock and of CPU": first,
        "warm starts": warm,
        "first start over the median warm one": (first / np.median(warm, axis=0)).round(2).tolist(),
        "first start with nothing prepared": unprepared,
    }
    publish("starting", figures)


if __name__ == "__main__":
    main()
