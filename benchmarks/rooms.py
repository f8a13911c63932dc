"""How many rooms of five a machine holds over one Mosquitto. See docs/engineers/clinic.md."""

import contextlib
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.corpus import publish
from benchmarks.stage import Band, after, scratch_home, spread
from tests.support.live import LiveRoom, free_port, mosquitto

SECONDS = 60


def main() -> None:
    """Add rooms until the 99th percentile, from deciding sample to the note's arrival, has doubled."""
    figures, port, playing, first = {}, free_port(), [], None
    with (
        scratch_home() as folder,
        mosquitto(Path(folder), port) as broker,
        contextlib.ExitStack() as stack,
    ):
        for count in range(1, 13):
            room = stack.enter_context(
                LiveRoom("--broker", f"127.0.0.1:{port}", "--mode", "free", name=f"room{count}")
            )
            arrivals = []
            room.connect(f"ensemble/{room.name}/notes").mqtt.on_message = lambda *_, a=arrivals: (
                a.append(time.time())
            )
            playing.append((band := Band(room), arrivals))
            stack.callback(band.stop)
            time.sleep(2)
            began, cpu = time.time(), sum(psutil.Process(broker.pid).cpu_times()[:2])
            time.sleep(SECONDS)
            share = (sum(psutil.Process(broker.pid).cpu_times()[:2]) - cpu) / SECONDS
            delays = []
            for each, heard in playing:
                published = each.deciding()[:, 0]
                delays += list(
                    after(
                        published[(published > began) & (published < began + SECONDS - 1)],
                        np.array(heard),
                    )
                )
            figures[f"{count} rooms"] = (
                f"{spread(np.array(delays))}; Mosquitto {share:.1%} of a core"
            )
            slowest = np.quantile(delays, 0.99, method="higher")
            first = first or slowest
            if np.isinf(slowest) or slowest > 2 * first:
                break
    publish("rooms", figures)


if __name__ == "__main__":
    main()
