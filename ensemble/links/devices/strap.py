"""Any heart-rate strap with the standard Bluetooth service."""

import struct
from dataclasses import dataclass
from typing import ClassVar

from ensemble.links.devices.peripheral import Peripheral
from ensemble.links.wire import Heart

MEASUREMENT = "00002a37-0000-1000-8000-00805f9b34fb"
# The flags in a measurement's first byte.
_WIDE_RATE = 1
_TOUCHES = 2
_SENSES_CONTACT = 4
_HAS_ENERGY = 8
_HAS_INTERVALS = 16


@dataclass(frozen=True)
class Measurement:
    """One notification."""

    bpm: int
    contact: bool | None
    """Whether it touches the skin, if it can tell."""
    energy_kj: int | None
    intervals_s: tuple[float, ...]


def decode_measurement(data: bytes) -> Measurement | None:
    """The measurement, or none if the bytes are too few."""
    flags = data[0] if data else 0
    layout = "<xH" if flags & _WIDE_RATE else "<xB"
    if flags & _HAS_ENERGY:
        layout += "H"
    size = struct.calcsize(layout)
    if len(data) < size:
        return None
    bpm, *energy = struct.unpack_from(layout, data)
    energy_kj = energy[0] if energy else None
    contact = bool(flags & _TOUCHES) if flags & _SENSES_CONTACT else None
    rest = data[size:] if flags & _HAS_INTERVALS else b""
    ticks = struct.unpack_from(f"<{len(rest) // 2}H", rest)
    return Measurement(bpm, contact, energy_kj, tuple(n / 1024 for n in ticks))


class Strap(Peripheral):
    """Sends the rate. When the strap loses the heart it sends one 0, and then nothing."""

    kind = "heart-rate strap"
    service: ClassVar[str | None] = "0000180d-0000-1000-8000-00805f9b34fb"
    _has_heart = False

    async def start(self) -> None:
        """Listen."""
        await self.client.start_notify(MEASUREMENT, self._measured)

    def _measured(self, _: object, data: bytearray) -> None:
        found = decode_measurement(bytes(data))
        if not found:
            return
        had_heart = self._has_heart
        self._has_heart = found.contact is not False and 0 < found.bpm <= 300
        if self._has_heart or had_heart:
            self.send(Heart(self.clock(), found.bpm if self._has_heart else 0))
