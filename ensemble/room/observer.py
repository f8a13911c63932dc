"""How an activity, the store or an output takes part in a room."""

from typing import Any

from ensemble.gestures.gesture import Miss
from ensemble.links.wire import Heart
from ensemble.motion.recording import Recording
from ensemble.music.notes import Note


class Observer:
    """Hears what happens in a room, and overrides what it cares about. None of it may block."""

    claims: frozenset[str] = frozenset()
    """Devices whose movements are this observer's, and play no notes."""

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """New samples, on the device's clock."""

    def on_restart(self, device: str) -> None:
        """The device's clock has started again or jumped."""

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """A heart rate or some ECG."""

    def arrange(self, note: Note) -> Note:
        """The note as it should sound."""
        return note

    def on_note(self, note: Note) -> None:
        """A note has been sent to the sound process."""

    def on_miss(self, device: str, miss: Miss) -> None:
        """A movement played no note."""

    def on_result(self, device: str, kind: str, fields: dict[str, Any]) -> None:
        """A routine, a check, a walk or a workout has ended with these results."""

    def on_tick(self, now: float) -> None:
        """A few hundredths of a second have passed."""

    def on_silence(self) -> None:
        """The therapist has silenced the room."""

    def view(self, now: float) -> dict[str, Any] | None:
        """What the console shows of this observer."""
        return None

    def close(self) -> None:
        """The observer leaves the room."""
