"""The Polar H10's ECG and acceleration, beside its heart rate."""

import asyncio
import contextlib
import struct
from dataclasses import dataclass

import numpy as np
from bleak.exc import BleakDBusError, BleakGATTProtocolError

from ensemble.links.devices.peripheral import FAILURES, TooMuchError
from ensemble.links.devices.strap import Strap
from ensemble.links.wire import Heart, Motion, Order
from ensemble.motion.recording import Floats, G

CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"
ECG, ACC = 0, 2
START = {
    ECG: bytes.fromhex("02 00 00 01 82 00 01 01 0e 00"),
    ACC: bytes.fromhex("02 02 00 01 c8 00 01 01 10 00 02 01 08 00"),
}
_HZ = {ECG: 130, ACC: 200}
_STREAMS = {ECG: "ECG", ACC: "movement"}
_ALREADY = 6
_UNPAIRED = (5, 15)
"""Bluetooth's errors for insufficient authentication and encryption."""
_REPLY_S, _PAIRING_S = 5, 30
_SETTING_BYTES = {0: 2, 1: 2, 2: 2, 4: 1, 5: 4}


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame of ECG in µV as (samples, 1), or of acceleration in milli-g as (samples, 3)."""

    kind: int
    last_ns: int
    values: Floats


def decode_frame(data: bytes, factor: float = 1.0) -> Frame | None:
    """The frame, or none if it is of another kind or cut short."""
    if len(data) < 13:
        return None
    kind, last_ns, form = struct.unpack_from("<BQB", data)
    kind &= 0x3F
    body = data[10:]
    if (kind, form) == (ECG, 0):
        values = _signed(body, 24, len(body) // 3).reshape(-1, 1)
    elif kind == ACC and form in (0, 1, 2):
        bytes_each = form + 1
        samples = len(body) // (3 * bytes_each)
        values = _signed(body, 8 * bytes_each, 3 * samples).reshape(-1, 3)
    elif kind == ACC and form in (0x80, 0x81) and len(body) >= 6:
        to_milli_g = 1000 if form == 0x80 else 1
        values = _undo_deltas(body) * factor * to_milli_g
    else:
        return None
    return Frame(kind, last_ns, values) if len(values) else None


def scale_factor(reply: bytes) -> float:
    """The factor among the settings in the reply to a start command."""
    at = 5
    while at + 2 <= len(reply) and reply[at] in _SETTING_BYTES:
        if reply[at] == 5 and at + 6 <= len(reply):
            return float(struct.unpack_from("<f", reply, at + 2)[0])
        at += 2 + reply[at + 1] * _SETTING_BYTES[reply[at]]
    return 1.0


def _signed(data: bytes, width: int, count: int) -> Floats:
    """Signed numbers of `width` bits, packed lowest bit first."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[: width * count]
    weights = 2.0 ** np.arange(width)
    weights[-1:] *= -1
    return np.asarray(bits.reshape(count, width) @ weights)


def _undo_deltas(body: bytes) -> Floats:
    steps = [_signed(body, 16, 3)]
    at = 6
    while at + 2 <= len(body):
        width = body[at]
        count = 3 * body[at + 1]
        end = at + 2 + (width * count + 7) // 8
        if end > len(body) or width > 32:
            break
        steps.append(_signed(body[at + 2 : end], width, count))
        at = end
    return np.concatenate(steps).reshape(-1, 3).cumsum(axis=0)


def _wants_pairing(error: Exception) -> bool:
    if isinstance(error, BleakDBusError):  # BlueZ has one answer for both errors
        return error.dbus_error_details == "Not paired"
    return isinstance(error, BleakGATTProtocolError) and error.args[0] in _UNPAIRED


class PolarH10(Strap):
    """Its frames carry its own clock, which cannot be asked, so the room goes by their arrival."""

    kind = "Polar H10"
    names = ("Polar H10",)
    service = None
    plainer = Strap

    async def start(self) -> None:
        """Start both streams, pairing if it asks for that. Without them it is a plain strap."""
        self._streams: list[int] = []
        self._replies: asyncio.Queue[bytes] = asyncio.Queue()
        self._factor = 1.0
        self._listening: set[str] = set()
        await super().start()
        if all(self.client.services.get_characteristic(uuid) for uuid in (CONTROL, DATA)):
            with contextlib.suppress(*FAILURES):
                await self._start_or_pair()
        if not self.client.is_connected:
            raise TooMuchError("it hung up when it was asked for its ECG")
        if missing := [name for kind, name in _STREAMS.items() if kind not in self._streams]:
            self.warning = (
                f"It gives its heart rate, but no {' or '.join(missing)}. "
                "For that, pair it in this computer's Bluetooth settings, and connect it again."
            )

    async def stop(self) -> None:
        """Stop its streams, or the strap stays on until its battery is empty."""
        for kind in self._streams:
            await self._ask(bytes([3, kind]))

    async def obey(self, order: Order) -> None:
        """There is nothing that it can be told."""

    async def _start_or_pair(self) -> None:
        try:
            await self._start_streams()
        except FAILURES as error:
            if not _wants_pairing(error):
                raise
            with contextlib.suppress(NotImplementedError):  # macOS pairs by itself
                async with asyncio.timeout(_PAIRING_S):
                    await self.client.pair()
            await self._start_streams()

    async def _start_streams(self) -> None:
        for uuid, listener in ((CONTROL, self._replied), (DATA, self._framed)):
            if uuid not in self._listening:
                await self.client.start_notify(uuid, listener)
                self._listening.add(uuid)
        for kind in [kind for kind in START if kind not in self._streams]:
            reply = await self._ask(START[kind])
            if len(reply) >= 4 and reply[3] in (0, _ALREADY):
                self._streams.append(kind)
                self._factor = scale_factor(reply)

    async def _ask(self, command: bytes) -> bytes:
        await self.client.write_gatt_char(CONTROL, command, response=True)
        async with asyncio.timeout(_REPLY_S):
            return await self._replies.get()

    def _replied(self, _: object, data: bytearray) -> None:
        self._replies.put_nowait(bytes(data))

    def _framed(self, _: object, data: bytearray) -> None:
        if frame := decode_frame(bytes(data), self._factor):
            hz = _HZ[frame.kind]
            t = frame.last_ns / 1e9 - (len(frame.values) - 1) / hz
            if frame.kind == ECG:
                self.send(Heart(t, hz=hz, ecg=(frame.values[:, 0] / 1000).tolist()))
            else:
                self.send(Motion(t, hz, (frame.values * G / 1000).tolist()))
