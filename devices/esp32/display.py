"""The ST7789 and its backlight."""

import struct
import time

from boards import Board
from machine import SPI, Pin

SIZE = 240
_RESET, _WAKE, _NORMAL, _INVERT, _ON = 0x01, 0x11, 0x13, 0x21, 0x29
_COLUMNS, _ROWS, _PIXELS, _ORIENTATION, _FORMAT = 0x2A, 0x2B, 0x2C, 0x36, 0x3A
_HALF_TURN, _RGB565 = b"\xc0", b"\x55"
_TOP = 80
"""The chip has 320 rows. Turned the right way up, the glass shows the last 240."""


class Display:
    """Takes whole rows of pixels, two bytes each."""

    def __init__(self, board: Board) -> None:
        # The bus's usual input pin is one of ours, so it must be given none.
        self._bus = SPI(2, baudrate=20_000_000, sck=Pin(18), mosi=Pin(19), miso=None)
        self._idle = Pin(5, Pin.OUT, value=1)
        self._is_data = Pin(27, Pin.OUT, value=0)
        for command in (_RESET, _WAKE):
            self._send(command)
            time.sleep_ms(150)
        self._send(_FORMAT, _RGB565)
        self._send(_ORIENTATION, _HALF_TURN)
        self._send(_COLUMNS, struct.pack(">2H", 0, SIZE - 1))
        for command in (_NORMAL, _INVERT, _ON):
            self._send(command)
        for pin in board.backlights:
            Pin(pin, Pin.OUT, value=1)

    def fill(self, top: int, count: int, row: bytearray) -> None:
        """Give some rows the same pixels."""
        self._send(_ROWS, struct.pack(">2H", _TOP + top, _TOP + top + count - 1))
        self._send(_PIXELS, row, count)

    def _send(self, command: int, data: bytes = b"", times: int = 1) -> None:
        self._is_data.value(0)
        self._idle.value(0)
        self._bus.write(bytes((command,)))
        self._is_data.value(1)
        for _ in range(times if data else 0):
            self._bus.write(data)
        self._idle.value(1)
