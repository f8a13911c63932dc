"""The memory and the time that reading takes, beside the first release. See docs/engineers/recordings.md."""

import gzip
import json
import os
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import release
from benchmarks.corpus import publish
from benchmarks.stage import scratch_home
from ensemble.activities.walk.simulator import walker
from ensemble.motion.recording import G
from tests.motion.formats import monitors

ROWS = 1_500_000
_MEASURE = """
import psutil, sys
from ensemble import read_recording
before = psutil.Process().memory_info().rss
found = read_recording(sys.argv[1])
peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
own = found.t.nbytes + found.acc.nbytes + (0 if found.gyro is None else found.gyro.nbytes)
print(round((peak - before) / own, 1))
"""


def files(folder: Path) -> Iterator[Path]:
    """The same samples in each kind of file. The wordy kinds have fewer, to stay within the limit."""
    counts = monitors.counts(ROWS)
    cells = [f"{x:.4f},{y:.4f},{z:.4f}" for x, y, z in (counts / 256).tolist()]
    plain = "t,ax,ay,az\n" + "".join(f"{n / 100},{row}\n" for n, row in enumerate(cells))
    coarse = "t (s),ax,ay,az\n" + "".join(f"{n // 100},{row}\n" for n, row in enumerate(cells))
    takes = "".join(f"a,{n // 500},{n % 500 / 100},{row}\n" for n, row in enumerate(cells))
    records = [
        {"sensor": "TotalAcceleration", "time": str(n / 100), "x": x, "y": y, "z": z}
        for n, (x, y, z) in enumerate(row.split(",") for row in cells[: ROWS // 2])
    ]
    kinds = {
        "plain.csv": plain.encode(),
        "plain.csv.gz": gzip.compress(plain.encode(), 1),
        "coarse times and a gap.csv": coarse.replace(cells[9], ",,", 1).encode(),
        "takes.csv": f"label,take,t,ax,ay,az\n{takes}".encode(),
        "sensor logger.json": json.dumps(records).encode(),
        "a.cwa": monitors.cwa(counts),
        "a.bin": monitors.geneactiv(counts),
        "a.gt3x": monitors.gt3x(monitors.log(counts)),
    }
    for name, data in kinds.items():
        (folder / name).write_bytes(data)
        yield folder / name
    with zipfile.ZipFile(folder / "export.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("Accelerometer.csv", plain)
    yield folder / "export.zip"


def write_days(path: Path, days: float) -> None:
    """Hours of ten minutes' walking and fifty of sitting, with times written out as an Axivity does."""
    acc = (
        np.concatenate(
            [walker(600)[0].acc, np.random.default_rng(0).normal([0, 3, 9.3], 0.15, (300_000, 3))]
        )
        / G
    )
    hour = "".join(
        f"DATE:{n // 6000:02}:{n % 6000 / 100:06.3f},{x:.3f},{y:.3f},{z:.3f}\n"
        for n, (x, y, z) in enumerate(acc.tolist())
    )
    with path.open("w") as file:
        for n in range(round(24 * days)):
            file.write(hour.replace("DATE", f"2026-03-{n // 24 + 2:02} {n % 24:02}"))


def run(arguments: list[object], env: dict[str, str]) -> subprocess.CompletedProcess[str]:
    """Python, with the version of Ensemble that `env` gives it."""
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | env, capture_output=True, text=True)


def picture_s(path: Path, env: dict[str, str]) -> float:
    """The whole command's time."""
    began = time.monotonic()
    arguments = ["-m", "ensemble", "day", "picture", path, "--out", path.with_suffix(".png")]
    run(arguments, env).check_returncode()
    return round(time.monotonic() - began, 1)


def main() -> None:
    """With `memory` or `week` as an argument, only that is measured."""
    versions, parts = {"now": {}, "release": release.environment()}, sys.argv[1:]
    figures: dict[str, object] = {}
    with scratch_home() as home:
        for path in files(Path(home)) if parts != ["week"] else ():
            figures[f"{path.name}: peak memory over the samples' own"] = {
                name: run(["-c", _MEASURE, path], env).stdout.strip() or "not read"
                for name, env in versions.items()
            }
        if parts != ["memory"]:
            for days in (0.05, 7):  # The short one has each version compile what it needs.
                write_days(path := Path(home) / "days.csv", days)
                seconds = {name: picture_s(path, env) for name, env in versions.items()}
            figures["the picture of a week at 100 Hz, s"] = seconds
    publish("reading", figures)


if __name__ == "__main__":
    main()
