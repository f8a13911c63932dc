"""The watch's time, in whole milliseconds since it started.

An ESP32's floats have seven digits, too few for a day in milliseconds. So a time is never a float,
not even on its way to or from JSON.
"""

import time

_ticks, _now = time.ticks_ms(), 0


def now() -> int:
    """The time, which runs on when the ticks wrap round."""
    global _ticks, _now
    ticks = time.ticks_ms()
    _now += time.ticks_diff(ticks, _ticks)
    _ticks = ticks
    return _now


def as_seconds(ms: int) -> str:
    """A time as a JSON number."""
    return f"{ms // 1000}.{ms % 1000:03d}"


def from_seconds(number: str) -> int:
    """The time in a JSON number."""
    if "e" in number.lower():
        return round(float(number) * 1000)
    whole, _, fraction = number.partition(".")
    return (int(whole + (fraction + "0000")[:4]) + 5) // 10


def pause(ms: int):
    """Yield until this long has passed."""
    until = now() + ms
    while now() < until:
        yield
