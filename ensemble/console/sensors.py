"""Keeps the remembered Bluetooth and USB sensors connected. With none, it loads and does nothing."""

import asyncio
import errno
import importlib
from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ensemble import log
from ensemble.errors import EnsembleError
from ensemble.links.uplink import Uplink
from ensemble.links.wire import as_name
from ensemble.notices import notice
from ensemble.room.server import Server
from ensemble.store.preferences import Preferences
from ensemble.supervision import keep_running

if TYPE_CHECKING:
    from ensemble.links.bridge import Bridge, Found

_RETRY_S = 3.0


class Sensors:
    """A sensor is known by its Bluetooth address, or by its USB port."""

    def __init__(self, server: Server, preferences: Preferences) -> None:
        self.problem = ""
        """Why the last search by Bluetooth failed, if it did."""
        self._server = server
        self._preferences = preferences
        self._bridge: Bridge | None = None
        self._near: dict[str, Found] = {}
        self._ports: dict[str, str] = {}
        self._port_states: dict[str, str] = {}
        self._links: dict[str, asyncio.Task[None]] = {}
        self._lookout: asyncio.Task[None] | None = None

    def start(self) -> None:
        """Begin to connect the remembered sensors."""
        chosen = self._preferences.at_start
        for port in chosen.usb:
            self._link(port, partial(self._read_port, port))
        if chosen.bluetooth:
            self._look_out()

    async def close(self) -> None:
        """Disconnect, and leave each sensor as it was found."""
        await _end(self._lookout)
        await _end(*self._links.values())

    def view(self) -> dict[str, Any]:
        """The remembered sensors with their states, and then the others that were found."""
        chosen = self._preferences.chosen
        connected = self._bridge.connected if self._bridge else set()
        names = chosen.bluetooth | {address: _name(found) for address, found in self._near.items()}
        bluetooth = [
            {
                "key": address,
                "name": name,
                "remembered": address in chosen.bluetooth,
                "state": "Connected" if address in connected else "Looking for it",
            }
            for address, name in names.items()
        ]
        usb = [
            {
                "key": port,
                "name": self._ports.get(port, port),
                "remembered": port in chosen.usb,
                "state": self._port_states.get(port, "Looking for it"),
            }
            for port in dict.fromkeys([*chosen.usb, *self._ports])
        ]
        return {"bluetooth": bluetooth, "usb": usb, "problem": self.problem}

    async def find_bluetooth(self) -> int:
        """Search once, and connect the remembered sensors that turn up. It gives how many are near."""
        try:
            near = await (await self._the_bridge()).scan()
        except EnsembleError as fault:
            near, self.problem = [], fault.for_a_page
        else:
            self.problem = ""
        self._near = {found.device.address: found for found in near}
        for address in self._near.keys() & self._preferences.chosen.bluetooth.keys():
            self._link_bluetooth(address)
        return len(near)

    async def find_usb(self) -> None:
        """List what is plugged in."""
        self._ports = await asyncio.to_thread(_usb_ports)

    def connect(self, key: str) -> None:
        """Connect a sensor that was found, now and at every start."""
        chosen = self._preferences.chosen
        if key in self._near:
            self._preferences.change(bluetooth=chosen.bluetooth | {key: _name(self._near[key])})
            self._link_bluetooth(key)
            self._look_out()
        elif key in self._ports:
            self._preferences.change(usb=[*dict.fromkeys([*chosen.usb, key])])
            self._link(key, lambda: self._read_port(key))
        else:
            raise EnsembleError("That sensor is no longer near. Switch it on, and look again.")

    async def forget(self, key: str) -> None:
        """Disconnect a sensor, and do not connect it again."""
        chosen = self._preferences.chosen
        self._preferences.change(
            bluetooth={
                address: name for address, name in chosen.bluetooth.items() if address != key
            },
            usb=[port for port in chosen.usb if port != key],
        )
        await _end(self._links.pop(key, None))
        self._port_states.pop(key, None)

    def _look_out(self) -> None:
        if not self._lookout or self._lookout.done():
            seeking = keep_running("search for sensors", self._seek_the_missing)
            self._lookout = asyncio.create_task(seeking, name="sensors")

    async def _seek_the_missing(self) -> None:
        """Search only while a sensor is missing, since a search slows the others' links."""
        bridge = await self._the_bridge()
        while remembered := self._preferences.chosen.bluetooth.keys():
            if remembered - bridge.connected:
                known_problem = self.problem
                await self.find_bluetooth()
                if self.problem not in ("", known_problem):
                    self._server.room.say(notice("sensor_problem", self.problem))
            if self._lookout and self._lookout.cancelling():
                return  # Python 3.11's wait_for, which bleak uses, can swallow a cancellation.
            await asyncio.sleep(bridge.radio.rest_s if bridge.connected else _RETRY_S)

    async def _the_bridge(self) -> "Bridge":
        server = self._server
        # Loaded on a thread, so that no note waits for it.
        module = await asyncio.to_thread(importlib.import_module, "ensemble.links.bridge")
        self._bridge = self._bridge or module.Bridge(
            server.address, server.topics, module.Radio(), lambda _: None
        )
        return self._bridge

    def _link_bluetooth(self, address: str) -> None:
        bridge, found = self._bridge, self._near[address]
        assert bridge
        self._link(address, lambda: bridge.keep(found))

    def _link(self, key: str, keep: Callable[[], Coroutine[Any, Any, None]]) -> None:
        async def keep_trying() -> None:
            """Whatever a sensor or its driver raises, the room plays on."""
            while not task.cancelling():
                await self._server.connected.wait()
                try:
                    await keep()
                except Exception as error:  # Its card says that it has gone.
                    log.write("a sensor's link", error)
                if not task.cancelling():
                    await asyncio.sleep(_RETRY_S)

        if key not in self._links:
            task = self._links[key] = asyncio.create_task(keep_trying(), name=f"sensor {key}")

    async def _read_port(self, port: str) -> None:
        wit = await asyncio.to_thread(importlib.import_module, "ensemble.links.devices.wit")
        server = self._server
        if problem := await asyncio.to_thread(_port_problem, port):
            self._port_states[port] = problem
            return
        self._port_states.pop(port, None)
        device = f"wit-{as_name(Path(port).name)}"
        uplink = Uplink(server.address, server.topics, device, "WitMotion on USB")

        def opened(_: str) -> None:
            self._port_states[port] = "Port open"

        await wit.read_serial(port, wit.BAUD, uplink, server.clock, opened)


def _name(found: "Found") -> str:
    """Many sensors of a kind share a name, so it ends as the id on the player's card does."""
    tail = found.id[-4:]
    return found.name if tail in found.name.lower() else f"{found.name} ({tail})"


def _usb_ports() -> dict[str, str]:
    from serial.tools.list_ports import comports

    return {p.device: f"{p.product or p.description} ({p.name})" for p in comports() if p.vid}


def _port_problem(port: str) -> str:
    import serial

    try:
        serial.Serial(port).close()
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) == errno.EACCES:
            return "Not allowed. Ask to be added to this computer's group “dialout”"
        return "Not plugged in, or another program is using it"
    return ""


async def _end(*tasks: asyncio.Task[None] | None) -> None:
    running = [task for task in tasks if task]
    for task in running:
        task.cancel()
    await asyncio.gather(*running, return_exceptions=True)
