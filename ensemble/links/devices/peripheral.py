"""What every kind of Bluetooth device has in common."""

import contextlib
from typing import ClassVar

from bleak import BleakClient
from bleak.exc import BleakError

from ensemble.clock import Clock
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Order, Ping, Pong, Said, Status

_BATTERY = "00002a19-0000-1000-8000-00805f9b34fb"
FAILURES = (BleakError, OSError, EOFError)
"""What a device or its link can raise."""


class TooMuchError(BleakError):
    """A device hung up when it was asked for more than its `plainer` kind would ask."""


class Peripheral:
    """One connection to one device. A kind of device overrides what it needs."""

    kind: ClassVar[str]
    names: ClassVar[tuple[str, ...]] = ()
    """How the names that it advertises begin."""
    service: ClassVar[str | None] = None
    """A service that it advertises."""
    plainer: ClassVar["type[Peripheral] | None"] = None
    """A kind that asks less of the same device."""

    def __init__(self, client: BleakClient, uplink: Uplink, clock: Clock) -> None:
        self.client = client
        self.clock = clock
        self.warning: str | None = None
        """What the therapist should know of it. It goes with each status."""
        self._uplink = uplink

    @classmethod
    def matches(cls, name: str, services: list[str]) -> bool:
        """Whether an advertisement is from this kind of device."""
        return name.startswith(cls.names) or cls.service in services

    def send(self, message: Said | None) -> None:
        """Pass a message to the room, if there is one."""
        if message:
            self._uplink.send(message)

    async def start(self) -> None:
        """Set the device up, and have it stream."""
        raise NotImplementedError

    async def stop(self) -> None:
        """Leave the device as it was found."""

    async def look_after(self) -> None:
        """Put right whatever has gone wrong while it stayed connected. This is called often."""

    async def obey(self, order: Order) -> None:
        """Answer for a device whose samples are timed here."""
        if isinstance(order, Ping):
            self.send(Pong(order.id, self.clock()))

    async def report(self) -> None:
        """Tell the room its kind, and its charge where it gives that in the standard way."""
        level = bytearray()
        if self.client.services.get_characteristic(_BATTERY):
            with contextlib.suppress(BleakError):
                level = await self.client.read_gatt_char(_BATTERY)
        battery = min(level[0], 100) if level else None
        self.send(Status(kind=self.kind, battery=battery, warning=self.warning))
