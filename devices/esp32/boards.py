"""How the versions of the T-Watch 2020 differ, from LilyGO's TTGO_TWatch_Library.

The accelerometer faces the wrist in all three, and is turned another way in each. `signs` turns its
x, y and z into the room's, for the left wrist: toward 6 o'clock, toward 3, and out of the face.
"""

from collections import namedtuple

Board = namedtuple("Board", ("name", "backlights", "screen_on_ldo3", "motor_pin", "axes", "signs"))
"""`axes` names the chip's axis for each of the room's. With no `motor_pin`, a DRV2605 has the motor."""

BOARDS = {
    "1": Board("V1", (12,), False, 4, (1, 0, 2), (-1, -1, -1)),
    "2": Board("V2", (25,), True, None, (0, 1, 2), (-1, 1, -1)),
    "3": Board("V3", (15,), False, 4, (0, 1, 2), (1, -1, -1)),
}
UNKNOWN = Board("", (12, 25, 15), True, None, None, None)
"""Enough to light the screen of any version, so that it can ask which it is."""
