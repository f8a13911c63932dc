"""The vibration motor: on a pin in V1 and V3, and behind a DRV2605 in V2."""

from boards import UNKNOWN, Board
from chip import Chip
from machine import Pin
from power import Power

_DRV2605 = 0x5A
_MODE, _LEVEL, _FEEDBACK, _CONTROL3 = 0x01, 0x02, 0x1A, 0x1D
_REAL_TIME, _LINEAR_MOTOR, _OPEN_LOOP, _FULL = 0x05, 0x80, 0x20, 0x7F


class Motor:
    """Runs only in pulses. It is stopped at the start, since a DRV2605 runs on through a restart."""

    def __init__(self, switch: object) -> None:
        self._switch = switch
        self.stop()

    def pulse(self, now: int, length_ms: int) -> None:
        """Run for this long. A short pulse does not cut a long one."""
        self._until = max(self._until or now, now + length_ms)
        self._switch(1)

    def step(self, now: int) -> None:
        """End a pulse whose time is up."""
        if self._until is not None and now >= self._until:
            self.stop()

    def stop(self) -> None:
        """Switch the motor off."""
        self._switch(0)
        self._until = None


def motor_of(board: Board, bus: object, power: Power) -> Motor | None:
    """The motor of this version, if the version is known."""
    if board is UNKNOWN:
        return None
    if board.motor_pin is not None:
        return Motor(Pin(board.motor_pin, Pin.OUT, value=0).value)
    power.enable_motor_driver()
    driver = Chip(bus, _DRV2605, "DRV2605")
    motor = Motor(lambda on: driver.write(_LEVEL, _FULL if on else 0))
    driver.change(_FEEDBACK, _LINEAR_MOTOR, 0)
    driver.change(_CONTROL3, _OPEN_LOOP, _OPEN_LOOP)
    driver.write(_MODE, _REAL_TIME)
    return motor
