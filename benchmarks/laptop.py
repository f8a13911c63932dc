"""Five real players on a slow laptop, beside the first release. See docs/engineers/performance.md."""

import contextlib
import json
import os
import signal
import threading
import time
from collections.abc import Iterator

import numpy as np
import psutil

from benchmarks import release
from benchmarks.corpus import join, publish, takes_of
from benchmarks.stage import open_console, scratch_home
from ensemble import Recording
from ensemble.motion.resample import resample
from tests.support.live import LiveRoom, jack

PLAYERS = ("s26", "s27", "s28", "s29", "s31")
SECONDS = 30
_WARM_S = 4


def movements() -> list[np.ndarray]:
    """Each player's swipes and circles, end to end at 100 Hz, in batches of 20 ms."""
    parts = []
    for seed, person in enumerate(PLAYERS):
        takes = takes_of("gestures/gyronics", person)
        known = [take for take in takes if take.label.startswith(("swipe", "circle"))]
        stream: Recording = join(known, seed)[0]
        parts.append(resample(stream, 100)[: 100 * (_WARM_S + SECONDS)].round(3).reshape(-1, 2, 3))
    return parts


def play(room: LiveRoom, parts: list[np.ndarray]) -> threading.Thread:
    """Stream the parts in real time, each from a watch of its own."""
    clients = [room.connect() for _ in parts]
    turns = [
        (batch / 50 + seat / 250, seat, json.dumps({"t": batch / 50, "hz": 100, "acc": acc}))
        for seat, part in enumerate(parts)
        for batch, acc in enumerate(part.tolist())
    ]

    def run() -> None:
        start = time.monotonic()
        for due, seat, message in sorted(turns):
            time.sleep(max(start + due - time.monotonic(), 0))
            clients[seat].mqtt.publish(f"ensemble/main/devices/w{seat}/motion", message)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


@contextlib.contextmanager
def starved(pid: int) -> Iterator[None]:
    """Stop a process for 70 ms in every 80."""
    over = threading.Event()

    def run() -> None:
        while not over.wait(0.01):
            os.kill(pid, signal.SIGSTOP)
            time.sleep(0.07)
            os.kill(pid, signal.SIGCONT)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def session(env: dict[str, str], *, starve: bool) -> dict[str, float]:
    """The usual set-up, with the console open and the store on: its notes, cores and megabytes."""
    with scratch_home() as home, contextlib.ExitStack() as stack:
        env = env | {"ENSEMBLE_HOME": home, "PYTHONSAFEPATH": "1"}
        room = stack.enter_context(LiveRoom("--audio", "jack", env=env))
        open_console(room)
        playing = play(room, movements())
        time.sleep(_WARM_S)
        processes = {"room": psutil.Process(room.process.pid)} | {
            part: room.child(part) for part in ("sound", "broker")
        }
        before = {part: sum(p.cpu_times()[:2]) for part, p in processes.items()}
        notes_before = len(room.notes())
        with starved(room.process.pid) if starve else contextlib.nullcontext():
            playing.join()
        cores = {n: (sum(p.cpu_times()[:2]) - before[n]) / SECONDS for n, p in processes.items()}
        megabytes = sum(p.memory_info().rss for p in processes.values()) / 1e6
        return cores | {"notes": len(room.notes()) - notes_before, "MB": megabytes}


def main() -> None:
    """Run each version calmly, and then starved."""
    figures: dict[str, object] = {}
    cores = {}
    with jack(f"bench{os.getpid()}", 256) as env:
        for name, own in (("release", env | release.environment()), ("now", env)):
            calm, busy = session(own, starve=False), session(own, starve=True)
            parts = {part: round(calm[part], 3) for part in ("room", "sound", "broker")}
            cores[name] = sum(parts.values())
            figures[f"{name}: share of a core"] = f"{cores[name]:.3f}, of which {parts}"
            figures[f"{name}: resident MB"] = round(calm["MB"])
            figures[f"{name}: notes, stopped for 70 ms in 80"] = (
                f"{busy['notes']} of {calm['notes']}"
            )
    figures["CPU, as a share of the release's"] = round(cores["now"] / cores["release"], 2)
    publish("laptop", figures)


if __name__ == "__main__":
    main()
