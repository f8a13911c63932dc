"""Keeps the watch in its room: the Wi-Fi, the login and the broker, each tried again for ever.

The steps are generators. They yield wherever they would wait, so the beat and the samples go on.
"""

import errno

import clock
import login
import mqtt
import network
from settings import Settings
from tcp import Connection

_ORDERS = ("ping", "cue", "seat", "buzz")
_WIFI_MS = 15_000
_SILENT_MS = 5000
"""A room pings at least once a second, so a link that is silent for this long is dead."""
_RETRY_MS, _REFUSED_MS = 1000, 3000
_BAD_LOGIN = (4, 5)


class Link:
    """Tells its owner of each order by `obey(leaf, text)`, and of its state by `say(headline, note)`."""

    def __init__(self, settings: Settings, obey: object, say: object) -> None:
        self.online = False
        self._settings, self._obey, self._say = settings, obey, say
        self._login = login.kept()
        self._must_join = not self._login or self._login["code"] != settings.code
        self._connection = None
        self._wifi = network.WLAN(network.STA_IF)
        self._wifi.active(True)
        # A radio that saves power holds the room's messages back for 100 ms or more.
        self._wifi.config(pm=self._wifi.PM_NONE)
        self._steps = self._keep()

    def device(self) -> str:
        """The watch's id, once it has one."""
        return self._login["device"] if self._login else ""

    def step(self) -> None:
        """Do what can be done without waiting."""
        next(self._steps)

    def send(self, leaf: str, text: str) -> None:
        """Publish at the next step. While the room is away, the message is dropped."""
        if self.online:
            self._connection.send(mqtt.publish(self._topic(leaf), text))

    def _keep(self):
        while True:
            yield
            if not self._wifi.isconnected():
                yield from self._find_wifi()
            try:
                if self._must_join:
                    yield from self._join()
                yield from self._converse()
            except login.RefusedError:
                # A refused login calls for the code, and a refused code for the login, if any.
                self._must_join = not (self._must_join and self._login)
                yield from clock.pause(_RETRY_MS)
            except OSError:
                if self._wifi.isconnected():
                    self._say("No room", f"Let phones join at {self._settings.host}")
                    yield from clock.pause(_RETRY_MS)

    def _find_wifi(self):
        name = self._settings.wifi
        self._say("Wi-Fi", f"Looking for {name}")
        while True:
            try:
                self._wifi.disconnect()
                self._wifi.connect(name, self._settings.password)
            except OSError:
                pass  # the radio is still busy with its own attempt
            for _ in clock.pause(_WIFI_MS):
                if self._wifi.isconnected():
                    self._say("Joining", self._settings.host)
                    return
                yield
            self._say("No Wi-Fi", f"Check the name and password of {name}")

    def _join(self):
        try:
            self._login = yield from login.join(self._settings)
        except login.RefusedError:
            self._say("Wrong code", "Put the room's join code in settings.txt")
            yield from clock.pause(_REFUSED_MS)
            raise
        self._must_join = False

    def _converse(self):
        """Log in, and pass messages until the link fails."""
        connection = self._connection = Connection(self._settings.host, self._login["port"])
        will = self._topic("status"), '{"online":false}'
        connection.send(mqtt.connect(self.device(), self._login["password"], *will))
        reader, heard = mqtt.Reader(), clock.now()
        try:
            while clock.now() - heard < _SILENT_MS:
                if data := connection.receive():
                    heard = clock.now()
                    for kind, body in reader.feed(data):
                        self._take(kind, body)
                connection.flush()
                yield
            raise OSError(errno.ETIMEDOUT)
        finally:
            self.online = False
            connection.close()

    def _take(self, kind: int, body: bytes) -> None:
        if kind == mqtt.CONNACK:
            self._welcomed(body)
        elif kind == mqtt.PUBLISH:
            try:
                topic, text = mqtt.message_in(body)
                self._obey(topic.rpartition("/")[2], text)
            except (ValueError, KeyError, TypeError, OverflowError):
                pass  # a broken message is dropped

    def _welcomed(self, answer: bytes) -> None:
        if answer != b"\0\0":
            refused = answer and answer[-1] in _BAD_LOGIN
            raise login.RefusedError if refused else OSError(errno.ECONNREFUSED)
        self._connection.send(mqtt.subscribe([self._topic(leaf) for leaf in _ORDERS]))
        self.online = True

    def _topic(self, leaf: str) -> str:
        return self._login["topic"] + "/" + leaf
