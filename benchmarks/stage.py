"""Five simulated watches and an open console, for the benchmarks that run whole rooms."""

import contextlib
import json
import os
import tempfile
import threading
import time
from collections.abc import Iterator

import numpy as np
import psutil
from websockets.sync.client import connect

from ensemble import Recording, load_model, recognize
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.support.live import LiveRoom

TURN_S = 0.3
ROUND_S = 30 * TURN_S


@contextlib.contextmanager
def scratch_home() -> Iterator[str]:
    """Keep a benchmark's sessions out of the real history."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ENSEMBLE_HOME"] = folder
        yield folder


def parts() -> list[Recording]:
    """A round in which five players take turns, which can be played again and again."""
    wrist, rng = Wrist(0.45, 0.45, looseness=0.1), np.random.default_rng(0)
    scores = [
        [(0.4 + TURN_S * (5 * n + seat), GESTURES[n], 1) for n in range(6 - (seat > 2))]
        for seat in range(5)
    ]
    return [wrist.perform(score, ROUND_S, rng) for score in scores]


class Band:
    """Streams the parts at 100 Hz in batches of 20 ms, and notes when each batch was published."""

    def __init__(self, room: LiveRoom, players: int = 5) -> None:
        self.published: dict[tuple[int, int], float] = {}
        self._room, self._parts, self._playing = room, parts()[:players], True
        self._clients = [room.connect() for _ in self._parts]
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.start = time.time() + 0.1 + np.random.default_rng().uniform(0, 0.02)
        self._thread.start()

    def deciding(self) -> np.ndarray:
        """When each gesture's deciding sample was published, and how long after its accent."""
        found, model = [], load_model()
        for seat, part in enumerate(self._parts):
            count = 2 * (max(n for s, n in list(self.published) if s == seat) + 1)
            whole = Recording.at_rate(np.resize(part.acc.round(3), (count, 3)), 100)
            found += [
                (self.published[seat, round(g.decided * 100) // 2], g.decided - g.accent)
                for g in recognize(whole, model)
            ]
        return np.array(sorted(found))

    def stop(self) -> None:
        """Stop streaming."""
        self._playing = False
        self._thread.join()

    def _run(self) -> None:
        rows = [part.acc.round(3).reshape(-1, 2, 3).tolist() for part in self._parts]
        turn = 0
        while self._playing:
            batch, seat = divmod(turn, len(rows))
            message = json.dumps(
                {"t": batch / 50, "hz": 100, "acc": rows[seat][batch % len(rows[seat])]}
            )
            time.sleep(max(self.start + turn * 0.02 / len(rows) - time.time(), 0))
            self.published[seat, batch] = time.time()
            self._clients[seat].mqtt.publish(
                f"ensemble/{self._room.name}/devices/w{seat}/motion", message
            )
            turn += 1


def open_console(room: LiveRoom) -> None:
    """Ask for the state fifteen times a second, as a page does, until the room stops."""

    def watch() -> None:
        with (
            contextlib.suppress(Exception),
            connect(room.url.replace("http", "ws") + "/api/live", proxy=None) as page,
        ):
            while True:
                page.send("")
                page.recv()
                time.sleep(0.066)

    threading.Thread(target=watch, daemon=True).start()


def usage(room: LiveRoom) -> tuple[float, float]:
    """The CPU seconds and the resident megabytes of the room, its broker and its sound process."""
    processes = [psutil.Process(room.process.pid), *room.children().values()]
    return sum(sum(p.cpu_times()[:2]) for p in processes), sum(
        p.memory_info().rss for p in processes
    ) / 1e6


def after(causes: np.ndarray, effects: np.ndarray, within_s: float = 0.25) -> np.ndarray:
    """For each cause the milliseconds until the next effect, or infinity if none came soon."""
    delays = (
        np.append(np.sort(effects), np.inf)[np.searchsorted(np.sort(effects), causes - 0.001)]
        - causes
    )
    return np.where(delays < within_s, 1000 * delays, np.inf)


def spread(ms: np.ndarray) -> str:
    """The median and the 99th percentile, in which a lost note counts as endlessly late."""
    median, slowest = np.quantile(np.where(np.isnan(ms), np.inf, ms), [0.5, 0.99], method="higher")
    lost = f"{np.sum(~np.isfinite(ms))} of {len(ms)} lost or late"
    return f"median {median:.2f} ms, 99th {slowest:.2f} ms, {lost}"
