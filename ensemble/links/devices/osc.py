"""Phone apps that send OSC: Sensors2OSC, ZIG SIM, GyrOSC and TouchOSC."""

import math

from pythonosc.osc_packet import OscPacket

from ensemble.links.devices.stamper import Stamper, Vector
from ensemble.links.wire import BrokenMessageError, Heart, Said
from ensemble.motion.recording import G

_TOTAL = ("accelerometer", "accxyz")
_LINEAR = ("accel", "linearacceleration")
_GRAVITY = ("gravity", "grav")


def read_osc(datagram: bytes) -> list[tuple[str, list[float]]]:
    """The address and the numbers of each message in a packet."""
    try:
        messages = [timed.message for timed in OscPacket(datagram).messages]
    except Exception as error:  # python-osc lets all kinds of error out of a bad packet
        raise BrokenMessageError("it is not OSC") from error
    return [(message.address, _numbers(message.params)) for message in messages]


def _numbers(arguments: list[object]) -> list[float]:
    return [float(v) for v in arguments if isinstance(v, int | float) and abs(v) < 1e5]


class OscPhone:
    """One phone. Values in g come from iOS, whose signs are the opposite of ours."""

    def __init__(self) -> None:
        self._stamper = Stamper(50)
        self._gravity: Vector | None = None
        self._gyro: list[Vector] = []
        self._has_total = False
        self._scale = 0.0

    def feed(self, messages: list[tuple[str, list[float]]], now: float) -> list[Said]:
        """The room's messages for one packet."""
        said: list[Said | None] = []
        # A sample uses the gravity and the turning that came in the same packet.
        acceleration_last = sorted(messages, key=lambda m: m[0].endswith((*_TOTAL, *_LINEAR)))
        for address, values in acceleration_last:
            name = address.rsplit("/", 1)[-1].lower()
            if name == "heartrate" and values and 0 < values[0] <= 300:
                said.append(Heart(now, values[0]))
            if len(values) < 3:
                continue
            x, y, z = values[:3]
            if name in _GRAVITY:
                self._gravity = x, y, z
            # GyrOSC's "gyro" holds angles, not rates.
            elif name in ("gyro", "gyroscope") and "gyrosc/" not in address:
                self._gyro = [(math.degrees(x), math.degrees(y), math.degrees(z))]
            elif name in _TOTAL:
                self._has_total = True
                said.append(self._sample((x, y, z), (x, y, z), now))
            elif name in _LINEAR and self._gravity and not self._has_total:
                gx, gy, gz = self._gravity
                said.append(self._sample((x + gx, y + gy, z + gz), self._gravity, now))
        return [message for message in said if message]

    def _sample(self, acc: Vector, gravity: Vector, now: float) -> Said | None:
        length = math.hypot(*gravity)
        in_g = 0.7 < length < 1.4
        in_our_units = 0.7 < length / G < 1.4
        if not self._scale:
            if not in_g and not in_our_units:
                return None
            self._scale = -G if in_g else 1
        x, y, z = (value * self._scale for value in acc)
        return self._stamper.add([(x, y, z)], now, self._gyro)
