"""Samples the sensor 100 times a second, and makes a message of every two samples."""

import clock
from sensor import Sensor

_HZ = 100
_STEP_MS = 1000 // _HZ
_BROKEN_AFTER = _HZ


class Motion:
    """Each sample has the time at which it was really read. None is made up after a delay."""

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._due = 0
        self._first = None
        self._failures = 0

    def is_broken(self) -> bool:
        """Whether the sensor has given nothing for a second."""
        return self._failures >= _BROKEN_AFTER

    def step(self, now: int) -> str | None:
        """Take a sample if one is due, and give a message if that completes one."""
        if now < self._due:
            return None
        self._due = (self._due if now - self._due < _STEP_MS else now) + _STEP_MS
        acc = self._sensor.read()
        if not acc:
            self._first = None
            self._failures += 1
            return None
        self._failures = 0
        sample = f"[{acc[0]:.3f},{acc[1]:.3f},{acc[2]:.3f}]"
        if not self._first:
            self._first = now, sample
            return None
        (then, first), self._first = self._first, None
        t, offset = clock.as_seconds(then), clock.as_seconds(now - then)
        return f'{{"t":{t},"hz":{_HZ},"offsets":[0,{offset}],"acc":[{first},{sample}]}}'
