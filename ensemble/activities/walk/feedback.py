"""What a walker hears, in a room and from a recording alike."""

import math
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.activities.walk.strikes import LONGEST_STEP_S, HeelStrike
from ensemble.activities.walk.trunk import HZ, Moment
from ensemble.motion.recording import Floats, Recording
from ensemble.settings import Settings, one_of
from ensemble.sound.commands import BACKING, PREVIEW, PULSE, Level, Mixing, Strike, Wind

CONDITIONS = ("silence", "tones", "wind")
STEP_SOUNDS: dict[str, tuple[tuple[str, int | None], ...]] = {
    "fm_bass": (("fm_bass", None), ("fm_bass", None)),
    "marimba": (("synthetic_marimba", 60), ("synthetic_marimba", 67)),
    "strings": (("synthetic_pluck", 55), ("synthetic_pluck", 60)),
    "congas": (("synthetic_low_conga", None), ("synthetic_high_conga", None)),
    "woodblock": (("synthetic_woodblock", None), ("synthetic_woodblock", None)),
}
"""The sound and pitch for the left foot and for the right."""
BEATS = ("off", "heard", "felt", "both")
_REGION_SD, _LEAST_REGION_DEG = 3.0, 5.0
"""The balance region's reach from the usual posture: in deviations, and at the least in degrees."""
_BACK_INSIDE = 0.7
"""The share of that reach to come back within before the bell can ring again."""
_LEAN_DEG = 3.0
"""The lean toward a side that loses its tone."""
_ADAPT_S = 30.0
"""With no baseline, how slowly the usual posture follows the walker's."""


class WalkSettings(Settings):
    """What the therapist chooses for a walk."""

    condition: Annotated[str, BeforeValidator(lambda name: one_of(name, CONDITIONS))] = "tones"
    sound: Annotated[str, BeforeValidator(lambda name: one_of(name, STEP_SOUNDS))] = "fm_bass"
    lean: bool = False
    """Whether leaning further to one side than at baseline loses that side's tone."""
    bell: bool = False
    beat: Annotated[str, BeforeValidator(lambda name: one_of(name, BEATS))] = "off"
    faster_pct: float = Field(default=0, ge=-30, le=30)
    paper: bool = False


class Feedback:
    """Turns the trunk's moments into sound commands, for a room and for a recording alike.

    The tones and the wind are those of Pang and others (2024), and the bell is from the earlier
    work that they describe. They give no figures for any, so pitches, levels and the balance region
    are ours. Their wind follows the same angle as their detector. Ours follows the forward lean,
    also with `paper`, which changes the detector alone.
    """

    def __init__(self, settings: WalkSettings, baseline: Baseline | None) -> None:
        self.settings = settings
        self._baseline = baseline
        self._centre = np.array([baseline.lean, baseline.side_lean] if baseline else [0.0, 0.0])
        self._variance = (
            np.array([baseline.lean_sd, baseline.side_sd] if baseline else [2.0, 2.0]) ** 2
        )
        self._tilt = 0.0
        self._count = 0
        self._last_step = -math.inf
        self._outside = False

    def respond(self, moment: Moment, strike: HeelStrike | None, at: float) -> list[Mixing]:
        """What to sound at the time `at`."""
        self._count += 1
        if strike:
            self._last_step = strike.t
        walking = moment.t - self._last_step < LONGEST_STEP_S
        off = np.array([moment.lean, moment.side_lean]) - self._centre
        self._follow_posture(off, walking)
        if self.settings.condition == "silence":
            return []
        commands: list[Mixing] = []
        if self.settings.condition == "tones" and strike and not self._loses_tone(strike.side):
            commands.append(self._tone(strike.side, at))
        if self.settings.condition == "wind" and self._count % 2 == 0:
            commands.append(self._wind(off[0], walking))
        was_outside = self._outside
        self._outside = self._is_outside(off)
        if self.settings.bell and self._outside and not was_outside:
            commands.append(Strike(at, PREVIEW, "synthetic_bells", 84, 0.9))
        return commands

    def _follow_posture(self, off: Floats, walking: bool) -> None:
        """Smooth the lean to the left and, with no baseline, learn the usual posture and its spread.

        `off` is how far the forward and the side lean are from the usual ones.
        """
        if not self._baseline:
            self._centre += off * max(1 / self._count, 1 / (_ADAPT_S * HZ))
        if self._count == 1:
            # The first moment may have had no usual posture to be measured from.
            return
        if walking and not self._baseline:
            self._variance += (off**2 - self._variance) / (_ADAPT_S * HZ / 3)
        self._tilt += (off[1] - self._tilt) / HZ

    def _loses_tone(self, side: str) -> bool:
        toward_side = self._tilt if side == "left" else -self._tilt
        return self.settings.lean and toward_side >= _LEAN_DEG

    def _tone(self, side: str, at: float) -> Strike:
        left, right = STEP_SOUNDS[self.settings.sound]
        if side == "left":
            return Strike(at, BACKING, *left, 0.9)
        return Strike(at, PREVIEW, *right, 0.9)

    def _wind(self, forward_deg: float, walking: bool) -> Wind:
        """Higher, louder and sharper as the trunk swings forward, and silent while standing."""
        swing = math.tanh(forward_deg / max(2 * math.sqrt(self._variance[0]), 1))
        level = 0.6 + 0.4 * swing if walking else 0.0
        return Wind(hz=700 * 2.5**swing, level=level, resonance=4 + 2.5 * swing)

    def _is_outside(self, off: Floats) -> bool:
        """Whether the trunk is outside the balance region. In the first second it never is."""
        region = np.maximum(_REGION_SD * np.sqrt(self._variance), _LEAST_REGION_DEG)
        reach = (np.abs(off) / region).max()
        limit = _BACK_INSIDE if self._outside else 1
        return self._count > HZ and reach > limit


FEET = (Level(BACKING, 0.85, -0.6), Level(PREVIEW, 0.85, 0.6))
"""Each foot sounds from its own side."""


def walk_timeline(
    recording: Recording, gait: Gait, settings: WalkSettings
) -> list[tuple[float, Mixing]]:
    """What a room would have sounded for this recording, which is fed to `gait`."""
    feedback = Feedback(settings, gait.baseline)
    timeline: list[tuple[float, Mixing]] = [(0, level) for level in FEET]
    for moment, strike in gait.feed(recording):
        commands = feedback.respond(moment, strike, moment.seen)
        timeline += [(moment.seen, command) for command in commands]
    baseline = gait.baseline or gait.own_baseline()
    if baseline and settings.beat in ("heard", "both"):
        beat_s = baseline.step_s / (1 + settings.faster_pct / 100)
        first = gait.strikes[0].t if gait.strikes else 0
        beats = np.arange(first, recording.seconds, beat_s).tolist()
        timeline += [(at, Strike(at, PULSE, "synthetic_woodblock", None, 0.7)) for at in beats]
    return timeline
