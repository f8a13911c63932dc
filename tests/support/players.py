"""Watches that play real recordings, at their wire protocol."""

import functools
import json
import threading
import time

import numpy as np

from benchmarks.corpus import DATA
from ensemble import read_takes

HZ, _BATCH = 50, 5


def shake(hz=HZ, turns_hz=4.0):
    """A second and a half of shaking a watch."""
    t = np.arange(round(1.5 * hz)) / hz
    return np.array([0, 0, 9.8]) + np.outer(np.sin(2 * np.pi * turns_hz * t), [7, 2, 1])


@functools.cache
def repetitions(person, exercise):
    """One of spar's people doing an exercise again and again: rows of acceleration and rotation."""
    takes = read_takes(DATA / "rehab/spar" / f"{person}.csv.gz")
    own = [take.recording for take in takes if take.label == exercise]
    return [np.hstack([each.acc, each.gyro]) for each in own]


class Wearer:
    """A watch that holds its last pose until it is given a movement."""

    def __init__(self, room, device, pose=(0, 0, 9.8)):
        self.device = device
        self._topic = f"ensemble/main/devices/{device}"
        self._client = room.connect(f"{self._topic}/buzz")
        self._coming, self._pose, self._open = [], [*pose[:3], 0, 0, 0], True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        room.callback(self.close)

    @property
    def moving(self):
        return bool(self._coming)

    @property
    def buzzed(self):
        return len(self._client.heard)

    def move(self, *movements):
        for rows in movements:
            self._coming += np.pad(rows, ((0, 0), (0, 6 - rows.shape[1]))).round(3).tolist()

    def rest(self, seconds):
        pose = (self._coming or [self._pose])[-1]
        self._coming += [[*pose[:3], 0, 0, 0]] * round(seconds * HZ)

    def stop(self):
        self._coming = []

    def close(self):
        self._open = False
        self._thread.join()

    def _run(self):
        start, sent = time.monotonic(), 0
        while self._open:
            time.sleep(max(start + (sent + _BATCH) / HZ - time.monotonic(), 0))
            rows, self._coming[:_BATCH] = self._coming[:_BATCH], []
            self._pose = [*(rows or [self._pose])[-1][:3], 0, 0, 0]
            rows += [self._pose] * (_BATCH - len(rows))
            acc, gyro = [row[:3] for row in rows], [row[3:] for row in rows]
            message = {"t": sent / HZ, "hz": HZ, "acc": acc, "gyro": gyro}
            self._client.mqtt.publish(f"{self._topic}/motion", json.dumps(message))
            sent += _BATCH
