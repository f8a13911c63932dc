"""Half an hour of play with training and reports, beside an idle engine. Give minutes to change that."""

import os
import sys
import threading
import time

import numpy as np

from benchmarks.corpus import publish
from benchmarks.stage import Band, open_console, scratch_home, usage
from ensemble.clock import Clock
from ensemble.files import named
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.starter import simulated_set
from ensemble.sound.engine import Engine
from tests.support.live import LiveRoom, jack


def main(minutes: float = 30) -> None:
    """Both engines are clients of one JACK server, so both meet the same machine."""
    with scratch_home(), jack(f"bench{os.getpid()}", 128) as env:
        os.environ.update(env)
        SetFolder(named("sets", "soak")).merge(simulated_set(3, seed=2))
        idle, jobs, stop = Engine("jack", Clock(), None), [], threading.Event()
        idle.wait()
        with LiveRoom("--audio", "jack") as room:

            def work() -> None:
                while not stop.wait(45):
                    jobs.append(
                        room.http.post(
                            "/api/teach/train", json={"name": "soak"}, timeout=600
                        ).status_code
                    )
                    jobs.append(room.http.get("/api/report.html", timeout=600).status_code)

            open_console(room)
            band, memory = Band(room), []
            threading.Thread(target=work, daemon=True).start()
            idle.watch()
            late_before = np.array([room.state["sound"]["late_blocks"], idle.late_blocks])
            for _ in range(round(6 * minutes)):
                time.sleep(10)
                memory.append(usage(room)[1])
                idle.watch()
            late = np.array([room.state["sound"]["late_blocks"], idle.late_blocks]) - late_before
            stop.set()
            band.stop()
            notes, decided, restarts = (
                len(room.notes()),
                len(band.deciding()),
                room.said.count("sound stopped"),
            )
        idle.close()
    publish(
        "soak",
        {
            "minutes": minutes,
            "notes played, of those decided": f"{notes} of {decided}",
            "trainings and reports done, and failed": [
                jobs.count(200),
                len(jobs) - jobs.count(200),
            ],
            "dropouts, playing and idle": late.tolist(),
            "restarts of the sound": restarts,
            "resident MB in each sixth of the time": [
                round(part.mean()) for part in np.array_split(np.array(memory), 6)
            ],
        },
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
