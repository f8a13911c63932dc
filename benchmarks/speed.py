"""Latency, teaching and start-up, each beside its baseline. See docs/engineers/performance.md."""

import multiprocessing
import os
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np

from benchmarks.corpus import publish
from benchmarks.stage import Band, after, open_console, parts, scratch_home, spread
from ensemble import Take, load_model, train
from ensemble.gestures import dtw
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.gestures.simulated import lesson
from tests.support.live import ENSEMBLE, Client, LiveRoom, free_port, jack, mosquitto

BLOCK_S, SECONDS = 128 / 48_000, 45


def listen(server: str, seconds: float, onsets: multiprocessing.Queue) -> None:
    """A JACK client of its own, which notes when each sound's first sample would leave the card."""
    import jack as client_library

    client, found = (
        client_library.Client("listener", servername=server, no_start_server=True),
        [0.0],
    )
    port = client.inports.register("in")

    @client.set_process_callback
    def process(_frames: int) -> None:
        now, loud = time.time(), np.abs(port.get_array()) > 0.02
        if now - found[-1] > 0.12 and loud.any():
            found.append(now + BLOCK_S + loud.argmax() / 48_000)

    with client:
        client.connect(client.get_ports("ensemble", is_output=True, is_audio=True)[0], port)
        time.sleep(seconds)
    onsets.put(found[1:])


def bare_player(server: str, port: int, seconds: float) -> None:
    """The least that could do the job: each MQTT message has the next audio callback write a click."""
    import jack as client_library

    client, due = client_library.Client("ensemble", servername=server, no_start_server=True), []
    out = client.outports.register("out")

    @client.set_process_callback
    def process(_frames: int) -> None:
        out.get_array()[:] = 0.5 if due else 0
        due.clear()

    with client:
        Client(port, "echo").mqtt.on_message = lambda *_: due.append(True)
        time.sleep(seconds)


def bare_ms(server: str, folder: Path) -> np.ndarray:
    """From publishing to the first audio sample, through Mosquitto and the bare player."""
    spawn, port, sent = multiprocessing.get_context("spawn"), free_port(), []
    heard, rng = spawn.Queue(), np.random.default_rng(0)
    with mosquitto(folder, port):
        (player := spawn.Process(target=bare_player, args=(server, port, 32))).start()
        time.sleep(4)
        spawn.Process(target=listen, args=(server, 25, heard)).start()
        time.sleep(4)
        client = Client(port)
        for _ in range(100):
            time.sleep(rng.uniform(0.15, 0.2))
            sent.append(time.time())
            client.mqtt.publish("echo", "x" * 100)
        onsets = np.array(heard.get())
        player.join()
    return after(np.array(sent), onsets)


def recogniser_ms() -> np.ndarray:
    """The time that a deciding batch takes in the recogniser alone."""
    times = []
    for part in parts() * 4:
        listener = load_model().listener()
        for start in range(0, len(part), 2):
            began = time.perf_counter()
            if listener.feed(part[start : start + 2]):
                times.append(1000 * (time.perf_counter() - began))
    return np.array(times)


def whole_room(folder: Path) -> dict[str, object]:
    """Five players in free mode on short sounds, with the console open and the store on."""
    sounds = ", ".join(f'{gesture} = "claves"' for gesture in GESTURES)
    (folder / "s.toml").write_text(
        'mode = "free"\n' + f"[[players]]\npan = 0\nfollow = false\nsounds = {{{sounds}}}\n" * 5
    )
    spawn, name = multiprocessing.get_context("spawn"), f"bench{os.getpid()}"
    with jack(name, 128) as env:
        bare = bare_ms(name, folder)
        LiveRoom().close()
        began = time.monotonic()
        with LiveRoom(folder / "s.toml", "--audio", "jack", env=env) as room:
            start_s, heard = time.monotonic() - began, spawn.Queue()
            spawn.Process(target=listen, args=(name, SECONDS + 8, heard)).start()
            time.sleep(5)
            open_console(room)
            band = Band(room)
            time.sleep(SECONDS)
            band.stop()
            onsets, taken = (
                np.array(heard.get()),
                np.array([note["sounds_at"] for note in room.notes()]),
            )
    published, gesture_s = band.deciding().T
    total, to_room = after(published, onsets), after(published, taken)
    return {
        "notes heard, of those decided": f"{np.isfinite(total).sum()} of {len(total)}",
        "deciding sample to first audio sample": spread(total),
        "  publisher, broker and the room's socket": spread(to_room),
        "  recogniser, measured alone": spread(recogniser_ms()),
        "  recogniser, pipe, wait for a block, and the block": spread(total - to_room),
        "baseline: a bare MQTT client and audio callback": spread(bare),
        "the median, as a multiple of the baseline's": round(np.median(total) / np.median(bare), 2),
        "the gesture itself, from accent to decision": spread(1000 * gesture_s),
        "seconds until the room plays": round(start_s, 1),
    }


def dtw_features() -> str:
    """27 pairs of 80 points with no band, which dtaidistance gets in one call to its C code."""
    from dtaidistance import dtw as peer

    curves = np.random.default_rng(0).normal(size=(10, 80, 3)).astype(np.float32)
    series = [np.ascontiguousarray(curves[:, :, axis], np.float64) for axis in range(3)]

    def theirs() -> list:
        return [
            peer.distance_matrix_fast(s, block=((0, 1), (1, 10)), compact=True, parallel=False)
            for s in series
        ]

    def ours() -> np.ndarray:
        return dtw.axis_distances(curves[0], curves[1:])

    np.testing.assert_allclose(ours(), np.transpose(theirs()), rtol=1e-4)
    us = [1e6 * min(timeit.repeat(f, number=100, repeat=5)) / 100 for f in (ours, theirs)]
    return f"{us[0]:.0f} µs against dtaidistance's {us[1]:.0f} µs: {us[1] / us[0]:.0f} times faster"


def fastest_s(*command: str) -> float:
    """A command's time on a warm machine."""
    return round(
        min(
            timeit.repeat(
                lambda: subprocess.run(command, capture_output=True, check=True), number=1, repeat=5
            )
        ),
        2,
    )


def teaching_s(takes: list[Take]) -> float:
    """The time that training takes once torch is loaded."""
    return round(min(timeit.repeat(lambda: train(takes), number=1, repeat=2)), 1)


def main() -> None:
    """Measure everything."""
    with scratch_home() as folder:
        figures = whole_room(Path(folder))
    figures |= {
        "27 DTW features": dtw_features(),
        "seconds to teach nine gestures, and with a gyroscope": [
            teaching_s(lesson(Wrist(gyroscope=gyroscope))) for gyroscope in (False, True)
        ],
        "seconds for --help, and for a bare Python": [
            fastest_s(*ENSEMBLE, "--help"),
            fastest_s(sys.executable, "-c", ""),
        ],
    }
    publish("speed", figures)


if __name__ == "__main__":
    main()
