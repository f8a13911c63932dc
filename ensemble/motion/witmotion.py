"""WitMotion's binary frames, as they come over BLE, over USB and on SD cards."""

import struct
from dataclasses import dataclass
from datetime import UTC, datetime

from ensemble.motion.recording import G

Vector = tuple[float, float, float]
_ACC, _GYRO, _ANGLE = 16 * G / 32768, 2000 / 32768, 180 / 32768
_SERIAL_KINDS = {*range(0x50, 0x5B), 0x5F}
_STARTS = {bytes([0x55, kind]) for kind in (0x61, 0x71, *_SERIAL_KINDS)}


@dataclass(frozen=True)
class Frame:
    """What one frame holds, in m/s², °/s, degrees and °C."""

    acc: Vector | None = None
    gyro: Vector | None = None
    angles: Vector | None = None
    temperature: float | None = None
    time: datetime | None = None


class Decoder:
    """Finds frames in a byte stream, however it is split.

    A 20-byte frame has no checksum, its marker can occur in data, and one model adds eight bytes
    of time. So the first one counts only once the next frame's marker is seen where it should be,
    and that settles the length until the stream loses step.
    """

    def __init__(self) -> None:
        self._data = b""
        self._length: int | None = None

    def feed(self, data: bytes, *, last: bool = False) -> list[Frame]:
        """The frames that these bytes complete. `last` says that no more will come."""
        self._data += data
        frames = []
        at = 0
        while len(self._data) - at >= 11:
            length = self._frame_length(at, last)
            if length is None or at + length > len(self._data):
                break
            if length == 0:
                self._length = None
            elif frame := _decode(self._data[at : at + length]):
                frames.append(frame)
            at += length or 1
        self._data = self._data[at:]
        return frames

    def _frame_length(self, at: int, last: bool) -> int | None:
        """The length of the frame that starts here: 0 if none does, and none if it is too soon."""
        data = self._data[at : at + 30]
        if data[:2] not in _STARTS:
            return 0
        if data[1] in _SERIAL_KINDS:
            return 11 if sum(data[:10]) & 0xFF == data[10] else 0
        if self._length:
            return self._length if data[1] == 0x61 else 20
        for length in (20, 28):
            if data[length : length + 2] in (b"Ua", b"Uq") or (last and len(data) == length):
                self._length = length if data[1] == 0x61 else None
                return length
        return None if len(data) < 30 else 0


def _decode(data: bytes) -> Frame | None:
    def vector(at: int, scale: float) -> Vector:
        x, y, z = struct.unpack_from("<3h", data, at)
        return x * scale, y * scale, z * scale

    match data[1]:
        case 0x61:
            return Frame(
                vector(2, _ACC), vector(8, _GYRO), vector(14, _ANGLE), time=_time(data[20:])
            )
        case 0x51:
            return Frame(vector(2, _ACC), temperature=struct.unpack_from("<h", data, 8)[0] / 100)
        case 0x52:
            return Frame(gyro=vector(2, _GYRO))
        case 0x53:
            return Frame(angles=vector(2, _ANGLE))
        case 0x50:
            return Frame(time=_time(data[2:10]))
    return None


def _time(data: bytes) -> datetime | None:
    try:
        year, month, day, hour, minute, second, ms = struct.unpack("<6BH", data)
        return datetime(2000 + year, month, day, hour, minute, second, ms * 1000, UTC)
    except (struct.error, ValueError):
        return None
