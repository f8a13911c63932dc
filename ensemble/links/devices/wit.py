"""WitMotion WT901 sensors, over BLE and over USB."""

import asyncio
from collections.abc import Awaitable, Callable

import serial

from ensemble.clock import Clock
from ensemble.errors import Code, EnsembleError
from ensemble.links.devices.peripheral import Peripheral
from ensemble.links.devices.stamper import Stamper
from ensemble.links.uplink import Uplink
from ensemble.links.wire import Motion, Order, Ping, Pong
from ensemble.motion.witmotion import Decoder, Vector

NOTIFY = "0000ffe4-0000-1000-8000-00805f9a34fb"
WRITE = "0000ffe9-0000-1000-8000-00805f9a34fb"
UNLOCK = bytes.fromhex("ffaa6988b5")
RATE_100_HZ = bytes.fromhex("ffaa030900")
"""The rate is not saved, so the sensor is as it was once it has been switched off."""
BAUD = 115_200


class Stream:
    """Turns the sensor's bytes into batches."""

    def __init__(self) -> None:
        self._decoder = Decoder()
        self._stamper = Stamper(100)
        self._gyro: Vector | None = None

    def feed(self, data: bytes, now: float) -> Motion | None:
        """A batch, if these bytes make one due."""
        acc, gyro = [], []
        for frame in self._decoder.feed(data):
            self._gyro = frame.gyro or self._gyro
            if frame.acc:
                acc.append(frame.acc)
                if self._gyro:
                    gyro.append(self._gyro)
        return self._stamper.add(acc, now, gyro)


async def _set_rate(write: Callable[[bytes], Awaitable[object]]) -> None:
    for command in (UNLOCK, RATE_100_HZ):
        await write(command)
        await asyncio.sleep(0.1)


class Wit(Peripheral):
    """The sensor over BLE."""

    kind = "WitMotion"
    names = ("WT",)

    async def start(self) -> None:
        """Ask for 100 Hz, and listen."""
        stream = Stream()
        await _set_rate(lambda command: self.client.write_gatt_char(WRITE, command))
        await self.client.start_notify(
            NOTIFY, lambda _, data: self.send(stream.feed(bytes(data), self.clock()))
        )


async def read_serial(
    port: str, baud: int, uplink: Uplink, clock: Clock, say: Callable[[str], None]
) -> None:
    """Stream a sensor on a serial port, and open it again whenever it has been unplugged."""

    def obey(order: Order) -> None:
        if isinstance(order, Ping):
            uplink.send(Pong(order.id, clock()))

    opened = False
    async with uplink.open(obey):
        while True:
            try:
                with serial.Serial(port, baud, timeout=0.05) as line:
                    opened = True
                    stream = Stream()
                    say(f"{port} is connected.")
                    await _set_rate(lambda command: asyncio.to_thread(line.write, command))
                    line.reset_input_buffer()
                    while True:
                        data = await asyncio.to_thread(line.read, max(line.in_waiting, 1))
                        if batch := stream.feed(data, clock()):
                            uplink.send(batch)
            except (OSError, ValueError) as error:
                if not opened:
                    raise EnsembleError(
                        f"{port} cannot be opened ({error}).",
                        cure="Plug the sensor in, and try again.",
                        terminal_cure="Plug the sensor in, and check --serial.",
                        code=Code.UNAVAILABLE,
                    ) from None
            await asyncio.sleep(0.5)
