"""How an activity, the store or an output takes part in a room."""

from collections.abc import Callable
from typing import Any, TypeVar

from ensemble.gestures.gesture import Miss
from ensemble.links.wire import Heart
from ensemble.motion.recording import Recording
from ensemble.music.chords import Chord
from ensemble.music.notes import Held, Note

_Kind = TypeVar("_Kind", bound="Observer")


class Observer:
    """Hears what happens in a room, and overrides what it cares about. None of it may block."""

    claims: frozenset[str] = frozenset()
    """Devices whose movements are this observer's, and play no notes."""
    stays = False
    """Whether it stays in the room after a fault. Any other is closed."""

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """New samples, on the device's clock."""

    def on_restart(self, device: str) -> None:
        """The device's clock has started again or jumped."""

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """A heart rate or some ECG."""

    def on_wish(self, device: str, plays: str) -> None:
        """A device's wearer has chosen a way of playing."""

    def chord_at(self, time: float) -> Chord | None:
        """The chord at this time, if this observer has the beat and has chords."""
        return None

    def role_of(self, device: str) -> str:
        """What a player is asked to play now, if this observer has the beat and gives out roles."""
        return ""

    def goal_of(self, device: str) -> dict[str, Any] | None:
        """How a player stands to their goal, if this observer counts that."""
        return None

    def arrange(self, note: Note) -> Note:
        """The note as it should sound."""
        return note

    def on_note(self, note: Note) -> None:
        """A note has been sent to the sound process."""

    def on_hold(self, held: Held) -> None:
        """A held note has begun, moved or ended."""

    def on_miss(self, device: str, miss: Miss) -> None:
        """A movement played no note."""

    def on_result(self, device: str, kind: str, fields: dict[str, Any]) -> None:
        """An activity has ended with these results."""

    def on_beat(self, beat: int, at: float) -> None:
        """A beat of the room has been fixed, a moment before it falls."""

    def on_tick(self, now: float) -> None:
        """A few hundredths of a second have passed."""

    def on_change(self) -> None:
        """The set-up, the beat, or who sits where has changed."""

    def on_handover(self, device: str) -> None:
        """The device's wearer is about to be somebody else, so their results are due now."""

    def on_silence(self) -> None:
        """The therapist has silenced the room."""

    def view(self, now: float) -> dict[str, Any] | None:
        """What the console shows of this observer."""
        return None

    def close(self) -> None:
        """The observer leaves the room."""


class Observers:
    """The room's observers, by name. A fault in one never stops the music."""

    def __init__(self, failed: Callable[[str, Exception], None]) -> None:
        self.named: dict[str, Observer] = {}
        self._failed = failed

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """The observer of this kind, if there is one."""
        return next((o for o in self.named.values() if isinstance(o, kind)), None)

    def claimant(self, device: str) -> Observer | None:
        """The observer that has taken a device for itself."""
        return next((o for o in self.named.values() if device in o.claims), None)

    def goal_of(self, device: str) -> dict[str, Any] | None:
        """How a player stands to their goal, if they have one."""
        return next((goal for o in self.named.values() if (goal := o.goal_of(device))), None)

    def tell(self, call: Callable[[Observer], None]) -> None:
        """Call each one."""
        for name, observer in list(self.named.items()):
            try:
                call(observer)
            except Exception as error:
                self._failed(name, error)

    def arranged(self, note: Note) -> Note:
        """The note once each has had its say."""

        def arrange(observer: Observer) -> None:
            nonlocal note
            note = observer.arrange(note)

        self.tell(arrange)
        return note

    def views(self, now: float) -> dict[str, dict[str, Any] | None]:
        """What each one shows."""
        shown = {}
        for name, observer in list(self.named.items()):
            try:
                shown[name] = observer.view(now)
            except Exception as error:
                self._failed(name, error)
        return shown
