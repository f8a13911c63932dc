"""The BBC micro:bit and the PineTime, which both notify one bare sample at a time."""

import struct
from typing import ClassVar

from ensemble.links.devices.peripheral import Peripheral
from ensemble.links.devices.stamper import Stamper, Vector
from ensemble.motion.recording import G


class _BareSamples(Peripheral):
    characteristic: ClassVar[str]
    counts_per_g: ClassVar[int]
    hz: ClassVar[float]

    @classmethod
    def decode(cls, data: bytes) -> list[Vector]:
        """The sample in a notification, in m/s² on the device's own axes."""
        if len(data) != 6:
            return []
        x, y, z = (count * G / cls.counts_per_g for count in struct.unpack("<3h", data))
        return [(x, y, z)]

    async def start(self) -> None:
        """Listen. Neither maker states the signs, so the face is taken to be up at the start."""
        stamper = Stamper(self.hz)
        sign = 0

        def heard(_: object, data: bytearray) -> None:
            nonlocal sign
            for x, y, z in self.decode(bytes(data)):
                if not sign:
                    sign = -1 if z < -G / 2 else 1
                self.send(stamper.add([(x * sign, y * sign, z * sign)], self.clock()))

        await self.client.start_notify(self.characteristic, heard)


class MicroBit(_BareSamples):
    """Its program must start the accelerometer service."""

    kind = "micro:bit"
    names = ("BBC micro:bit",)
    characteristic = "e95dca4b-251d-470a-a062-fa1922dfa9a8"
    period = "e95dfb24-251d-470a-a062-fa1922dfa9a8"
    counts_per_g = 1000
    hz = 50

    async def start(self) -> None:
        """Ask for a sample every 20 ms, and listen."""
        self._old_period = await self.client.read_gatt_char(self.period)
        await self.client.write_gatt_char(self.period, struct.pack("<H", 20), response=True)
        await super().start()

    async def stop(self) -> None:
        """Put the period back."""
        await self.client.write_gatt_char(self.period, self._old_period, response=True)


class PineTime(_BareSamples):
    """Fixed at 10 Hz, which is enough for slow gestures only."""

    kind = "PineTime"
    names = ("InfiniTime",)
    characteristic = "00030002-78fc-48fe-8e23-433b3a1942d0"
    counts_per_g = 1024
    hz = 10
