"""Whether changing instrument in play breaks the sound, through JACK. See docs/engineers/sound.md.

A band and a player go on throughout. In every other stretch, the player's instrument changes twice
a second. The stretches between are the baseline.
"""

import multiprocessing
import os
import time
from itertools import cycle

import numpy as np

from benchmarks.answer import BLOCK, listen
from benchmarks.corpus import publish
from benchmarks.stage import scratch_home
from ensemble.music.sounds import INSTRUMENTS
from tests.activities.song.arms import lifts
from tests.support.live import LiveRoom, jack

STRETCHES, STEPS, STEP_S, SETTLES_S = 6, 12, 0.5, 8
SECONDS = SETTLES_S + STRETCHES * STEPS * STEP_S + 3


def play(room: LiveRoom) -> list[float]:
    """Keep the music going, and give the times between the stretches."""
    room.client.stream("arm", lifts(np.arange(1, SECONDS, 1.1)))
    room.post("/api/songs/play", song="greensleeves", how="along")
    time.sleep(SETTLES_S)
    instruments, edges = cycle(INSTRUMENTS), [time.time()]
    for stretch in range(STRETCHES):
        for _ in range(STEPS):
            if stretch % 2:
                change = {"instrument": next(instruments)}
                room.http.patch("/api/seats/0", json=change).raise_for_status()
            time.sleep(STEP_S)
        edges.append(time.time())
    return edges


def main() -> None:
    """A block has dropped out if it is silent, or the same as the one before."""
    spawn = multiprocessing.get_context("spawn")
    with (
        scratch_home(),
        jack(f"dropouts{os.getpid()}", BLOCK) as env,
        LiveRoom("--audio", "jack", env=env) as room,
    ):
        heard = spawn.Queue()
        spawn.Process(target=listen, args=(env["JACK_DEFAULT_SERVER"], SECONDS, heard)).start()
        edges = play(room)
        at, left, _ = heard.get()
    blocks, stretch = left.reshape(-1, BLOCK), np.digitize(at[::BLOCK], edges) - 1
    dropped = ~blocks.any(axis=1) | (blocks == np.roll(blocks, 1, axis=0)).all(axis=1)
    figures = {}
    for name, first in (("while instruments change", 1), ("baseline: while they do not", 0)):
        during = np.isin(stretch, range(first, STRETCHES, 2))
        figures[name] = f"{dropped[during].sum()} of {during.sum()} blocks dropped out"
    publish("dropouts", figures)


if __name__ == "__main__":
    main()
