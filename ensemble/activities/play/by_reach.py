"""Reach in a room: a harp across the player's own range, or one tone that glides along it."""

import math
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from ensemble.activities.play.performer import Performer
from ensemble.gestures.gesture import Gesture, Place, Repetition
from ensemble.gestures.reach.listener import Reach, Reached
from ensemble.gestures.reach.span import Span
from ensemble.motion.recording import Recording
from ensemble.music.sounds import PITCHED, nth_sound
from ensemble.room.room import Room
from ensemble.room.score import Part
from ensemble.sound.commands import Strike

_AT_REST = 0.12
"""The share of the range in which a still arm is resting, and not holding a note."""
_SOFT, _SWELL_BY_REACH, _SWELL_BY_PACE = 0.4, 0.25, 0.3
_SETTLES_S = 0.15
_FADES_AT_REST_S, _LONGEST_HOLD_S, _FADE_S = 0.4, 8.0, 0.6
_CHIME_GAP_S = 0.07


class ByReach(Performer):
    """Reach is never quantised."""

    def __init__(self, room: Room, device: str) -> None:
        super().__init__(room, device)
        span = self.part.settings.span
        self._reach = Reach(span=msgspec.convert(span, Span) if span else None)
        self._place = Place(-math.inf, 0.0, 0.0)
        self._step = 1
        self._bend = 0
        """The semitones by which the piece has moved that step, to fit its chord."""
        self._moved_at = -math.inf
        self._settled = 0.0
        """From 0 while the arm moves, to 1 once it is held and its tone has come into tune."""
        self._repetitions = 0
        self._reached_at: float | None = None

    def needs(self, part: Part) -> tuple[object, ...]:
        """A newly traced range starts afresh."""
        return (part.settings.plays, part.settings.span)

    def feed(self, samples: Recording) -> None:
        """Play what these samples decide."""
        reach, settings, before = self._reach, self.part.settings, self._place
        reach.steps, reach.target_deg = settings.steps, settings.target_deg
        reach.sensitivity = settings.sensitivity
        for found in reach.feed(samples):
            match found:
                case Gesture():
                    self._pluck(found)
                case Place():
                    self._move(found)
                case Repetition():
                    self._repetitions += 1
                    self.count(found)
                case Reached(t) if self.is_fresh(t):
                    self._chime()
        if not settings.glide:
            self.let_go()
        elif self._place is not before and self.is_fresh(self._place.t):
            self.hold(self._pitch(), self._level())

    def view(self) -> dict[str, Any]:
        """Where the arm is in its range, and how that lies to the target."""
        return {
            "share": round(self._place.share, 3),
            "range_deg": round(self._reach.degrees),
            "target_deg": self.part.settings.target_deg,
            "reached_at": self._reached_at,
            "repetitions": self._repetitions,
        }

    def _pluck(self, step: Gesture) -> None:
        self._step, settings = int(step.label), self.part.settings
        if settings.glide:
            note = self.note(step, nth_sound(self.voice, self._step))
            played = self.room.play(replace(note, held=True))
            self._bend = played.pitch - note.pitch if played and played.pitch and note.pitch else 0
        elif step.label not in settings.off:
            self.room.play(self.note(step, self.part.sounds[step.label]))

    def _move(self, place: Place) -> None:
        passed_s, self._place = min(place.t - self._place.t, _SETTLES_S), place
        if place.energy:
            self._moved_at = place.t
        self._settled += (float(not place.energy) - self._settled) * passed_s / _SETTLES_S

    def _pitch(self) -> float:
        """Anywhere between the harp's steps while the arm moves, and on one of them when it stops."""
        scale, home, steps = self.room.beat.scale, PITCHED[self.voice], self.part.settings.steps
        pitches = [scale.pitch(degree, home) for degree in range(1, steps + 1)]
        gliding = float(np.interp(self._place.share * steps - 0.5, range(steps), pitches))
        in_tune = pitches[min(self._step, steps) - 1] + self._bend
        return gliding + self._settled * (in_tune - gliding)

    def _level(self) -> float:
        share, energy = min(max(self._place.share, 0), 1), self._place.energy
        sounds_for_s = _FADES_AT_REST_S if share < _AT_REST else _LONGEST_HOLD_S
        left = (sounds_for_s + _FADE_S - (self._place.t - self._moved_at)) / _FADE_S
        return (_SOFT + _SWELL_BY_REACH * share + _SWELL_BY_PACE * energy) * min(max(left, 0), 1)

    def _chime(self) -> None:
        """Three high bells, in the present chord."""
        now = self._reached_at = self.room.now
        for number in range(3):
            pitch = self.room.chord_at(now).pitch(number + 1, PITCHED["bells"] + 12)
            self.room.strike(Strike(now + number * _CHIME_GAP_S, self.seat, "bells", pitch, 0.9))
