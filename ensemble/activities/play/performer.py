"""What the three ways of playing share in a room."""

from typing import Any

from ensemble.gestures.gesture import Gesture, Repetition
from ensemble.motion.recording import Recording
from ensemble.music.notes import Held, Note
from ensemble.music.sounds import PITCHED, Sound
from ensemble.room.room import Room
from ensemble.room.score import Part
from ensemble.store.events import RepetitionEvent

_FRESH_S = 0.5


class Performer:
    """One seated device, playing in one way. A way that needs other state gets a new performer."""

    holds_a_guide = False
    """Whether its held note only guides the player, as the pulse does, and is no part of the music."""

    def __init__(self, room: Room, device: str) -> None:
        self.room, self.device = room, device
        self.seat = room.seats.players[device].seat
        self._made_for = self.needs(self.part)
        self._held: Held | None = None

    @property
    def part(self) -> Part:
        """What the player plays with now."""
        return self.room.seats.parts[self.seat]

    @property
    def voice(self) -> str:
        """The instrument for a held note. A kit has none, and borrows the pad."""
        instrument = self.part.settings.instrument
        return instrument if instrument in PITCHED else "pad"

    def needs(self, part: Part) -> tuple[object, ...]:
        """What must stay the same for this performer to go on."""
        return (part.settings.plays,)

    def still_fits(self) -> bool:
        """Whether the device has the same seat, and plays in the same way."""
        player = self.room.seats.players.get(self.device)
        return (
            player is not None
            and player.seat == self.seat
            and self.needs(self.part) == self._made_for
        )

    def feed(self, samples: Recording) -> None:
        """Play what these samples decide."""
        raise NotImplementedError

    def view(self) -> dict[str, Any]:
        """What the console shows of the playing, beyond its notes."""
        return {}

    def to_room(self, t: float) -> float:
        """The room's time for one of the device's."""
        return self.room.devices[self.device].link.sync.to_room(t)

    def is_fresh(self, t: float) -> bool:
        """Whether a moment on the device's clock is recent enough to be heard as the present."""
        return self.room.now - self.to_room(t) < _FRESH_S

    def note(self, gesture: Gesture, sound: Sound) -> Note:
        """The note for a movement, to sound at once."""
        return Note(
            device=self.device,
            gesture=gesture.label,
            confidence=gesture.confidence,
            strength=gesture.strength,
            pitch=sound.pitch(self.room.beat.scale),
            moved_at=self.to_room(gesture.accent),
            sounds_at=self.room.now,
            instrument=sound.instrument,
            sound=sound.name,
            seat=self.seat,
            plays=self.part.settings.plays,
        )

    def hold(self, pitch: float, level: float) -> None:
        """Start, renew or steer the player's held note."""
        if level or self._held:
            held = Held(self.device, self.seat, self.room.now, self.voice, pitch, level)
            self._held = held if level else None
            self.room.hold(held, guide=self.holds_a_guide)

    def let_go(self) -> None:
        """End the held note, if there is one."""
        if self._held:
            self.hold(self._held.pitch, 0)

    def count(self, repetition: Repetition) -> None:
        """Have a whole movement kept in the player's history."""
        plays = self.part.settings.plays
        self.room.report(
            self.device, RepetitionEvent(repetition.degrees, repetition.on_target, plays)
        )
