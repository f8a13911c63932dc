"""Gestures in a room: a quiet voice follows the movement, and resolves into its note."""

import math

from msgspec.structs import replace

from ensemble.activities.play.performer import Performer
from ensemble.gestures.following import Follower
from ensemble.gestures.gesture import Gesture, Miss, Place
from ensemble.gestures.paths.model import PathListener
from ensemble.motion.recording import Recording
from ensemble.music.notes import Note
from ensemble.music.sounds import PITCHED
from ensemble.room.room import Room
from ensemble.room.score import Part

_QUIETEST, _LOUDEST = 0.14, 0.32
_CHORD_TONES = 3
"""The voice climbs this many as the movement goes on, and so never leaves the harmony."""
_LIVE_BATCH_S = 0.35
"""Longer batches are no live playing, and are heard in full even while the room hurries."""
_RENEWED_S = 0.03
"""The least time between two steerings of the voice, each of which wakes the sound process."""
_RESOLVES_S, _RETURN_S, _LONGEST_S = 0.06, 0.8, 8.0


class ByGestures(Performer):
    """In sync mode each note takes the step nearest to its accent, plus this player's lag."""

    holds_a_guide = True

    def __init__(self, room: Room, device: str) -> None:
        super().__init__(room, device)
        self._listener, self._follower = self.part.model.listener(), Follower()
        self._resolving: Note | None = None
        self._rests_until = -math.inf
        """The way back from a gesture has no voice. It ends when the arm is still, or else then."""
        self._moving_since = math.inf
        self._renewed_at = -math.inf

    def needs(self, part: Part) -> tuple[object, ...]:
        """A listener belongs to its model."""
        return (part.settings.plays, part.model)

    def feed(self, samples: Recording) -> None:
        """Play what these samples decide."""
        settings = self.part.settings
        self._listener.body = settings.body
        if isinstance(self._listener, PathListener):
            self._listener.hurried = self.room.hurried and samples.seconds < _LIVE_BATCH_S
        for found in self._listener.feed(samples):
            if isinstance(found, Gesture):
                self._play(found)
            else:
                start, end = self.to_room(found.start), self.to_room(found.end)
                self.room.miss(self.device, Miss(start, end, found.reason))
        if not settings.follow or self.room.hurried:
            self.let_go()
            return
        self._follower.sensitivity = settings.sensitivity
        if (places := self._follower.feed(samples)) and self.is_fresh(places[-1].t):
            self._follow(places[-1])

    def _play(self, gesture: Gesture) -> None:
        room, grid = self.room, self.room.beat.grid
        note, earliest = self.note(gesture, self.part.sounds[gesture.label]), room.now + room.lead_s
        if room.beat.transport.mode == "sync":
            beat, late = grid.place(note.moved_at, room.lag(self.seat), earliest)
            note = replace(note, sounds_at=grid.time_of(beat), beat=beat, late=late)
        if played := room.play(note):
            self._resolving = played
            self._rests_until = self.to_room(gesture.end) + _RETURN_S
            needed_s = earliest - grid.time_of(grid.nearest_step(note.moved_at))
            lag = room.seats.players[self.device].lag
            lag.learn(needed_s, may_fall=not room.beat.loan.cues_movements)

    def _follow(self, place: Place) -> None:
        now, note = self.room.now, self._resolving
        self._moving_since = min(self._moving_since, now) if place.energy else math.inf
        if not place.energy:
            self._rests_until = -math.inf
        if note and note.pitch and now < note.sounds_at + _RESOLVES_S:
            self.hold(note.pitch, _LOUDEST)
        elif now < self._rests_until or not 0 <= now - self._moving_since < _LONGEST_S:
            self.let_go()
        elif not self._held or now >= self._renewed_at + _RENEWED_S:
            self._renewed_at = now
            tone = 1 + round(place.share * (_CHORD_TONES - 1))
            pitch = self.room.chord_at(now).pitch(tone, PITCHED[self.voice])
            self.hold(pitch, _QUIETEST + (_LOUDEST - _QUIETEST) * place.energy)
