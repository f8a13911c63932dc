"""Phone apps that send OSC: Sensors2OSC, ZIG SIM, GyrOSC, TouchOSC and Wekinator's senders."""

import math
from typing import Any

import msgspec
from pythonosc.osc_packet import OscPacket

from ensemble.links.devices.app import BREAK_S, Advice, App, listed
from ensemble.links.devices.stamper import Stamper, Vector
from ensemble.links.devices.units import APPLE, Units, scale_of
from ensemble.links.wire import BrokenMessageError, Heart, Motion, Said, Status, decode
from ensemble.motion.recording import G

Messages = list[tuple[str, list[float]]]
_ROLES = {
    **dict.fromkeys(("accelerometer", "accxyz"), "total"),
    **dict.fromkeys(("accel", "linearacceleration"), "linear"),
    **dict.fromkeys(("gravity", "grav"), "gravity"),
    **dict.fromkeys(("gyro", "gyroscope"), "gyro"),
}
"""What a message holds, by the last part of its address."""
_WEKINATOR = "/wek/inputs"
_WAIT_S = 0.5
"""How long a sensor is waited for, and how long its last value stands."""
_MOST_ADDRESSES = 16
_NO_GRAVITY = "Switch on Gravity in the app, or lifts and turns will be misread."


class _ZigSim(msgspec.Struct):
    sensordata: dict[str, Any]


def read_osc(datagram: bytes) -> Messages:
    """The address and the numbers of each message in a packet."""
    try:
        messages = [timed.message for timed in OscPacket(datagram).messages]
    except Exception as error:  # python-osc lets all kinds of error out of a bad packet
        raise BrokenMessageError("it is not OSC") from error
    return [(message.address, _numbers(message.params)) for message in messages]


def read_zig_sim(datagram: bytes) -> Messages:
    """ZIG SIM's JSON, as the messages that the app would have sent in OSC."""
    sensors = decode(datagram, _ZigSim).sensordata
    return [
        (f"/ZIGSIM/{name}", _numbers([*map(values.get, "xyz")] if isinstance(values, dict) else []))
        for name, values in sensors.items()
    ] or [("/ZIGSIM/deviceinfo", [])]


def _numbers(arguments: list[object]) -> list[float]:
    return [float(v) for v in arguments if isinstance(v, int | float) and abs(v) < 1e5]


class OscPhone(App):
    """One phone. After a break nothing is remembered, since it may be another app that sends."""

    def __init__(self) -> None:
        self._stream = _Stream()
        self._heard = -math.inf
        self._warned = False

    @property
    def advice(self) -> Advice | None:
        """What to switch on, or which address is unknown."""
        return self._stream.advice()

    @property
    def reading(self) -> object:
        """The scale of what is played."""
        return self._stream.scale

    def feed(self, messages: Messages, now: float) -> list[Said]:
        """The room's messages for one packet."""
        if now - self._heard > BREAK_S:
            self._stream = _Stream()
        self._heard = now
        said = self._stream.feed(messages, now)
        if self._warned != self._stream.lacks_gravity:
            self._warned = self._stream.lacks_gravity
            said.append(Status(warning=_NO_GRAVITY if self._warned else None))
        return said


class _Axes:
    """Joins a sensor that has an address for each axis. An app may leave out a repeated value."""

    def __init__(self) -> None:
        self._values: dict[str, float] = {}
        self._fresh: set[str] = set()

    def add(self, axis: str, value: float) -> list[float]:
        """The sample that this completes, or that it shows to have been complete."""
        before = self._take() if axis in self._fresh else []
        self._values[axis] = value
        self._fresh.add(axis)
        return self._take() if len(self._fresh) == 3 else before

    def _take(self) -> list[float]:
        self._fresh.clear()
        return [self._values[axis] for axis in "xyz"] if len(self._values) == 3 else []


