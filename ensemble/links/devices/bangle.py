"""Bangle.js 2: uploads devices/banglejs/app.js through its console, and talks to that."""

import asyncio
import base64
import contextlib
import re
import struct

from ensemble.files import shipped
from ensemble.links.devices.peripheral import Peripheral
from ensemble.links.wire import Buzz, Cue, Motion, Order, Ping, Pong, Said, Status
from ensemble.motion.recording import G

TO_WATCH = "6e400002-b5a3-f393-e0a9-e50e24dcca9e"
FROM_WATCH = "6e400003-b5a3-f393-e0a9-e50e24dcca9e"
_PAUSE = b"\x13"
_RESUME = b"\x11"
_CLEAR_LINE = b"\x03"
_NO_ECHO = b"\x10"
_HZ = 100
_RESET_S = 1.5
_SILENT_S = 2.0
_STOPPED = (
    "Its app stopped, as it does when the button is held, and is being started again. "
    "If this stays, switch on Programmable in the watch's settings."
)
_SCALE = G / 2048
_LINE = re.compile(rb"@([MPB])([\w+/=,.]+)\r?$")


class Lines:
    """Picks the app's lines out of a stream that also holds prompts, errors and flow control."""

    def __init__(self) -> None:
        self.paused = False
        self._rest = b""
        self._number: int | None = None

    def feed(self, data: bytes) -> list[Said]:
        """The messages that these bytes complete."""
        if _PAUSE in data or _RESUME in data:
            self.paused = data.rfind(_PAUSE) > data.rfind(_RESUME)
        *lines, rest = (self._rest + data.translate(None, _PAUSE + _RESUME)).split(b"\n")
        self._rest = rest[-1000:]
        said: list[Said] = []
        for line in lines:
            if found := _LINE.search(line):
                with contextlib.suppress(ValueError, struct.error):
                    said += self._read(found[1], found[2])
        return said

    def _read(self, kind: bytes, text: bytes) -> list[Said]:
        if kind == b"B":
            return [Status(battery=min(int(text), 100))]
        if kind == b"P":
            ping, ms = text.split(b",")
            return [Pong(int(ping), int(ms) / 1000)]
        data = base64.b64decode(text, validate=True)
        number, last_ms = struct.unpack_from("<BI", data)
        # The watch has x toward 3 o'clock, y toward 6 and z into the wrist, and is worn on the left.
        acc = [
            (y * _SCALE, x * _SCALE, -z * _SCALE) for x, y, z in struct.iter_unpack("<3h", data[5:])
        ]
        repeat = number == self._number
        self._number = number
        if repeat or not acc:
            return []
        first_t = last_ms / 1000 - (len(acc) - 1) / _HZ
        return [Motion(first_t, _HZ, acc)]


def program() -> bytes:
    """The app as one block, without its comments."""
    source = (shipped("devices") / "banglejs" / "app.js").read_text(encoding="utf-8")
    lines = (re.sub(r"\s*//.*", "", line).strip() for line in source.splitlines())
    return b"{" + " ".join(filter(None, lines)).encode() + b"}"


class Bangle(Peripheral):
    """The reference watch, which keeps its own clock and buzzes by it."""

    kind = "Bangle.js 2"
    names = ("Bangle.js",)

    async def start(self) -> None:
        """Listen, and run the app."""
        self._lines = Lines()
        await self.client.start_notify(FROM_WATCH, self._heard)
        await self._upload()

    async def look_after(self) -> None:
        """Run the app again if it is silent. Holding the button ends it, and keeps the link."""
        if self.clock() - self._moved_at > _SILENT_S:
            self.warning = _STOPPED
            self.send(Status(warning=self.warning))
            await self._upload()

    async def stop(self) -> None:
        """Restore the accelerometer, and go back to the clock."""
        await self._run(b"ens.stop()", _CLEAR_LINE)

    async def obey(self, order: Order) -> None:
        """Pass on pings, cues and buzzes."""
        if isinstance(order, Ping):
            await self._run(b"ens.p(%d)" % order.id)
        elif isinstance(order, Cue):
            numbers = (order.beat, order.t, order.period, order.until, order.bar)
            await self._run(b"ens.c(%d,%.3f,%.5f,%.2f,%d)" % numbers)
        elif isinstance(order, Buzz):
            await self._run(b"Bangle.buzz(400,1)")

    async def _upload(self) -> None:
        """Clear the watch's memory, and run the app in it. Nothing is written to its storage."""
        await self._run(b"reset()", _CLEAR_LINE)
        await asyncio.sleep(_RESET_S)
        await self._run(program(), _CLEAR_LINE)
        self._moved_at = self.clock()

    def _heard(self, _: object, data: bytearray) -> None:
        for message in self._lines.feed(bytes(data)):
            if isinstance(message, Motion):
                self._moved_at = self.clock()
                if self.warning:
                    self.warning = None
                    self.send(Status())
            self.send(message)

    async def _run(self, code: bytes, before: bytes = b"") -> None:
        data = before + _NO_ECHO + code + b"\n"
        for start in range(0, len(data), 20):
            async with asyncio.timeout(5):
                while self._lines.paused:
                    await asyncio.sleep(0.005)
            await self.client.write_gatt_char(TO_WATCH, data[start : start + 20], response=False)
