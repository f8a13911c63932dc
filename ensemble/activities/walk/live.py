"""Walk in a room: what a walker hears and feels."""

from dataclasses import asdict
from typing import Any

from ensemble.activities.walk.feedback import FEET, Feedback, WalkSettings
from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.motion.recording import Recording
from ensemble.music.grid import Grid
from ensemble.room.metronome import CUE_EVERY_S, Metronome, cue
from ensemble.room.observer import Observer
from ensemble.room.outputs import Outputs
from ensemble.room.room import Room
from ensemble.sound.commands import Strike


class Walking(Observer):
    """One walker. Their results are reported when the walk ends."""

    def __init__(
        self, room: Room, device: str, settings: WalkSettings, baseline: Baseline | None
    ) -> None:
        self.claims = frozenset([device])
        self.gait = Gait(baseline, paper=settings.paper)
        self.feedback = Feedback(settings, baseline)
        self._room, self._device = room, device
        self._grid: Grid | None = None
        self._metronome = Metronome()
        self._step_s = baseline.step_s if baseline else None
        self._next_cue = self._next_view = 0.0
        self._results: dict[str, Any] = {}
        self._lean: list[float] = []
        for level in FEET:
            room.sound(level)

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Sound what the samples decide, unless they are too old to be felt as feedback."""
        if device != self._device:
            return
        outputs, sync = self._room.find(Outputs), self._room.devices[device].link.sync
        fresh = now - sync.to_room(samples.t[0]) < 0.7
        for moment, strike in self.gait.feed(samples):
            commands = self.feedback.respond(moment, strike, now)
            for command in commands if fresh and not self._room.silenced else ():
                self._room.sound(command)
            if outputs and strike:
                outputs.osc("/ensemble/walk/strike", strike.side)
        if self.gait.latest:
            self._lean = [*self._lean[-200:], round(self.gait.latest.lean, 1)]
            if outputs:
                outputs.osc(
                    "/ensemble/walk/angles", self.gait.latest.lean, self.gait.latest.side_lean
                )

    def on_restart(self, device: str) -> None:
        """Carry on with a sensor whose clock has started again."""
        if device == self._device:
            self.gait.restart()

    def on_tick(self, now: float) -> None:
        """Keep the steady beat: the baseline's cadence, or else the first that this walk shows."""
        settings = self.feedback.settings
        if now >= self._next_view:
            self._results, self._next_view = self.gait.results(), now + 1
            if not self._step_s and self._results["cadence"]:
                self._step_s = 60 / self._results["cadence"]
        if not self._step_s or settings.beat == "off":
            return
        tempo = 60 / self._step_s * (1 + settings.faster_pct / 100)
        grid = self._grid or Grid(tempo, 1, now)
        self._grid = grid.changed(tempo, 1, grid.time_of(self._metronome.next_beat))
        for pulse in self._metronome.pulses(self._grid, now):
            if settings.beat != "felt":
                self._room.strike(Strike(pulse.at, pulse.channel, "woodblock", None, 0.7))
        if settings.beat != "heard" and now >= self._next_cue:
            self._next_cue = now + CUE_EVERY_S
            # The sensor on the back may have no motor, so every watch in the room is cued.
            for name, device in self._room.devices.items():
                beat = self._metronome.next_beat
                self._room.send(
                    name, cue(self._grid, beat, device.link.sync, now, on=not self._room.silenced)
                )

    def view(self, now: float) -> dict[str, Any]:
        """The walk so far."""
        baseline = self.gait.baseline
        return self._results | {
            "device": self._device,
            "settings": self.feedback.settings.model_dump(),
            "baseline": baseline and asdict(baseline),
            "side": self.gait.strikes[-1].side if self.gait.strikes else None,
            "now": self._lean,
        }

    def close(self) -> None:
        """Report the results."""
        if self.gait.strikes:
            self._room.report(self._device, "walk", self.gait.results())
        self._room.set_sounds()
