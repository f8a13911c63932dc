"""The MQTT topics and their payloads. docs/engineers/mqtt.md describes them for device makers."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, TypeVar

import msgspec
import numpy as np
from msgspec import Meta

from ensemble.errors import UsageError
from ensemble.gestures.ways import Way
from ensemble.motion.recording import Floats, Recording

LARGEST_MESSAGE = 1_000_000
LONGEST_BATCH_S = 10
_NAME = re.compile(r"[^/+#\x00-\x1f]{1,64}")

_Time = Annotated[float, Meta(ge=-1e11, le=1e11)]
_Rate = Annotated[float, Meta(ge=1, le=1100)]
_Acc = Annotated[float, Meta(ge=-2000, le=2000)]
_Turn = Annotated[float, Meta(ge=-1e5, le=1e5)]
_Samples = Meta(min_length=1, max_length=11_000)
_Message = TypeVar("_Message")


class BrokenMessageError(ValueError):
    """A payload that is not what its topic carries."""


class Motion(msgspec.Struct, frozen=True, omit_defaults=True):
    """A batch of samples."""

    t: _Time
    hz: _Rate
    acc: Annotated[list[tuple[_Acc, _Acc, _Acc]], _Samples]
    gyro: list[tuple[_Turn, _Turn, _Turn]] | None = None
    offsets: list[Annotated[float, Meta(ge=0, le=LONGEST_BATCH_S + 0.5)]] | None = None
    """Each sample's time after `t`, for a source whose samples are not evenly spaced."""

    def __post_init__(self) -> None:
        if any(part and len(part) != len(self.acc) for part in (self.gyro, self.offsets)):
            raise ValueError("gyro and offsets must be as long as acc")
        if not self.offsets and (len(self.acc) - 1) / self.hz > LONGEST_BATCH_S + 0.5:
            raise ValueError(f"a message holds up to {LONGEST_BATCH_S} s")
        if self.offsets and self.offsets != sorted(self.offsets):
            raise ValueError("offsets must rise")

    @classmethod
    def of(cls, samples: Recording, hz: float) -> "Motion":
        """The message for these samples."""
        offsets = samples.t - samples.t[0]
        even = np.abs(offsets - np.arange(len(offsets)) / hz).max() < 2e-6
        gyro = None if samples.gyro is None else samples.gyro.tolist()
        uneven = None if even else offsets.round(6).tolist()
        return cls(float(samples.t[0]), hz, samples.acc.tolist(), gyro, uneven)

    def samples(self) -> Recording:
        """The samples, on the device's clock."""
        offsets = np.array(self.offsets) if self.offsets else _even(len(self.acc), self.hz)
        gyro = np.array(self.gyro) if self.gyro else None
        return Recording(self.t + offsets, np.array(self.acc), gyro)


@lru_cache(maxsize=64)
def _even(count: int, hz: float) -> Floats:
    """The offsets of evenly spaced samples. A watch's batches are nearly all alike."""
    return np.arange(count) / hz


class Heart(msgspec.Struct, frozen=True, omit_defaults=True):
    """A heart rate, or a batch of ECG in mV."""

    t: _Time
    bpm: Annotated[float, Meta(ge=0, le=300)] | None = None
    hz: Annotated[float, Meta(ge=50, le=1100)] | None = None
    ecg: Annotated[list[_Turn], _Samples] | None = None

    def __post_init__(self) -> None:
        if self.bpm is None and not (self.ecg and self.hz):
            raise ValueError("give bpm, or hz and ecg")


class Status(msgspec.Struct, frozen=True, omit_defaults=True):
    """A device's presence. Its last will is `{"online": false}`."""

    online: bool = True
    kind: Annotated[str, Meta(max_length=64)] | None = None
    battery: Annotated[float, Meta(ge=0, le=100)] | None = None
    """In percent."""
    warning: Annotated[str, Meta(max_length=200)] | None = None
    """Something that the therapist should know of the device."""
    plays: Way | None = None
    """The way of playing that its wearer has just chosen on it."""


class Ping(msgspec.Struct, frozen=True):
    """The room asks a device for its time."""

    id: Annotated[int, Meta(ge=0, le=2**53)]


class Pong(msgspec.Struct, frozen=True):
    """A device's answer: the ping's id, and its own clock at that moment."""

    id: int
    t: _Time


class Cue(msgspec.Struct, frozen=True):
    """The coming beats on the device's clock: number `beat` falls at `t`, and so on to `until`."""

    beat: int
    t: _Time
    period: Annotated[float, Meta(ge=0.1, le=10)]
    until: _Time
    bar: int = 4


class Seat(msgspec.Struct, frozen=True):
    """Whether a device is playing, and why not."""

    playing: bool
    name: str = ""
    reason: str = ""
    plays: str = ""
    role: str = ""
    """In a song that the players lead: `tune`, `chords`, `bass` or `percussion`."""
    goal: dict[str, str | float | bool] | None = None
    """How the player stands to their goal: `kind`, `target`, `done`, `met` and `text`."""
    paused: bool = False
    """Whether the room rests. Nobody has a role meanwhile."""


class Buzz(msgspec.Struct, frozen=True):
    """Vibrate once now, for longer than a beat, so that the device can be told from the others."""


Said = Motion | Heart | Status | Pong
LEAVES: dict[str, type[Said]] = {"motion": Motion, "heart": Heart, "status": Status, "pong": Pong}
"""What a device can say, by the last part of its topic."""
Order = Ping | Cue | Seat | Buzz
ORDERS: dict[str, type[Order]] = {"ping": Ping, "cue": Cue, "seat": Seat, "buzz": Buzz}
"""What the room can say to a device."""

encode = msgspec.json.Encoder(enc_hook=lambda number: number.tolist()).encode
"""A message as JSON, in which numpy's numbers are plain ones."""


def decode(payload: bytes, kind: type[_Message]) -> _Message:
    """The message in this payload."""
    if len(payload) > LARGEST_MESSAGE:
        raise BrokenMessageError(f"it is over {LARGEST_MESSAGE} bytes")
    try:
        return msgspec.json.decode(payload, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise BrokenMessageError(str(error)[:120]) from None


def leaf_of(message: Said | Order) -> str:
    """The last part of the message's topic."""
    return type(message).__name__.lower()


def is_name(text: str) -> bool:
    """Whether this can stand in a topic as a room or a device."""
    return bool(_NAME.fullmatch(text))


def as_name(text: str) -> str:
    """A device id that stays close to this text."""
    return re.sub(r"[^\w.-]+", "-", text).strip("-")[:40] or "device"


@dataclass(frozen=True)
class Topics:
    """One room's topics."""

    room: str = "main"

    def __post_init__(self) -> None:
        if not is_name(self.room):
            raise UsageError("--room needs 1 to 64 characters, none of them /, + or #.")

    def of_room(self, leaf: str) -> str:
        """The topic `notes` or `state`."""
        return f"ensemble/{self.room}/{leaf}"

    def of_device(self, device: str, leaf: str) -> str:
        """One of a device's topics."""
        return f"ensemble/{self.room}/devices/{device}/{leaf}"

    def split(self, topic: str) -> tuple[str, str] | None:
        """The device and the leaf, if this is a device's topic in this room."""
        parts = topic.split("/")
        ours = len(parts) >= 5 and parts[:3] == ["ensemble", self.room, "devices"]
        return (parts[3], parts[4]) if ours and is_name(parts[3]) else None
