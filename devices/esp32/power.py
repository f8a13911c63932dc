"""The AXP202, which powers the screen and charges the battery."""

import time

from boards import Board
from chip import Chip

_ADDRESS = 0x35
_STATUS, _OUTPUTS, _LDO2_VOLTS, _LDO3_VOLTS = 0x01, 0x12, 0x28, 0x29
_CHARGING, _GPIO0, _GAUGE = 0x33, 0x90, 0xB9
_ESP32, _LDO2, _LDO3 = 0x02, 0x04, 0x40
_HAS_BATTERY = 0x20
_SETTLE_MS = 20


class Power:
    """Switches on what the app needs, and leaves the other rails as they are."""

    def __init__(self, bus: object, board: Board) -> None:
        chip = self._chip = Chip(bus, _ADDRESS, "AXP202")
        chip.change(_CHARGING, 0x0F, 0)  # 300 mA, the least, as the maker sets for this battery
        chip.change(_LDO2_VOLTS, 0xF0, (3300 - 1800) // 100 << 4)
        rails = _ESP32 | _LDO2
        if board.screen_on_ldo3:
            chip.write(_LDO3_VOLTS, (3300 - 700) // 25)
            rails |= _LDO3
        chip.change(_OUTPUTS, rails, rails)
        time.sleep_ms(_SETTLE_MS)

    def enable_motor_driver(self) -> None:
        """Raise GPIO0, which on a V2 enables the DRV2605."""
        self._chip.change(_GPIO0, 0x07, 1)
        time.sleep_ms(_SETTLE_MS)

    def battery(self) -> int | None:
        """The charge in percent, if the gauge knows it."""
        try:
            status, percent = self._chip.read(_STATUS), self._chip.read(_GAUGE)
        except OSError:
            return None
        return percent if status & _HAS_BATTERY and percent <= 100 else None
