"""The chips of a T-Watch 2020, at their registers."""

import struct
import time

import numpy as np

from ensemble.motion.recording import G

# LilyGO's own remapping of the accelerometer for each version: the chip's x, y and z, each as a
# direction on the face, in the order of 3 o'clock, 12 o'clock and outward.
MOUNTINGS = {
    1: [[-1, 0, 0], [0, 1, 0], [0, 0, -1]],
    2: [[0, 1, 0], [1, 0, 0], [0, 0, -1]],
    3: [[0, -1, 0], [-1, 0, 0], [0, 0, -1]],
}
ON_LEFT_WRIST = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
"""From the room's axes to the face's: the hand is at 3 o'clock."""


class Registers:
    usual = ()

    def __init__(self):
        self.values = bytearray(256)
        for register, value in self.usual:
            self.values[register] = value

    def read(self, register, count):
        return bytes(self.values[register : register + count])

    def write(self, register, value):
        self.values[register] = value


class Axp202(Registers):
    usual = ((0x01, 0x20), (0x03, 0x41), (0x12, 0x02), (0x33, 0xC8), (0x90, 0x07), (0xB9, 77))

    def write(self, register, value):
        assert register != 0x12 or value & 0x02, "the ESP32 switched itself off"
        super().write(register, value)

    def millivolts(self, rail):
        if rail == "ldo2":
            return self.values[0x12] & 0x04 and 1800 + 100 * (self.values[0x28] >> 4)
        return self.values[0x12] & 0x40 and 700 + 25 * (self.values[0x29] & 0x7F)


class Bma423(Registers):
    usual = ((0x00, 0x13), (0x40, 0xA8), (0x41, 0x01), (0x7C, 0x03))

    def __init__(self, version):
        super().__init__()
        self.feel = lambda t: [0, 0, G]
        """The wrist's acceleration at a time, on the room's axes."""
        self._turn = np.array(MOUNTINGS[version]) @ ON_LEFT_WRIST

    def write(self, register, value):
        if (register, value) == (0x7E, 0xB6):
            Registers.__init__(self)
        else:
            super().write(register, value)

    def read(self, register, count):
        if self.values[0x7D] & 0x04:
            hz = 100 * 2.0 ** ((self.values[0x40] & 0x0F) - 8)
            in_g = self._turn @ self.feel(time.monotonic() * hz // 1 / hz) / G
            counts = np.clip(np.round(in_g * (1024 >> self.values[0x41])), -2048, 2047)
            self.values[0x12:0x18] = struct.pack("<3h", *(16 * counts.astype(int)))
        return super().read(register, count)


class Drv2605(Registers):
    usual = ((0x01, 0x40), (0x1A, 0x36), (0x1D, 0xA0))

    @property
    def runs(self):
        return self.values[0x01] == 0x05 and 0 < self.values[0x02] < 0x80


class St7789:
    """Its memory has 320 rows, of which the glass shows the first 240, upside down and inverted."""

    def __init__(self):
        self._memory = np.random.default_rng(0).integers(1 << 16, size=(320, 240))
        self._said, self._command, self._written = {}, None, 0

    def take(self, data, *, is_data):
        if not is_data:
            (self._command,) = data
            if self._command == 0x01:
                self._said.clear()
            self._said[self._command], self._written = b"", 0
        elif self._command == 0x2C:
            self._paint(np.frombuffer(data, ">u2"))
        else:
            self._said[self._command] += data

    def glass(self):
        """Which pixels are lit, as the wearer sees them."""
        awake = {0x11, 0x29} <= {*self._said}
        return (self._memory[239::-1, ::-1] != 0) == (0x21 in self._said) if awake else None

    def _paint(self, pixels):
        assert self._said[0x3A] == b"\x55"
        (left, right), (top, bottom) = (struct.unpack(">2H", self._said[c]) for c in (0x2A, 0x2B))
        y, x = np.divmod(self._written + np.arange(len(pixels)), right - left + 1)
        assert top + y[-1] <= bottom < 320
        (turn,) = self._said.get(0x36, b"\0")
        view = self._memory[:: -1 if turn & 0x80 else 1, :: -1 if turn & 0x40 else 1]
        view[top + y, left + x] = pixels
        self._written += len(pixels)
