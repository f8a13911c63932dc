"""Pace in a room: a strap and a motion sensor in, songs or the engine's own music out."""

from pathlib import Path
from typing import Any

from ensemble.activities.pace.coach import Coach
from ensemble.activities.pace.filters import Rate
from ensemble.activities.pace.groove import groove
from ensemble.activities.pace.memory import keep_later
from ensemble.activities.pace.pulse import LOST_S, Pulse
from ensemble.activities.pace.steps import PaperSteps, Steps
from ensemble.console.wearers import wearer_of
from ensemble.links.wire import Heart
from ensemble.motion.recording import Recording
from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.scales import Scale
from ensemble.notices import notice
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import Song

_SETTLING_S = 2 * LOST_S
"""How long a signal is looked for at the start, before the room is told that there is none."""
_CHORDS = (1, 5, 6, 4, 1, 5, 4, 4)
_SCALE = Scale.named("G", "major")


class Pacing(Piece):
    """One workout. The heart and the steps may come from one device or from two."""

    kind, stays_shown = "pace", True

    def __init__(
        self, room: Room, coach: Coach, heart: str, steps: str, *, paper: bool = False
    ) -> None:
        self.claims = frozenset([heart, steps])
        self.coach, self.title = coach, coach.workout.title
        self._room, self._heart, self.stepper, self._paper = room, heart, steps, paper
        self.wearer = wearer_of(room, steps)
        self._began = self._next_update = room.now
        self._settled_at = room.now + _SETTLING_S
        self._plan = [
            round(coach.planned_bpm(t)) for t in range(0, round(coach.workout.seconds), 10)
        ]
        self._results = coach.results()
        self._pulse = Pulse(paper=paper)
        self._said = ""
        self._step_rate = Rate(30, 240, span=2)
        self._bpm: float | None = None
        self._cadence: float | None = None
        self.on_restart(steps)

    def begin(self) -> None:
        """One person's figures never steer another's heart."""
        self.wearer.need_device("the workout was not started")

    def loan(self) -> Loan:
        """The music is the beat to follow, so the room's own pulse and vibration rest."""
        return Loan(tempo=self.coach.tempo, pulse=False, vibrate=False)

    def on_restart(self, device: str) -> None:
        """Start that device's detector anew."""
        if device == self._heart:
            self._pulse.restart()
        if device == self.stepper:
            self._steps = PaperSteps() if self._paper else Steps()

    def on_heart(self, device: str, heart: Heart, now: float) -> None:
        """Take a strap's rate, or find the beats in its ECG."""
        if device == self._heart:
            self._pulse.hear(heart, now)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Count steps."""
        if device != self.stepper:
            return
        for step in self._steps.feed(samples):
            self._step_rate.add(self._room.devices[device].link.sync.to_room(step))

    def on_tick(self, now: float) -> None:
        """Once a second, let the coach steer."""
        if now - self._began >= self.coach.workout.seconds:
            self._room.slot.end(self, "finished")
        elif now >= self._next_update:
            self._next_update = now + 1
            self._steer(now)

    def on_beat(self, beat: int, at: float) -> None:
        """Play Ensemble's own music, if no song is on."""
        if not self._song:
            chord = Chord.on(_CHORDS[beat // BEATS_IN_BAR % len(_CHORDS)], _SCALE)
            for strike in groove(chord, beat, at, self._room.beat.grid.beat_s):
                self._room.strike(strike)

    def on_pause(self) -> None:
        """The song keeps its place."""
        self._room.sound(Song(self._song, self.coach.speed, paused=True))

    def on_resume(self, paused_s: float) -> None:
        """The plan stood still meanwhile."""
        self._began += paused_s
        self._next_update += paused_s
        self._settled_at = self._room.now + _SETTLING_S
        self._step_rate.restart()
        self.on_restart(self._heart)
        self.on_restart(self.stepper)

    def view(self, now: float) -> dict[str, Any]:
        """The plan against the actual, and everything else that the page shows."""
        coach, device = self.coach, self._room.devices.get(self._heart)
        return self._results | {
            "device": self.stepper,
            "plan": self._plan,
            "done": self.outcome is not None,
            "stopped": self.outcome == "stopped",
            "bpm": self._bpm and round(self._bpm),
            "no_signal": self._bpm is None and not self.outcome,
            "cadence": self._cadence and round(self._cadence),
            "tempo": round(coach.tempo),
            "steps": self._step_rate.count,
            "song": self._song and Path(self._song).stem,
            "battery": device.link.status.battery if device else None,
            "warning": "" if self.outcome else coach.warning,
        }

    def close(self) -> None:
        """Stop the music, learn from the workout, report it, and leave it for its page."""
        self._room.sound(Song(None, paused=self._room.quiet))
        self.coach.learn()
        keep_later(self.wearer, self.coach.memory)
        self.wearer.latest[self.kind] = self.view(self._room.now)
        if self.coach.log:
            self._room.report(self.stepper, self.coach.event(self._step_rate.count))

    def _steer(self, now: float) -> None:
        coach = self.coach
        self._bpm = self._pulse.bpm(now)
        self._cadence = self._step_rate.at(now)
        coach.update(now - self._began, self._bpm, self._cadence)
        self._results = coach.results()
        if coach.warning != self._said and now > self._settled_at:
            self._said = coach.warning
            if coach.warning:
                self._room.say(notice("workout_warning", coach.warning))
        self._room.sound(Song(self._song, coach.speed))

    @property
    def _song(self) -> str | None:
        """The file that is playing, or none for the engine's own music."""
        return (self.coach.song and self.coach.song.file) or None
