"""The events of a room."""

from typing import Any

from ensemble.gestures.gesture import Miss
from ensemble.links.wire import Heart
from ensemble.motion.recording import Recording
from ensemble.music.notes import Held, Mark, Note
from ensemble.sound.commands import Strike
from ensemble.store.events import Event

View = dict[str, Any]
"""What a page is given to draw."""


class Listener:
    """Is told a room's events, and overrides those that it cares about. None of them may block."""

    urgent = False
    """Whether it is told before the others, because a note waits on it."""
    rests = True
    """Whether a pause keeps movement from it."""

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """New samples, on the device's clock."""

    def on_restart(self, device: str) -> None:
        """The device's clock has started again or jumped."""

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """A heart rate or some ECG."""

    def on_wish(self, device: str, plays: str) -> None:
        """A device's wearer has chosen a way of playing."""

    def on_note(self, note: Note) -> None:
        """A player has made a note. It is heard unless the room is silenced."""

    def on_strike(self, strike: Strike, mark: Mark) -> None:
        """A sound that is no player's note has been played, such as the band's or a cue."""

    def on_hold(self, held: Held) -> None:
        """A held note has begun, moved or ended."""

    def on_miss(self, device: str, miss: Miss) -> None:
        """A movement played no note."""

    def on_result(self, device: str, event: Event) -> None:
        """An activity has reported what the device's wearer did."""

    def on_beat(self, beat: int, at: float) -> None:
        """A beat of the room has been fixed, a moment before it falls."""

    def on_tick(self, now: float) -> None:
        """A few hundredths of a second have passed."""

    def on_change(self) -> None:
        """The set-up, the beat, or who sits where has changed."""

    def on_handover(self, device: str) -> None:
        """The device's wearer is about to be somebody else, so their results are due now."""

    def on_silence(self) -> None:
        """Every sound has been cut off, by Silence all or by a pause."""

    def on_pause(self) -> None:
        """The room has begun to rest. The samples after it will not follow on from those before."""

    def on_resume(self, paused_s: float) -> None:
        """The room goes on after a pause of this length. The beat has been moved on by as much."""

    def close(self) -> None:
        """It leaves the room."""
