"""Makes apps that speak their own formats into MQTT players like any other."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from ensemble.links import wire
from ensemble.links.devices.osc import OscPhone, read_osc
from ensemble.links.devices.sensor_logger import Push, SensorLogger
from ensemble.links.devices.sensor_spot import SensorSample, SensorSpot
from ensemble.links.wire import BrokenMessageError, Said, as_name
from ensemble.room.devices import MOST_DEVICES
from ensemble.room.server import Server

_USUAL_TOPICS = ("sensor-logger", "android/sensor", "android/sensor/+")
"""Where the apps publish unless told otherwise. Only the room `main` listens there."""
_Adapter = TypeVar("_Adapter")


class Gateway(asyncio.DatagramProtocol):
    """Takes apps' messages from MQTT, HTTP and UDP."""

    def __init__(self, server: Server) -> None:
        self.asking: dict[str, None] = {}
        """Addresses that send OSC to a room on the LAN, and wait for the therapist's approval."""
        self._server = server
        self._approved: set[str] = set()
        self._adapters: dict[tuple[str, object], Any] = {}
        filters = [server.topics.of_device("+", "app/#")]
        if server.topics.room == "main":
            filters += _USUAL_TOPICS
        for topic in filters:
            server.routes[topic] = self._from_mqtt

    def approve(self, host: str) -> None:
        """Let an address play over OSC until the room stops."""
        self._approved.add(host)
        self.asking.pop(host, None)

    def from_app(self, device: str | None, payload: bytes) -> None:
        """Take a Sensor Logger or SensorSpot message. With no id given, the app's own is used."""
        try:
            if b'"payload"' in payload or b'"timestamp"' not in payload:
                push = wire.decode(payload, Push)
                device = device or f"logger-{as_name(push.device_id)[-12:]}"
                said = self._adapter(device, SensorLogger).feed(push, self._server.clock())
            else:
                device = device or "sensorspot"
                said = self._adapter(device, SensorSpot).feed(wire.decode(payload, SensorSample))
        except ValueError as error:
            self._server.room.reception.drop(device or "an app", str(error))
        else:
            self._pass_on(device, said)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        """Take OSC, or SensaGram's JSON."""
        host = addr[0]
        if self._server.options.lan and host not in self._approved:
            if host not in self.asking and len(self.asking) < 10:
                self.asking[host] = None
                self._server.room.say(f"{host} asks to play over OSC. Allow it in the console.")
            return
        device = f"osc-{as_name(host)}"
        if data.startswith(b"{"):
            self.from_app(device, data)
            return
        try:
            said = self._adapter(device, OscPhone).feed(read_osc(data), self._server.clock())
        except BrokenMessageError as error:
            self._server.room.reception.drop(device, str(error))
        else:
            self._pass_on(device, said)

    def _from_mqtt(self, topic: str, payload: bytes) -> None:
        ours = self._server.topics.split(topic)
        self.from_app(ours[0] if ours else None, payload)

    def _adapter(self, device: str, kind: Callable[[], _Adapter]) -> _Adapter:
        key = (device, kind)
        adapter: _Adapter = self._adapters.pop(key, None) or kind()
        self._adapters[key] = adapter
        if len(self._adapters) > MOST_DEVICES:
            del self._adapters[next(iter(self._adapters))]
        return adapter

    def _pass_on(self, device: str, said: list[Said]) -> None:
        for message in said:
            topic = self._server.topics.of_device(device, wire.leaf_of(message))
            self._server.publish(topic, wire.encode(message))
