"""From the start of a real movement to its sound, through the broker and JACK, for each way.

Three watches send the same real exercise in real time. Strokes and reach sound on the left, and
gestures on the right, so that their quiet voice can be heard by itself. Every note is a click.
"""

import json
import multiprocessing
import os
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.corpus import publish, takes_of
from benchmarks.stage import open_console, scratch_home
from benchmarks.strokes import SLACK_S, Stream, baseline, streams
from ensemble import save_model, train
from ensemble.gestures.ways import USUAL_STEPS, step_names
from tests.support.live import LiveRoom, jack

RATE, BLOCK = 48_000, 128
PLAYED = ("s2_elbow_flexion", "s3_shoulder_abduction", "s2_prone_forearm_raise", "s3_elbow_flexion")
TAUGHT, REPETITIONS = 3, 7
"""The first three repetitions are the takes, and the next seven are played."""
STARTS_S = {"strokes": 0.0, "gestures": 0.013, "reach": 2.427}
CLICK, VOICE = 0.01, 0.001
"""The steps from one sample to the next, and the level, at which each is heard."""


def listen(server: str, seconds: float, heard: multiprocessing.Queue) -> None:
    """A JACK client of its own, which keeps both sides and when each block would leave the card."""
    import jack as library

    client = library.Client("listener", servername=server, no_start_server=True)
    ports, blocks = [client.inports.register(side) for side in "lr"], []

    @client.set_process_callback
    def process(_frames: int) -> None:
        blocks.append((time.time() + BLOCK / RATE, *(port.get_array().copy() for port in ports)))

    with client:
        for ours, port in zip(
            client.get_ports("ensemble", is_output=True, is_audio=True), ports, strict=True
        ):
            client.connect(ours, port)
        time.sleep(seconds)
    times, left, right = zip(*blocks, strict=True)
    each_sample = (np.array(times)[:, None] + np.arange(BLOCK) / RATE).ravel()
    heard.put((each_sample, np.concatenate(left), np.concatenate(right)))


def write_setup(folder: Path, stream: Stream) -> Path:
    """A seat for each way, with gestures that this person has taught."""
    takes = [t for t in takes_of("rehab/uci_physio", stream.name[:2]) if int(t.take) <= TAUGHT]
    save_model(model := train(takes), folder / "model")
    names = {"strokes": ["stroke"], "reach": step_names(USUAL_STEPS), "gestures": model.labels}
    text = 'mode = "free"\n'
    for way, notes in names.items():
        sounds = ", ".join(f'"{note}" = "claves"' for note in notes)
        text += f'[[players]]\ndevice = "{way}"\nplays = "{way}"\nmodel = "model"\nvolume = 1\n'
        text += f"pan = {1 if way == 'gestures' else -1}\nsounds = {{{sounds}}}\n"
    (folder / "s.toml").write_text(text)
    return folder / "s.toml"


def send(room: LiveRoom, stream: Stream, since: float, until: float) -> tuple[float, dict]:
    """Publish each sample as it is sensed. Give the time of the stream's zero, and of each message."""
    part = stream.recording[(stream.recording.t >= since) & (stream.recording.t < until)]
    clients, sent = {way: room.connect() for way in STARTS_S}, defaultdict(list)
    due = sorted(
        (t + late_s, way, n) for way, late_s in STARTS_S.items() for n, t in enumerate(part.t)
    )
    zero = time.time() + 0.1 - since
    for at, way, n in due:
        sample = {
            "t": part.t[n],
            "hz": 25,
            "acc": [part.acc[n].tolist()],
            "gyro": [part.gyro[n].tolist()],
        }
        time.sleep(max(zero + at - time.time(), 0))
        sent[way].append(time.time())
        clients[way].mqtt.publish(f"ensemble/main/devices/{way}/motion", json.dumps(sample))
    return zero, sent


def first_after(times: np.ndarray, since: float, until: float = np.inf) -> float:
    """The first of these times in a stretch, or infinity if there is none."""
    within = times[(times >= since) & (times < until)]
    return float(within[0]) if len(within) else np.inf


def play(stream: Stream, folder: Path, env: dict[str, str], found: dict[str, list[float]]) -> None:
    """Play one exercise in all three ways, and add each repetition's delays."""
    repetitions = stream.repetitions[TAUGHT : TAUGHT + REPETITIONS]
    since, until = stream.repetitions[TAUGHT - 1][1] + 0.3, repetitions[-1][1] + 0.5
    spawn = multiprocessing.get_context("spawn")
    with LiveRoom(write_setup(folder, stream), "--audio", "jack", env=env) as room:
        heard = spawn.Queue()
        spawn.Process(
            target=listen, args=(env["JACK_DEFAULT_SERVER"], until - since + 9, heard)
        ).start()
        open_console(room)
        time.sleep(5)
        zero, sent = send(room, stream, since, until)
        at, left, right = heard.get()
        taken = {way: np.array([note["sounds_at"] for note in room.notes(way)]) for way in STARTS_S}
    for way, side in (("strokes", left), ("reach", left), ("gestures", right)):
        clicking = at[1:][np.abs(np.diff(side)) > CLICK]
        for start, end, _ in repetitions:
            began, ends = (zero + STARTS_S[way] + t for t in (start, end))
            note = first_after(taken[way], began - SLACK_S, ends + SLACK_S)
            sound = first_after(clicking, note)
            found[f"{way}: the note"].append(sound - began)
            if np.isfinite(note) and first_after(clicking, note - 0.02) == sound:
                deciding = max(moment for moment in sent[way] if moment < note)
                found[f"{way}: the software's share"].append(sound - deciding)
            if (
                way == "gestures"
                and first_after(at[np.abs(side) > VOICE], began - 0.4) > began - SLACK_S
            ):
                found["gestures: the quiet voice"].append(
                    first_after(at[np.abs(side) > VOICE], began - SLACK_S, ends) - began
                )
    notes = baseline(stream.recording)
    found["baseline strokes, with no broker or sound"] += [
        first_after(notes, start - SLACK_S, end) - start for start, end, _ in repetitions
    ]


def main() -> None:
    """A repetition that made no sound counts as the slowest."""
    found: dict[str, list[float]] = defaultdict(list)
    with scratch_home() as folder, jack(f"answer{os.getpid()}", BLOCK) as env:
        for stream in streams("uci_physio"):
            if stream.name in PLAYED:
                play(stream, Path(folder), env, found)
    figures = {}
    for name, delays in sorted(found.items()):
        low, median, high = 1000 * np.quantile(delays, [0.1, 0.5, 0.9], method="nearest")
        sounded = f"{np.isfinite(delays).sum()} of {len(delays)}"
        figures[name] = f"median {median:.1f} ms, 10th to 90th {low:.1f} to {high:.1f}; {sounded}"
    publish("answer", figures)


if __name__ == "__main__":
    main()
