"""The Sensor Logger app, on a phone or for an Apple Watch or Wear OS watch."""

from typing import Annotated, Any

import msgspec
import numpy as np

from ensemble.links.replay import batches
from ensemble.links.wire import BrokenMessageError, Heart, Motion, Said, Status
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Floats, G, Recording

_LEFT_WRIST = axes_matrix("-y,x,z")
_LATE_S, _WRONG_CLOCK_S = 1.5, 60
_BEST_FIRST = ("wristmotion", "totalacceleration", "accelerometer", "accelerometeruncalibrated")
_WRIST_FIELDS = [
    part + axis for part in ("acceleration", "gravity", "rotationRate") for axis in "XYZ"
]


class Reading(msgspec.Struct):
    """One sensor at one moment."""

    name: str
    time: Annotated[float, msgspec.Meta(ge=0, le=1e19)]
    values: dict[str, Any] = {}
    accuracy: Any = None


class Push(msgspec.Struct, rename="camel"):
    """A message, which is the same over MQTT and HTTP. The app's test message may be anything."""

    payload: list[Reading] = []
    device_id: str = ""


class SensorLogger:
    """One phone's stream. The app names neither its platform nor its units, so both are inferred."""

    def __init__(self) -> None:
        self._sensor: str | None = None
        self._scale = 0.0
        self._gravity = np.zeros((0, 4))
        self._hz = 100.0
        self._status: Status | None = None

    def feed(self, push: Push, now: float) -> list[Said]:
        """The room's messages for one of the app's."""
        sensors: dict[str, list[Reading]] = {}
        for reading in sorted(push.payload, key=lambda reading: reading.time):
            sensors.setdefault(reading.name.lower().replace(" ", ""), []).append(reading)
        said: list[Said] = [
            Heart(t, bpm) for t, bpm in _table(sensors.get("heartrate"), "bpm").tolist()
        ]
        self._gravity = np.concatenate(
            [self._gravity[-20:], _table(sensors.get("gravity"), *"xyz")]
        )
        self._sensor = self._best_sensor(sensors)
        samples = self._samples(sensors)
        if not samples:
            return said
        if len(samples) > 2:
            self._hz = float(np.clip(samples.hz, 1, 1000))
        status = Status(kind="Sensor Logger", warning=self._warning(now - samples.t[-1]))
        if status != self._status:
            said.append(status)
        self._status = status
        return said + [Motion.of(batch, round(self._hz)) for batch in batches(samples, 5)]

    def _best_sensor(self, sensors: dict[str, list[Reading]]) -> str | None:
        usable = [name for name in _BEST_FIRST if name in sensors or name == self._sensor]
        has_both = "accelerometer" in usable and "accelerometeruncalibrated" in usable
        if has_both and not len(self._gravity):
            usable.remove("accelerometer")
        return usable[0] if usable else None

    def _samples(self, sensors: dict[str, list[Reading]]) -> Recording | None:
        readings = sensors.get(self._sensor or "")
        gyro = None
        if self._sensor == "wristmotion":
            table = _table(readings, *_WRIST_FIELDS)
            t = table[:, 0]
            gravity = table[:, 4:7]
            acc = (table[:, 1:4] + gravity) @ _LEFT_WRIST
            gyro = np.degrees(table[:, 7:]) @ _LEFT_WRIST
        else:
            table = _table(readings, *"xyz")
            t = table[:, 0]
            acc = gravity = table[:, 1:]
            if self._sensor == "accelerometer":
                gravity = self._gravity_at(t)
                acc = acc + gravity
            turns = _table(sensors.get("gyroscope"), *"xyz")
            if len(turns):
                gyro = np.degrees(_at(turns, t))
        if not len(t):
            return None
        self._scale = self._scale or _scale(gravity, sensors, self._sensor)
        not_repeated = np.diff(t, prepend=-1) > 0
        return Recording(t, acc * self._scale, gyro)[not_repeated]

    def _gravity_at(self, t: Floats) -> Floats:
        """As the app has told it, or else as for a phone that lies face up."""
        if len(self._gravity):
            return _at(self._gravity, t)
        return np.tile([0, 0, G], (len(t), 1))

    def _warning(self, late_s: float) -> str | None:
        if self._sensor == "accelerometer" and not len(self._gravity):
            return "Switch on Gravity in Sensor Logger, or gestures will be misread."
        if _LATE_S < late_s < _WRONG_CLOCK_S:
            return "Its movements arrive seconds late. Keep the app in front, with short batches."
        return None


def _scale(gravity: Floats, sensors: dict[str, list[Reading]], sensor: str | None) -> float:
    """What turns the app's values into ours. Apple's own have the opposite sign, and may be in g."""

    def in_g(values: Floats) -> bool:
        return bool(len(values)) and bool(np.median(np.linalg.norm(values, axis=1)) < G / 3)

    if in_g(gravity):
        return -G
    if in_g(_table(sensors.get("accelerometeruncalibrated"), *"xyz")[:, 1:]):
        return -1
    android = any(r.accuracy is not None for readings in sensors.values() for r in readings[:1])
    if android or sensor != "accelerometer":
        return 1
    # With no other clue, the screen is taken to face up at the start.
    return 1 if gravity[0, 2] > -G / 3 else -1


def _table(readings: list[Reading] | None, *fields: str) -> Floats:
    """Each reading's time in seconds, and then these fields."""
    readings = readings or []
    try:
        rows = [[r.time / 1e9, *(r.values[name] for name in fields)] for r in readings]
        table = np.array(rows, np.float64).reshape(len(rows), len(fields) + 1)
    except (KeyError, ValueError, TypeError, OverflowError) as error:
        raise BrokenMessageError(f"a reading lacks a number for {error}"[:120]) from None
    return table[(np.abs(table[:, 1:]) < 1e5).all(axis=1)]


def _at(table: Floats, t: Floats) -> Floats:
    table = table[np.argsort(table[:, 0])]
    return np.column_stack([np.interp(t, table[:, 0], column) for column in table[:, 1:].T])
