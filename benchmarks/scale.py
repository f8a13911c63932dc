"""A report over many sessions. See docs/engineers/performance.md."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np

from benchmarks.corpus import publish
from benchmarks.stage import scratch_home
from ensemble import Recording
from ensemble.activities.progress.measuring import measured_visits
from ensemble.motion.recording import G
from ensemble.store.database import opened
from ensemble.store.people import find_person
from ensemble.store.writer import Writer
from tests.support.live import ENSEMBLE


def run(*arguments: object) -> tuple[float, int]:
    """A command's seconds and its peak megabytes."""
    began = time.monotonic()
    process = subprocess.Popen([*ENSEMBLE, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0
    return round(time.monotonic() - began, 1), round(used.ru_maxrss / 1000)


def keep_sessions(name: str, count: int) -> None:
    """Sessions of five minutes, each with 200 notes, and measured as a room's are when it closes."""
    rng, writer = np.random.default_rng(0), Writer()
    with opened() as db:
        person = find_person(db, name, create=True).id
    for n in range(count):
        key, start = f"{name}{n}", 1.7e9 + n * 86_400
        writer.session(key, start, 0)
        writer.wearer(key, key, "watch", start, person)
        writer.motion(
            key, 0, start, Recording.at_rate(rng.normal([0, 0, G], 0.2, (30_000, 3)), 100)
        )
        for t in start + np.arange(200) * 1.5:
            note = {
                "gesture": "flick_up",
                "strength": rng.random(),
                "moved_at": t,
                "off_s": rng.normal(0, 0.04),
                "period_s": 0.6,
                "tempo": 100,
                "confidence": 1,
                "pitch": 60,
                "sounds_at": t,
                "instrument": "piano",
                "sound": "piano",
                "seat": 0,
                "volume": 0.8,
                "pan": 0.5,
            }
            writer.event(key, t, "note", note)
        if n % 20 == 0:
            writer.settle()
    writer.close()
    with opened() as db:
        measured_visits(db, person=person)


def main() -> None:
    """Time each at two lengths."""
    figures = {}
    with scratch_home() as home:
        folder = Path(home)
        for count in (20, 200):
            keep_sessions(f"p{count}", count)
            figures[f"report over {count} sessions: seconds, MB"] = run(
                "report", "--person", f"p{count}", "--out", folder / "r.html"
            )
    publish("scale", figures)


if __name__ == "__main__":
    main()
