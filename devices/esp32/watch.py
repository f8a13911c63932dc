"""The watch's one loop, and its answers to the room."""

import gc
import json

import clock
import letters
from beat import Beat
from link import Link
from motion import Motion
from motor import Motor
from power import Power
from screen import Screen
from sensor import Sensor
from settings import Settings

_BUZZ_MS = 400
_STATUS_MS = 3000
_COLLECT_MS = 250
_NO_MOTION = "Its motion sensor gives nothing. Switch it off and on."
_ROLES = {
    "tune": "Your turn!",
    "chords": "You have the chords",
    "bass": "You have the bass",
    "percussion": "You have the drums",
    "second": "You have the 2nd line",
}


class Watch:
    """Each part does a little at every step, the most urgent first, and none waits."""

    def __init__(
        self, settings: Settings, sensor: Sensor, motor: Motor, power: Power, screen: Screen
    ) -> None:
        self._kind = "T-Watch 2020 " + settings.board.name
        self._motor, self._power, self._screen = motor, power, screen
        self._beat, self._motion = Beat(motor), Motion(sensor)
        self._link = Link(settings, self._obey, self._say)
        self._status_due = self._collection_due = 0

    def step(self) -> None:
        """Do what is due. Call this every millisecond or so."""
        now = clock.now()
        self._motor.step(now)
        self._beat.step(now)
        if batch := self._motion.step(now):
            self._link.send("motion", batch)
        self._report(now)
        self._link.step()
        # Left to itself, the collector would run for longer, and at any moment.
        if batch and now >= self._collection_due and not self._beat.is_near(now):
            self._collection_due = now + _COLLECT_MS
            gc.collect()
        else:
            self._screen.step()

    def _report(self, now: int) -> None:
        if not self._link.online:
            self._status_due = now
        elif now >= self._status_due:
            self._status_due = now + _STATUS_MS
            status = {"kind": self._kind, "battery": self._power.battery()}
            if self._motion.is_broken():
                status["warning"] = _NO_MOTION
                self._say("No motion", "Switch the watch off and on.")
            self._link.send("status", json.dumps(status))

    def _obey(self, leaf: str, text: str) -> None:
        now = clock.now()
        if leaf == "ping":
            ping = int(json.loads(text)["id"])
            self._link.send("pong", f'{{"id":{ping},"t":{clock.as_seconds(now)}}}')
        elif leaf == "cue":
            self._beat.follow(text, now)
        elif leaf == "buzz":
            self._motor.pulse(now, _BUZZ_MS)
        elif leaf == "seat" and not self._motion.is_broken():
            self._show_seat(json.loads(text))

    def _show_seat(self, seat: dict) -> None:
        if not seat["playing"]:
            self._say("Waiting", str(seat.get("reason", "")))
            return
        name = str(seat.get("name", ""))
        legible = any(letter not in "? " for letter in letters.drawable(name))
        self._say(name if legible else "Playing", _ROLES.get(seat.get("role"), ""))

    def _say(self, headline: str, note: str) -> None:
        self._screen.show(headline, note, self._link.device())