class _Stream:
    """What a phone sends between two breaks."""

    def __init__(self) -> None:
        self.scale: float | None = None
        self.lacks_gravity = False
        self._heard = self._unbroken_since = -math.inf
        self._stamper = Stamper(50)
        self._latest: dict[str, tuple[float, Vector]] = {}
        """When each role was last filled, and with what."""
        self._axes: dict[str, _Axes] = {}
        self._units: dict[str, Units] = {}
        self._addresses: dict[str, None] = {}
        self._unfit = ""
        """An address that should hold an acceleration, and does not seem to."""
        self._has_heart = False

    def advice(self) -> Advice | None:
        if self.lacks_gravity:
            return Advice("gravity", f"sends no gravity. {_NO_GRAVITY}")
        if self.scale or self._has_heart or not self._addresses:
            return None
        if self._unfit:
            return Advice(
                "unfit",
                f"sends {listed([self._unfit])}, but no gravity shows in it. Switch on Gravity in "
                "the app, or have it send its accelerometer's x, y and z, in g or m/s².",
            )
        return Advice(
            "unknown",
            f"sends {listed(self._addresses)}, which Ensemble cannot play. Switch on the app's "
            "accelerometer, or have it send x, y and z to /accelerometer.",
        )

    def feed(self, messages: Messages, now: float) -> list[Said]:
        said: list[Said | None] = []
        accelerations = []
        if now - self._heard > 0.8 * _WAIT_S:
            self._unbroken_since = now
        self._heard = now
        for sent_to, sent in messages:
            if len(self._addresses) < _MOST_ADDRESSES:
                self._addresses[sent_to] = None
            address, values = self._joined(sent_to, sent)
            if _name(address) == "heartrate" and values and 0 < values[0] <= 300:
                self._has_heart = True
                said.append(Heart(now, values[0]))
            elif role := _role(address, len(values)):
                x, y, z = values[:3]
                self._latest[role] = now, (x, y, z)
                if role in ("total", "linear"):
                    accelerations.append((role, address, (x, y, z)))
        # These come last, so that a sample uses the gravity and the turning of its own packet.
        for role, address, acc in accelerations:
            if role == "total":
                said.append(self._total(address, acc, now))
            elif not self._fresh("total", now):
                said.append(self._linear(address, acc, now))
        return [message for message in said if message]

    def _joined(self, address: str, values: list[float]) -> tuple[str, list[float]]:
        sensor, _, axis = address.rpartition("/")
        if axis.lower() not in ("x", "y", "z") or _name(sensor) not in _ROLES or not values:
            return address, values
        return sensor, self._axes.setdefault(_name(sensor), _Axes()).add(axis.lower(), values[0])

    def _fresh(self, role: str, now: float) -> Vector | None:
        at, values = self._latest.get(role, (-math.inf, None))
        return values if now - at < _WAIT_S else None

    def _total(self, address: str, acc: Vector, now: float) -> Motion | None:
        name = _name(address)
        if name not in self._units:
            self._units[name] = Units(1.0 if name == "accelerometer" else None)
        if not (scale := self._units[name].follow([acc])):
            self._unfit = address
            return None
        self.lacks_gravity = False
        return self._sample(scale, acc, now)

    def _linear(self, address: str, acc: Vector, now: float) -> Motion | None:
        gravity = self._fresh("gravity", now)
        scale = scale_of(math.hypot(*gravity)) if gravity else None
        if gravity and scale:
            self.lacks_gravity = False
        elif not (scale := _stated_scale(address)):
            return self._total(address, acc, now)  # a home-made sender's /accel may hold gravity
        elif now - self._unbroken_since < _WAIT_S and not self.lacks_gravity:
            return None  # its gravity may be in the next packet
        else:
            self.lacks_gravity = True
            gravity = (0.0, 0.0, G / scale)
        x, y, z = (moving + still for moving, still in zip(acc, gravity, strict=True))
        return self._sample(scale, (x, y, z), now)

    def _sample(self, scale: float, acc: Vector, now: float) -> Motion | None:
        self.scale = scale
        gyro = []
        if turning := self._fresh("gyro", now):
            x, y, z = map(math.degrees, turning)
            gyro = [(x, y, z)]
        x, y, z = (value * scale for value in acc)
        return self._stamper.add([(x, y, z)], now, gyro)


def _name(address: str) -> str:
    return address.rsplit("/", 1)[-1].lower()


def _role(address: str, count: int) -> str | None:
    if address == _WEKINATOR:
        # It carries any numbers at all. A motion app's are three to a sensor, the accelerometer first.
        return "total" if count in (3, 6, 9) else None
    if count < 3 or address.lower().endswith("gyrosc/gyro"):  # which holds angles, not rates
        return None
    return _ROLES.get(_name(address))


def _stated_scale(address: str) -> float | None:
    """The scale of an acceleration without gravity, where the address shows which app sent it."""
    if _name(address) == "linearacceleration":
        return 1.0
    return APPLE if address.lower().startswith(("/zigsim/", "/gyrosc/")) else None
