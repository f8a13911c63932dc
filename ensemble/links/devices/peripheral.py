"""What every kind of Bluetooth device has in common."""

from typing import ClassVar

from bleak import BleakClient

from ensemble.clock import Clock
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Order, Ping, Pong, Said, Status

_BATTERY = "00002a19-0000-1000-8000-00805f9b34fb"


class Peripheral:
    """One connection to one device. A kind of device overrides what it needs."""

    kind: ClassVar[str]
    names: ClassVar[tuple[str, ...]] = ()
    """How the names that it advertises begin."""
    service: ClassVar[str | None] = None
    """A service that it advertises."""

    def __init__(self, client: BleakClient, uplink: Uplink, clock: Clock) -> None:
        self.client = client
        self.clock = clock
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

    async def obey(self, order: Order) -> None:
        """Answer for a device whose samples are timed here."""
        if isinstance(order, Ping):
            self.send(Pong(order.id, self.clock()))

    async def report_battery(self) -> None:
        """Tell the room the charge, where the device offers it in the standard way."""
        if self.client.services.get_characteristic(_BATTERY):
            level = await self.client.read_gatt_char(_BATTERY)
            if level:
                self.send(Status(battery=min(level[0], 100)))
