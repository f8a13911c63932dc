"""The BBC micro:bit and the PineTime, which both notify one bare sample at a time."""

import struct
from typing import ClassVar

from ensemble.links.devices.peripheral import Peripheral
from ensemble.links.devices.stamper import Stamper, Vector
from ensemble.motion.options import axes_matrix
from ensemble.motion.recording import Floats, G

_COUNTS_PER_G = 1024
"""In both firmwares, though the micro:bit's Bluetooth profile speaks of milli-g."""


class _BareSamples(Peripheral):
    characteristic: ClassVar[str]
    axes: ClassVar[Floats]
    hz: ClassVar[float]

    @classmethod
    def decode(cls, data: bytes) -> list[Vector]:
        """The sample in a notification, in m/s² on our axes."""
        if len(data) != 6:
            return []
        x, y, z = (struct.unpack("<3h", data) @ cls.axes * G / _COUNTS_PER_G).tolist()
        return [(x, y, z)]

    async def start(self) -> None:
        """Listen."""
        stamper = Stamper(self.hz)

        def heard(_: object, data: bytearray) -> None:
            self.send(stamper.add(self.decode(bytes(data)), self.clock()))

        await self.client.start_notify(self.characteristic, heard)


class MicroBit(_BareSamples):
    """Its program must start the accelerometer service."""

    kind = "micro:bit"
    names = ("BBC micro:bit",)
    characteristic = "e95dca4b-251d-470a-a062-fa1922dfa9a8"
    period = "e95dfb24-251d-470a-a062-fa1922dfa9a8"
    axes = axes_matrix("-x,y,-z")
    """With its lights up and its logo toward the hand. It reads +x with its right side down."""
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
    axes = axes_matrix("y,-x,-z")
    """On the left wrist. Its x runs along the forearm."""
    hz = 10
