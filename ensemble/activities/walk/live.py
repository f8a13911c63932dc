"""Walk in a room: what a walker hears and feels."""

from dataclasses import asdict
from typing import Any

from ensemble.activities.walk.feedback import FEET, Feedback, WalkSettings
from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.motion.recording import Recording
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan

_FRESH_S = 0.7


class Walking(Piece):
    """One walker. Their results are reported when the walk ends."""

    kind, title = "walk", "A walk"

    def __init__(
        self, room: Room, device: str, settings: WalkSettings, baseline: Baseline | None
    ) -> None:
        self.claims = frozenset([device])
        self.gait = Gait(baseline, paper=settings.paper)
        self.feedback = Feedback(settings, baseline)
        self._room, self._device = room, device
        self._step_s = baseline.step_s if baseline else None
        self._next_view = 0.0
        self._results: dict[str, Any] = {}
        self._lean: list[float] = []

    def begin(self) -> None:
        """Each foot is heard on its own side."""
        for level in FEET:
            self._room.sound(level)

    def on_resume(self, paused_s: float) -> None:
        """No step spans the pause."""
        self.gait.restart()

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Sound what the samples decide, unless they are too old to be felt as feedback."""
        if device != self._device or not len(samples):
            return
        outputs, sync = self._room.outputs, self._room.devices[device].link.sync
        fresh = now - sync.to_room(samples.t[0]) < _FRESH_S
        for moment, strike in self.gait.feed(samples):
            commands = self.feedback.respond(moment, strike, now)
            if fresh:
                for command in commands:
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
        if now >= self._next_view:
            self._results, self._next_view = self.gait.results(), now + 1
            if not self._step_s and self._results["cadence"]:
                self._step_s = 60 / self._results["cadence"]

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
            self._room.report(self._device, self.gait.event())
        self._room.reset_other_sounds()

    def loan(self) -> Loan:
        """The room's beat at the walker's cadence, or none at all."""
        settings = self.feedback.settings
        if not self._step_s or settings.beat == "off":
            return Loan(pulse=False, vibrate=False)
        return Loan(
            tempo=60 / self._step_s * (1 + settings.faster_pct / 100),
            pulse=settings.beat in ("heard", "both"),
            vibrate=settings.beat in ("felt", "both"),
            click="synthetic_woodblock",
            # The sensor on the back may have no motor, so every watch in the room is cued.
            felt_by_all=True,
        )
