"""SensorSpot over MQTT and SensaGram over UDP, which send one Android sample to a message."""

from typing import Annotated

import msgspec
import numpy as np

from ensemble.links.devices.app import BREAK_S, Advice, App, no_acceleration
from ensemble.links.wire import Motion, Said
from ensemble.motion.recording import GAP_S, Recording

_BATCH_S = 0.015


class SensorSample(msgspec.Struct):
    """One sample, timed in ns on Android's sensor clock."""

    type: str
    timestamp: Annotated[float, msgspec.Meta(ge=0, le=1e19)]
    values: list[Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]]


class SensorSpot(App):
    """Gathers one phone's samples into short batches."""

    def __init__(self) -> None:
        self._rows: list[list[float]] = []
        self._gyro: list[float] = []
        self._last_t = self._sent_t = self._gyro_t = -np.inf
        self._period_s = 0.0
        self._instead = ""
        """A sensor that comes while the accelerometer does not."""

    @property
    def advice(self) -> Advice | None:
        """What to switch on, if it sends only other sensors."""
        cure = "Switch on the app's accelerometer."
        return no_acceleration([self._instead], cure) if self._instead else None

    def feed(self, sample: SensorSample) -> list[Said]:
        """The room's messages for one of the app's."""
        t = sample.timestamp / 1e9
        if sample.type == "android.sensor.gyroscope" and len(sample.values) >= 3:
            self._gyro = np.degrees(sample.values[:3]).tolist()
            self._gyro_t = t
        if sample.type != "android.sensor.accelerometer" or len(sample.values) < 3:
            if abs(t - self._last_t) > BREAK_S:
                self._instead = sample.type
            return []
        self._instead = ""
        if abs(t - self._gyro_t) > GAP_S:
            self._gyro = []
        step = t - self._last_t
        self._last_t = t
        if 0 < step < 2 * GAP_S:
            weight = 0.1 if self._period_s else 1
            self._period_s += (step - self._period_s) * weight
        else:
            self._rows = []
            self._sent_t = -np.inf
            self._period_s = 0.0
        self._rows.append([t, *sample.values[:3], *(self._gyro or [0, 0, 0])])
        if t - self._sent_t < _BATCH_S and len(self._rows) < 50:
            return []
        self._sent_t = t
        return [self._take_batch()]

    def _take_batch(self) -> Motion:
        rows = np.array(self._rows)
        self._rows = []
        gyro = rows[:, 4:] if self._gyro else None
        period_s = self._period_s or 0.02
        hz = round(float(np.clip(1 / period_s, 1, 1000)), 1)
        return Motion.of(Recording(rows[:, 0], rows[:, 1:4], gyro), hz)
