"""Makes apps that speak their own formats into MQTT players like any other."""

import asyncio
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ensemble.links import wire
from ensemble.links.devices.app import Advice, App
from ensemble.links.devices.osc import OscPhone, read_osc, read_zig_sim
from ensemble.links.devices.sensor_logger import Push, SensorLogger
from ensemble.links.devices.sensor_spot import SensorSample, SensorSpot
from ensemble.links.wire import BrokenMessageError, Said, as_name
from ensemble.notices import notice
from ensemble.room.devices import MOST_DEVICES
from ensemble.room.server import Server

_USUAL_TOPICS = ("sensor-logger", "android/sensor", "android/sensor/+")
"""Where the apps publish unless told otherwise. Only the room `main` listens there."""
_ADVICE_AFTER_S = 1.0
"""An app's sensors start one after another, so it is given this long before it is found wanting."""
_UNREADABLE = Advice(
    "unreadable", "sends something that Ensemble cannot read. Have the app send OSC, over UDP."
)
_App = TypeVar("_App", bound=App)


@dataclass
class _Phone:
    """A device's apps, and what has been said and seen of them."""

    apps: dict[type[App], Any] = field(default_factory=dict)
    told: set[str] = field(default_factory=set)
    advice: Advice | None = None
    advice_is_due: bool = False
    reading: object = None
    source: str = ""
    """How its last message came, such as by which MQTT topic."""


class Gateway(asyncio.DatagramProtocol):
    """Takes apps' messages from MQTT, HTTP and UDP."""

    def __init__(self, server: Server) -> None:
        self.asking: dict[str, None] = {}
        """Addresses that send OSC to a room on the LAN, and wait for the therapist's approval."""
        self._server = server
        self._approved: set[str] = set()
        self._phones: dict[str, _Phone] = {}
        filters = [server.topics.of_device("+", "app/#")]
        if server.topics.room == "main":
            filters += _USUAL_TOPICS
        for topic in filters:
            server.routes[topic] = self._from_mqtt

    def approve(self, host: str) -> None:
        """Let an address play over OSC until the room stops."""
        self._approved.add(host)
        self.asking.pop(host, None)

    def devices_from(self, sources: Collection[str]) -> set[str]:
        """The devices whose last message came from one of these sources."""
        return {device for device, phone in self._phones.items() if phone.source in sources}

    def from_app(self, device: str | None, payload: bytes, source: str = "") -> None:
        """Take a Sensor Logger or SensorSpot message. With no id given, the app's own is used."""
        try:
            if b'"payload"' in payload or b'"timestamp"' not in payload:
                push = wire.decode(payload, Push)
                device = device or f"logger-{as_name(push.device_id)[-12:]}"
                logger = self._app(device, SensorLogger)
                self._pass_on(device, logger, logger.feed(push, self._server.clock()))
            else:
                device = device or "sensorspot"
                spot = self._app(device, SensorSpot)
                self._pass_on(device, spot, spot.feed(wire.decode(payload, SensorSample)))
            self._phone(device).source = source
        except ValueError as error:
            self._server.room.reception.drop(device or "an app", str(error))

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        """Take OSC, or ZIG SIM's or SensaGram's JSON."""
        host = addr[0]
        if self._server.options.lan and host not in self._approved:
            if host not in self.asking and len(self.asking) < 10:
                self.asking[host] = None
                text = f"{host} asks to play over OSC. Allow it in the console."
                plain = f"An app on the phone at {host} asks to play. Allow it under Who is here."
                self._server.room.say(notice("asks_to_play", text, plain, host=host))
            return
        device = f"osc-{as_name(host)}"
        is_json = data.lstrip().startswith(b"{")
        if is_json and b'"values"' in data and b'"sensordata"' not in data:
            self.from_app(device, data)
            return
        try:
            messages = read_zig_sim(data) if is_json else read_osc(data)
        except BrokenMessageError as error:
            self._server.room.reception.drop(device, str(error), quietly=True)
            self._advise(device, _UNREADABLE)
        else:
            app = self._app(device, OscPhone)
            self._pass_on(device, app, app.feed(messages, self._server.clock()))

    def _from_mqtt(self, topic: str, payload: bytes) -> None:
        ours = self._server.topics.split(topic)
        self.from_app(ours[0] if ours else None, payload, topic)

    def _phone(self, device: str) -> _Phone:
        phone = self._phones.pop(device) if device in self._phones else _Phone()
        self._phones[device] = phone
        if len(self._phones) > MOST_DEVICES:
            del self._phones[next(iter(self._phones))]
        return phone

    def _app(self, device: str, kind: type[_App]) -> _App:
        apps = self._phone(device).apps
        app: _App = apps.get(kind) or apps.setdefault(kind, kind())
        return app

    def _pass_on(self, device: str, app: App, said: list[Said]) -> None:
        phone = self._phone(device)
        if app.reading and app.reading != phone.reading:
            phone.reading = app.reading
            self._server.room.wearing.forget(device, "its app has begun anew")
        self._advise(device, app.advice)
        for message in said:
            topic = self._server.topics.of_device(device, wire.leaf_of(message))
            self._server.publish(topic, wire.encode(message))

    def _advise(self, device: str, advice: Advice | None) -> None:
        """Tell the therapist once, if there is still something to put right in a moment."""
        phone = self._phone(device)
        phone.advice = advice

        def tell() -> None:
            phone.advice_is_due = False
            if phone.advice and phone.advice.subject not in phone.told:
                room, subject, what = self._server.room, phone.advice.subject, phone.advice.text
                phone.told.add(subject)
                part = room.seats.part_of(device)
                plain = f"{part.settings.name}'s device {what}" if part else f"A phone's app {what}"
                about = {"device": device, "subject": subject}
                room.say(notice("app_advice", f"{device} {what}", plain, **about))

        if advice and advice.subject not in phone.told and not phone.advice_is_due:
            phone.advice_is_due = True
            asyncio.get_running_loop().call_later(_ADVICE_AFTER_S, tell)
