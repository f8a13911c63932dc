"""Ensemble on a LilyGO T-Watch 2020. MicroPython runs this file when the watch is switched on."""

import sys
import time

import machine
from boards import UNKNOWN
from display import Display
from motor import motor_of
from power import Power
from screen import Screen
from sensor import Sensor
from settings import Settings, SettingsError, board_in, read_fields
from watch import Watch

_HUNG_MS = 3000
_AT_THE_PROMPT_MS = 3_600_000
_FAULT_SHOWN_MS = 5000


def play(watch: Watch, motor: object) -> None:
    """Run until Ctrl-C or a fault. A hang restarts the watch, and nothing leaves the motor on."""
    watchdog = machine.WDT(timeout=_HUNG_MS)
    try:
        while True:
            watch.step()
            watchdog.feed()
            time.sleep_ms(1)
    finally:
        motor.stop()
        # A watchdog cannot be stopped, and must not restart the watch while files are copied to it.
        machine.WDT(timeout=_AT_THE_PROMPT_MS)


def main() -> None:
    """Start the chips and play, or say on the screen why not."""
    fields = read_fields()
    board = board_in(fields) or UNKNOWN
    bus = machine.I2C(0, sda=machine.Pin(21), scl=machine.Pin(22), freq=400_000)
    power = Power(bus, board)
    screen = Screen(Display(board))
    try:
        motor = motor_of(board, bus, power)
        settings = Settings(fields)
        screen.show_now("Ensemble")
        play(Watch(settings, Sensor(bus, board), motor, power, screen), motor)
    except SettingsError as error:
        screen.show_now("Settings", str(error))
    except Exception as error:
        sys.print_exception(error)
        screen.show_now("Fault", f"{error}. Starting again.")
        time.sleep_ms(_FAULT_SHOWN_MS)
        machine.reset()


main()
