"""Walk in a room: what a walker hears and feels."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from msgspec.structs import replace

from ensemble.activities.walk.feedback import FEET, Feedback, WalkSettings
from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.console.wearers import wearer_of
from ensemble.motion.recording import Recording
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan

_FRESH_S = 0.7
_STANDING_S = 3.0
"""With no step for this long, the walker is not shown as walking."""


class Walking(Piece):
    """One walker. Their results are reported when the walk ends."""

    kind, title = "walk", "A walk"

    def __init__(
        self, room: Room, device: str, settings: WalkSettings, baseline: Baseline | None
    ) -> None:
        self.claims = frozenset([device])
        self.gait = Gait(baseline, paper=settings.paper)
        self.feedback = Feedback(settings, baseline)
        self.wearer = wearer_of(room, device)
        self.found: Baseline | None = None
        """The walk as a baseline, once it is known that it is to be kept as one."""
        self._room, self._device = room, device
        self._step_s = baseline.step_s if baseline else None
        self._next_view = 0.0
        self._results: dict[str, Any] = {}
        self._lean: list[float] = []
        self._stepped_at: float | None = None
        self._beat_seconds: Counter[tuple[str, int]] = Counter()
        """How long each way of giving the beat has been on, at each tempo."""

    def begin(self) -> None:
        """Each foot is heard on its own side."""
        self.wearer.need_device("the walk was not started")
        for level in FEET:
            self._room.sound(level)

    def change(self, changes: dict[str, Any]) -> None:
        """Change these settings, and no others."""
        self.feedback.settings = self.feedback.settings.changed(changes)
        self.gait.paper = self.feedback.settings.paper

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
            if strike:
                self._stepped_at = now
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
            if tempo := self.loan().tempo:
                self._beat_seconds[self.feedback.settings.beat, round(tempo)] += 1

    def view(self, now: float) -> dict[str, Any]:
        """The walk so far."""
        baseline, device = self.gait.baseline, self._room.devices.get(self._device)
        return self._results | {
            "device": self._device,
            "settings": self.feedback.settings.model_dump(),
            "baseline": baseline and asdict(baseline),
            "side": self.gait.strikes[-1].side if self.gait.strikes else None,
            "now": self._lean,
            "sensing": device is not None and device.state == "live",
            "stepping": self._stepped_at is not None and now - self._stepped_at < _STANDING_S,
        }

    def close(self) -> None:
        """Report the results, and leave them for the walker's page."""
        self._results = self.gait.results()
        ending = {"outcome": self.outcome, "is_baseline": self.found is not None}
        self.wearer.latest[self.kind] = self.view(self._room.now) | ending
        if self.gait.strikes:
            seconds = self._beat_seconds
            beat, per_min = max(seconds, key=seconds.__getitem__, default=("off", None))
            given = {"is_baseline": self.found is not None, "beat": beat, "beat_per_min": per_min}
            self._room.report(self._device, replace(self.gait.event(), **given))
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
