"""How long the loop that makes notes stands still. See docs/engineers/performance.md."""

import contextlib
import http.client
import os
import statistics
import threading
import time
from collections.abc import Callable

from benchmarks import release
from benchmarks.corpus import publish
from benchmarks.stage import scratch_home
from tests.support.live import LiveRoom, until

PEER = "978755d"
TIMES = 5
SONG = "amazing-grace"


def longest_wait_ms(room: LiveRoom, action: Callable[[], object]) -> float:
    """The slowest answer to a trivial request, which that loop serves, during an action."""
    waits, done = [], threading.Event()

    def probe() -> None:
        line = http.client.HTTPConnection(room.url.removeprefix("http://"))
        with contextlib.closing(line):
            while not done.wait(0.002):
                began = time.perf_counter()
                line.request("GET", "/api/computer")
                line.getresponse().read()
                waits.append(time.perf_counter() - began)

    prober = threading.Thread(target=probe)
    prober.start()
    until(lambda: waits)
    action()
    time.sleep(0.3)
    done.set()
    prober.join()
    return 1000 * max(waits[1:])


def actions(room: LiveRoom) -> dict[str, Callable[[], object]]:
    """Each returns once the room has done it."""

    def said_after(words: str, action: Callable[[], object]) -> None:
        before = room.said.count(words)
        action()
        until(lambda: room.said.count(words) > before, 60)

    def switch_phones() -> None:
        for on in (True, False):
            room.post("/api/computer/phones", on=on)

    return {
        "nothing, for 2 s": lambda: time.sleep(2),
        "changing speakers": lambda: said_after(
            "No sound card", lambda: room.post("/api/sound", output="none")
        ),
        "letting phones join, and no longer": switch_phones,
        "the sound process is killed": lambda: said_after(
            "sound is back", room.child("sound").kill
        ),
        "the broker is killed": lambda: said_after("broker is back", room.child("broker").kill),
        "starting a song": lambda: room.post("/api/songs/play", song=SONG),
    }


def main() -> None:
    """Take turns between the two rooms, so that both meet the same load."""
    LiveRoom.patience_s = 400  # A release compiles its recogniser at its first start.
    waits: dict[str, list[float]] = {}
    with contextlib.ExitStack() as stack:
        rooms = {}
        for name, folder in (("Ensemble", None), (PEER, release.folder(PEER))):
            stack.enter_context(scratch_home())
            env = os.environ | (release.environment(PEER) if folder else {})
            rooms[name] = stack.enter_context(LiveRoom(env=env, cwd=folder))
        for title in actions(rooms[PEER]):
            for _ in range(TIMES):
                for name, room in rooms.items():
                    wait = longest_wait_ms(room, actions(room)[title])
                    waits.setdefault(f"ms, {title}, {name}", []).append(wait)
    publish(
        "stalls",
        {
            title: f"median {statistics.median(each):.0f}, worst {max(each):.0f}"
            for title, each in waits.items()
        },
    )


if __name__ == "__main__":
    main()
