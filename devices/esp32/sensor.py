"""The BMA423 accelerometer. Bosch's feature file, for steps and taps, is not loaded."""

import struct
import time

from boards import Board
from chip import Chip

_ADDRESS = 0x19
_DATA, _CONFIG, _RANGE, _POWER_SAVING, _POWER, _COMMAND = 0x12, 0x40, 0x41, 0x7C, 0x7D, 0x7E
_RESET, _ACCELEROMETER = 0xB6, 0x04
_CONTINUOUS, _OVERSAMPLED_4, _AT_400_HZ = 0x80, 0x00, 0x0A
_TO_8_G = 0x02
_PER_COUNT = 8 * 9.80665 / 32768
"""The chip's 12 bits stand at the top of 16."""


class Sensor:
    """It runs at 400 Hz, so that a reading is fresh whenever it is taken.

    The chip's narrowest filter keeps most of the motor's shaking out of the samples.
    """

    def __init__(self, bus: object, board: Board) -> None:
        self._chip = Chip(bus, _ADDRESS, "BMA423")
        self._board = board
        self._data = bytearray(6)
        for register, value, pause_ms in (
            (_COMMAND, _RESET, 20),
            (_POWER_SAVING, 0, 2),
            (_CONFIG, _CONTINUOUS | _OVERSAMPLED_4 | _AT_400_HZ, 2),
            (_RANGE, _TO_8_G, 2),
            (_POWER, _ACCELEROMETER, 50),
        ):
            self._chip.write(register, value)
            time.sleep_ms(pause_ms)

    def read(self) -> list[float] | None:
        """Acceleration in m/s² on the room's axes, or none if the chip gives none."""
        try:
            self._chip.read_into(_DATA, self._data)
        except OSError:
            return None
        counts = struct.unpack("<3h", self._data)
        if not any(counts):
            return None
        axes, signs = self._board.axes, self._board.signs
        return [(counts[axes[n]] & ~0x0F) * signs[n] * _PER_COUNT for n in range(3)]
