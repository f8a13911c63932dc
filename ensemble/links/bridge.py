"""Finds Bluetooth devices, and keeps each connected to the room as a player of its own."""

import asyncio
import contextlib
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from bleak import BleakClient, BleakScanner
from bleak.backends.client import BaseBleakClient
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import BaseBleakScanner

from ensemble.clock import Clock
from ensemble.errors import EnsembleError
from ensemble.links.cures import explain
from ensemble.links.devices.bangle import Bangle
from ensemble.links.devices.microbit import MicroBit, PineTime
from ensemble.links.devices.peripheral import FAILURES, Peripheral, TooMuchError
from ensemble.links.devices.polar import PolarH10
from ensemble.links.devices.strap import Strap
from ensemble.links.devices.wit import Wit
from ensemble.links.mqtt import Address
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Order, Topics, as_name

KINDS: tuple[type[Peripheral], ...] = (Bangle, Wit, PolarH10, MicroBit, PineTime, Strap)
_MOST_ORDERS = 20
_LOOK_EVERY_S = 0.25


@dataclass(frozen=True)
class Found:
    """A device that we can use."""

    device: BLEDevice
    name: str
    kind: type[Peripheral]

    @property
    def id(self) -> str:
        """Its id in the room. WitMotion sensors all share one name, so the address is in it."""
        tail = self.device.address.replace(":", "")[-4:].lower()
        name = self.name.lower()
        return as_name(name if tail in name else f"{name}-{tail}")


@dataclass(frozen=True)
class Radio:
    """The computer's Bluetooth, or other backends for bleak."""

    scanner: type[BaseBleakScanner] | None = None
    client: type[BaseBleakClient] | None = None
    scan_s: float = 3.0
    rest_s: float = 10.0
    """The pause between scans once something is connected, since scanning slows the links."""

    async def scan(self) -> list[Found]:
        """The known devices in reach."""
        try:
            async with BleakScanner(backend=self.scanner) as scanner:
                await asyncio.sleep(self.scan_s)
        except FAILURES as error:
            raise EnsembleError(explain(error, sys.platform)) from error
        found = []
        for device, advertised in scanner.discovered_devices_and_advertisement_data.values():
            name = advertised.local_name or device.name or ""
            for kind in KINDS:
                if kind.matches(name, advertised.service_uuids):
                    found.append(Found(device, name or kind.kind, kind))
                    break
        return found


class Bridge:
    """Only one scan or connection is under way at a time, since BlueZ fails with two."""

    def __init__(
        self, address: Address, topics: Topics, radio: Radio, say: Callable[[str], None]
    ) -> None:
        self._address = address
        self._topics = topics
        self.radio = radio
        self.connected: set[str] = set()
        """The addresses of the devices that are streaming."""
        self._say = say
        self._clock = Clock()
        self._turn = asyncio.Lock()

    async def run(self, only: Sequence[str] = ()) -> None:
        """Connect every known device, or those with one of these words in their name or address."""
        known: set[str] = set()
        async with asyncio.TaskGroup() as tasks:
            while True:
                for found in await self._scan(first=not known):
                    about = f"{found.name} {found.device.address} {found.id}".lower()
                    wanted = not only or any(word.lower() in about for word in only)
                    if wanted and found.device.address not in known:
                        known.add(found.device.address)
                        tasks.create_task(self.keep(found), name=found.id)
                await asyncio.sleep(self.radio.rest_s if known else 0.1)

    async def scan(self) -> list[Found]:
        """The known devices in reach, once no connection is being made."""
        async with self._turn:
            return await self.radio.scan()

    async def _scan(self, *, first: bool) -> list[Found]:
        try:
            return await self.scan()
        except EnsembleError:
            if first:
                raise
            return []

    async def keep(self, found: Found) -> None:
        """Keep one device connected, until this is cancelled."""
        uplink = Uplink(self._address, self._topics, found.id, found.kind.kind)
        orders: asyncio.Queue[Order | None] = asyncio.Queue()

        def queue_order(order: Order) -> None:
            if orders.qsize() < _MOST_ORDERS:
                orders.put_nowait(order)

        failures = 0
        async with uplink.open(queue_order):
            while True:
                try:
                    await self._stream(found, uplink, orders)
                    failures = 0
                    self._say(f"{found.name} dropped out. Connecting again.")
                except FAILURES as error:
                    failures += 1
                    if failures == 1:
                        self._say(f"{found.name} failed: {error or 'no answer'}. Trying again.")
                    elif isinstance(error, TooMuchError) and found.kind.plainer:
                        found = replace(found, kind=found.kind.plainer)
                        self._say(f"{found.name} will be used as a {found.kind.kind}.")
                await asyncio.sleep(min(0.2 * 2 ** min(failures, 5), 5))

    async def _stream(
        self, found: Found, uplink: Uplink, orders: asyncio.Queue[Order | None]
    ) -> None:
        client = BleakClient(
            found.device, lambda _: orders.put_nowait(None), timeout=8, backend=self.radio.client
        )
        device = found.kind(client, uplink, self._clock)
        async with self._turn:
            await client.connect()
        try:
            await device.start()
            await device.report()
            self.connected.add(found.device.address)
            self._say(f"{found.name} is connected as {found.id}. {device.warning or ''}".strip())
            while not orders.empty():
                orders.get_nowait()
            while client.is_connected:
                if order := await _next_order(orders):
                    await device.obey(order)
                await device.look_after()
        finally:
            self.connected.discard(found.device.address)
            if client.is_connected:
                for step in (device.stop, client.disconnect):
                    with contextlib.suppress(*FAILURES, AttributeError):
                        await asyncio.wait_for(step(), 3)


async def _next_order(orders: asyncio.Queue[Order | None]) -> Order | None:
    """An order, or none if the link has dropped or it is time to look after the device."""
    try:
        async with asyncio.timeout(_LOOK_EVERY_S):
            return await orders.get()
    except TimeoutError:
        return None
