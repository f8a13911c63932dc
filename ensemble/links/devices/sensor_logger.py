"""The Sensor Logger app, on a phone or for an Apple Watch or Wear OS watch."""

from typing import Annotated, Any

import msgspec
import numpy as np

from ensemble.links.devices.app import BREAK_S, Advice, App, no_acceleration
from ensemble.links.devices.units import APPLE, Units, scale_of
from ensemble.links.replay import batches
from ensemble.links.wire import BrokenMessageError, Heart, Motion, Said, Status
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Floats, G, Recording

_LEFT_WRIST = axes_matrix("-y,x,z")
_LATE_S, _WRONG_CLOCK_S = 1.5, 60
_MOST_SENSORS = 40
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
    session_id: str | int | None = None


class SensorLogger(App):
    """One phone. Its settings can change between recordings, so each is read afresh."""

    def __init__(self) -> None:
        self._session = _Session(None)
        self._heard = -np.inf

    @property
    def advice(self) -> Advice | None:
        """What to switch on, if nothing that it sends can be used."""
        sent = self._session.sent
        if not sent or self._session.sensor or "heartrate" in sent:
            return None
        return no_acceleration(sent, "Switch on Accelerometer and Gravity, or the watch's motion.")

    @property
    def reading(self) -> object:
        """The recording, the sensor that is played, and its scale."""
        session = self._session
        return session.scale and (session.id, session.sensor, session.scale)

    def feed(self, push: Push, now: float) -> list[Said]:
        """The room's messages for one of the app's."""
        if not push.payload:
            return []
        after_break = now - self._heard > BREAK_S
        self._heard = now
        if push.session_id != self._session.id or (after_break and push.session_id is None):
            self._session = _Session(push.session_id)
        elif after_break:
            self._session.status = None  # the room may have forgotten it
        return self._session.feed(push, now)


class _Session:
    """One recording. The maker states each sensor's unit and signs on each platform.

    A message names neither the platform nor the setting that makes Apple's values like Android's.
    """

    def __init__(self, session_id: str | int | None) -> None:
        self.id = session_id
        self.sent: list[str] = []
        self.sensor: str | None = None
        self.scale: float | None = None
        self.status: Status | None = None
        self._gravity = np.zeros((0, 4))
        self._hz = 100.0
        self._uncalibrated = Units()
        self._shown_sign = self._held_sign = 0
        """The sign of the phone's own values: as other sensors show it, and as it was first held."""

    def feed(self, push: Push, now: float) -> list[Said]:
        sensors: dict[str, list[Reading]] = {}
        for reading in sorted(push.payload, key=lambda reading: reading.time):
            sensors.setdefault(reading.name.lower().replace(" ", ""), []).append(reading)
        said: list[Said] = [
            Heart(t, bpm) for t, bpm in _table(sensors.get("heartrate"), "bpm").tolist()
        ]
        self.sent = [*dict.fromkeys([*self.sent, *sensors])][:_MOST_SENSORS]
        self._gravity = np.concatenate(
            [self._gravity[-20:], _table(sensors.get("gravity"), *"xyz")]
        )
        self._learn_sign(sensors)
        self.sensor = self._best_sensor(sensors)
        samples = self._samples(sensors)
        if not samples:
            return said
        if len(samples) > 2:
            self._hz = float(np.clip(samples.hz, 1, 1000))
        status = Status(kind="Sensor Logger", warning=self._warning(now - samples.t[-1]))
        if status != self.status:
            said.append(status)
        self.status = status
        return said + [Motion.of(batch, round(self._hz)) for batch in batches(samples, 5)]

    def _learn_sign(self, sensors: dict[str, list[Reading]]) -> None:
        raw = _table(sensors.get("accelerometeruncalibrated"), *"xyz")[:, 1:]
        scale = self._uncalibrated.follow(raw.tolist())
        has_accuracy = any(readings[0].accuracy is not None for readings in sensors.values())
        if scale:
            self._shown_sign = -1 if scale == APPLE else 1
        elif has_accuracy or "totalacceleration" in sensors:  # which only Android sends
            self._shown_sign = 1
        if not self._held_sign:
            # Whoever starts a recording sees the screen, so its face or its top is upward.
            upward = self._gravity[:, 2] + self._gravity[:, 3]
            clear = upward[np.abs(upward) > G / 2]
            self._held_sign = int(np.sign(clear[0])) if len(clear) else 0

    def _best_sensor(self, sensors: dict[str, list[Reading]]) -> str | None:
        usable = [name for name in _BEST_FIRST if name in sensors or name == self.sensor]
        has_both = "accelerometer" in usable and "accelerometeruncalibrated" in usable
        if has_both and not len(self._gravity):
            usable.remove("accelerometer")
        return usable[0] if usable else None

    def _samples(self, sensors: dict[str, list[Reading]]) -> Recording | None:
        on_wrist = self.sensor == "wristmotion"
        table = _table(sensors.get(self.sensor or ""), *(_WRIST_FIELDS if on_wrist else "xyz"))
        if not len(table):
            return None
        samples = self._of_watch(table) if on_wrist else self._of_phone(table, sensors)
        return samples[np.diff(samples.t, prepend=-1) > 0]

    def _of_watch(self, table: Floats) -> Recording:
        """A watch's gravity has the unit of its acceleration, whatever the phone's has."""
        gravity = table[:, 4:7]
        self.scale = scale_of(float(np.median(np.linalg.norm(gravity, axis=1)))) or APPLE
        acc = (table[:, 1:4] + gravity) * self.scale
        return Recording(table[:, 0], acc @ _LEFT_WRIST, np.degrees(table[:, 7:]) @ _LEFT_WRIST)

    def _of_phone(self, table: Floats, sensors: dict[str, list[Reading]]) -> Recording:
        t = table[:, 0]
        if self.sensor == "accelerometeruncalibrated":
            self.scale = self._uncalibrated.scale or 1.0
        else:
            self.scale = self._shown_sign or self._held_sign or 1.0
        acc = table[:, 1:] * self.scale
        if self.sensor == "accelerometer":
            # With no gravity from the app, the phone is taken to lie face up.
            acc += _at(self._gravity, t) * self.scale if len(self._gravity) else [0, 0, G]
        turns = _table(sensors.get("gyroscope"), *"xyz")
        return Recording(t, acc, np.degrees(_at(turns, t)) if len(turns) else None)

    def _warning(self, late_s: float) -> str | None:
        if self.sensor == "accelerometer" and not len(self._gravity):
            return "Switch on Gravity in Sensor Logger, or gestures will be misread."
        if _LATE_S < late_s < _WRONG_CLOCK_S:
            return "Its movements arrive seconds late. Keep the app in front, with short batches."
        return None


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
