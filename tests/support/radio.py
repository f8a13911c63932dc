"""Simulated Bluetooth devices, behind bleak's own client and scanner."""

import asyncio
from dataclasses import dataclass, field

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError

from ensemble.links.bridge import Radio


@dataclass
class Gadget:
    """A device's side of the link. `on_write` stands for its firmware."""

    name: str
    address: str
    characteristics: dict
    services: tuple = ()
    refusals: int = 0
    on_write: object = lambda uuid, data: None
    on_drop: object = lambda: None
    written: list = field(default_factory=list)
    listeners: dict = field(default_factory=dict)
    client: object = None
    connections: int = 0
    pairings: int = 0

    def notify(self, uuid, data, size=244):
        for start in range(0, len(data), size) if uuid in self.listeners else ():
            self.listeners[uuid](bytearray(data[start : start + size]))

    def drop(self):
        client, self.client, self.listeners = self.client, None, {}
        self.on_drop()
        client._disconnected_callback()


def radio(*gadgets):
    connecting = set()

    class Scanner(BaseBleakScanner):
        def __init__(self, callback, services, _mode, **_):
            super().__init__(callback, services)

        async def start(self):
            for gadget in gadgets:
                advert = AdvertisementData(
                    gadget.name, {}, {}, list(gadget.services), None, -50, ()
                )
                self.create_or_update_device(
                    gadget.address, gadget.address, gadget.name, gadget, advert
                )

        async def stop(self):
            pass

    class Client(BaseBleakClient):
        mtu_size = 23
        unpair = read_gatt_descriptor = write_gatt_descriptor = stop_notify = None

        def __init__(self, device, **options):
            super().__init__(device, **options)
            self.gadget = device.details

        @property
        def is_connected(self):
            return self.gadget.client is self

        async def connect(self, pair, **_):
            assert not connecting, "two connections at once"
            connecting.add(self)
            await asyncio.sleep(0.03)
            connecting.clear()
            if self.gadget.refusals:
                self.gadget.refusals -= 1
                raise BleakError("connection abort")
            self.services, service = BleakGATTServiceCollection(), BleakGATTService(None, 1, "1800")
            self.services.add_service(service)
            for handle, uuid in enumerate(self.gadget.characteristics, 2):
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        None, handle, uuid, ["write", "notify"], lambda: 20, service
                    )
                )
            self.gadget.client = self
            self.gadget.connections += 1

        async def pair(self, **_):
            self.gadget.pairings += 1

        async def disconnect(self):
            self.gadget.drop()

        async def read_gatt_char(self, characteristic, **_):
            return bytearray(self.gadget.characteristics[characteristic.uuid])

        async def write_gatt_char(self, characteristic, data, response):
            if not self.is_connected:
                raise BleakError("not connected")
            assert len(data) <= 20
            self.gadget.written.append(bytes(data))
            self.gadget.on_write(characteristic.uuid, bytes(data))
            await asyncio.sleep(0.001)

        async def start_notify(self, characteristic, callback, **_):
            self.gadget.listeners[characteristic.uuid] = callback

    return Radio(Scanner, Client, scan_s=0.01, rest_s=0.5)
