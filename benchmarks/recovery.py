"""How long a room takes to recover from each fault. See docs/engineers/performance.md."""

import contextlib
import itertools
import json
import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.corpus import publish
from benchmarks.stage import Band, after, scratch_home, spread
from tests.support.cards import Computer, unplug
from tests.support.live import Client, LiveRoom, jack, until


def timed(fault: Callable[[], object], recovered: Callable[[], object]) -> float:
    """The seconds from a fault until its recovery."""
    began = time.monotonic()
    fault()
    until(recovered, 30, 0.005)
    return round(time.monotonic() - began, 2)


def told(room: LiveRoom, words: str) -> Callable[[], bool]:
    """Whether the room has said this since now."""
    before = room.said.count(words)
    return lambda: room.said.count(words) > before


def clock_jump(room: LiveRoom, jump_s: float) -> float:
    """The seconds from a jump of a watch's clock until the room follows it."""
    client, start, jumped = room.connect(), time.monotonic(), told(room, "jumped")
    for batch in range(500):
        time.sleep(max(start + batch / 50 - time.monotonic(), 0))
        message = {"t": 1000 + batch / 50 + jump_s * (batch >= 200), "hz": 50, "acc": [[0, 0, 9.8]]}
        client.mqtt.publish(f"ensemble/main/devices/jump{jump_s}/motion", json.dumps(message))
        if jumped():
            break
    return round(time.monotonic() - start - 4, 2)


def flood(port: int, seconds: float) -> None:
    """Up to 3,000 messages a second. A third hold 0.4 s of wild movement, and the rest are broken."""
    flooder, end = Client(port), time.monotonic() + seconds
    wild = np.random.default_rng(0).normal(0, 5, (20, 3)).round().tolist()
    for n in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
        batch = json.dumps({"t": 0.4 * n, "hz": 50, "acc": wild})
        for payload in ('{"t": NaN}', "[" * 2000, batch):
            flooder.mqtt.publish("ensemble/main/devices/flood/motion", payload)
        time.sleep(0.001)


def flooded(room: LiveRoom) -> dict[str, str]:
    """Four players' way to the room, alone and beside a fifth that floods."""
    band = Band(room, 4)
    time.sleep(30)
    began = time.time()
    # In this process, the flooder would delay the four before their messages had left.
    flooder = multiprocessing.get_context("spawn").Process(target=flood, args=(room.port, 30))
    flooder.start()
    flooder.join()
    band.stop()
    published = band.deciding()[:, 0]
    delays = after(
        published, [note["sounds_at"] for note in room.notes() if note["device"] != "flood"]
    )
    return {
        "to the room, calm": spread(delays[published < began]),
        "to the room, in a flood": spread(delays[published > began]),
    }


def card_away(away_s: float = 15, times: int = 3) -> dict[str, list[float]]:
    """Through PortAudio, the seconds from a card's return until a test sound comes out of it."""
    noticing, playing = [], []
    with scratch_home(), Computer() as computer:
        pulse = computer.pulse("desk")
        with LiveRoom("--audio", "auto", "--mode", "free", env=os.environ | computer.env) as room:
            for _ in range(times):
                gone_at = time.monotonic()
                noticing.append(timed(partial(unplug, pulse), told(room, "sound stopped")))
                time.sleep(max(gone_at + away_s - time.monotonic(), 0))
                pulse, back_at = computer.pulse("desk"), time.monotonic()
                heard = computer.listen("desk")
                while heard().max() < 0.01 and time.monotonic() < back_at + 60:
                    room.http.post("/api/sound/test")
                    time.sleep(0.05)
                playing.append(round(time.monotonic() - back_at, 2))
    return {
        "seconds to notice that a PortAudio card has gone": noticing,
        f"seconds until it is heard, after {away_s} s away": playing,
    }


def main() -> None:
    """Break one thing at a time. Given `card`, measure only the card that goes away."""
    if sys.argv[1:] == ["card"]:
        publish("recovery-card", card_away())
        return
    name = f"bench{os.getpid()}"
    with scratch_home(), contextlib.ExitStack() as stack:
        with jack(name) as env:
            room = stack.enter_context(LiveRoom("--audio", "jack", "--mode", "free", env=env))
            figures = flooded(room) | {
                "seconds, broker killed": timed(
                    room.child("broker").kill, told(room, "broker is back")
                ),
                "seconds, sound process killed": timed(
                    room.child("sound").kill, told(room, "sound is back")
                ),
                "seconds, watch reboots": clock_jump(room, -1000),
                "seconds, watch's clock steps back 3 s": clock_jump(room, -3),
                "seconds, watch's clock steps on": clock_jump(room, 3600),
            }
            noticed = told(room, "sound stopped")
        figures["seconds to notice that the sound card has gone"] = timed(lambda: None, noticed)
        back = told(room, "sound is back")
        with jack(name):
            figures["seconds, once it is back"] = timed(lambda: None, back)
    publish("recovery", figures | card_away())


if __name__ == "__main__":
    main()
