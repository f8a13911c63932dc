"""A person's profile, and the workouts that they can follow."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from ensemble.errors import EnsembleError
from ensemble.files import MB, decode, read_bytes
from ensemble.settings import Settings

FORMAT = 1
SHIPPED = Path(__file__).parent / "workouts"
_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
_STAGE = re.compile(
    rf"{_NUMBER}\s*(s|sec|seconds?|m|min|minutes?)?(?:[\s;:]+|,\s)(?:at\s*)?{_NUMBER}\s*%?"
)
_LONGEST_S = 4 * 3600


class Profile(Settings):
    """What pacing needs to know of a person."""

    version: int = Field(default=FORMAT, le=FORMAT)
    age: float = Field(default=70, ge=5, le=110)
    weight_kg: float = Field(default=70, ge=15, le=300)
    resting_bpm: float = Field(default=70, ge=30, le=130)
    maximum_bpm: float | None = Field(default=None, ge=70, le=220)
    cadence_ceiling: float = Field(default=125, ge=50, le=210)
    """The music never asks for more steps a minute than this."""

    @model_validator(mode="after")
    def _has_reserve(self) -> Self:
        if self.maximum < self.resting_bpm + 15:
            raise ValueError("the maximum heart rate must be at least 15 above the resting one")
        return self

    @property
    def maximum(self) -> float:
        """As given, or else by Tanaka's rule."""
        return self.maximum_bpm or 208 - 0.7 * self.age

    def bpm_at(self, reserve: float) -> float:
        """The heart rate at this share of the reserve."""
        return self.resting_bpm + reserve * (self.maximum - self.resting_bpm)

    def kcal_per_s(self, bpm: float) -> float:
        """A rough figure: the share of heart-rate reserve taken as that of oxygen reserve."""
        reserve = max(bpm - self.resting_bpm, 0) / (self.maximum - self.resting_bpm)
        # The greatest oxygen uptake in ml/kg/min, from the ratio of the two heart rates.
        most_oxygen = 15.3 * self.maximum / self.resting_bpm
        # One MET is 3.5 ml/kg/min, and burns 1 kcal for each kg in an hour.
        most_met = most_oxygen / 3.5
        return (1 + reserve * (most_met - 1)) * self.weight_kg / 3600


@dataclass(frozen=True)
class Workout:
    """Stages, each a length in seconds and a share of the heart-rate reserve."""

    title: str
    stages: tuple[tuple[float, float], ...]

    @property
    def seconds(self) -> float:
        """The whole length."""
        return sum(seconds for seconds, _ in self.stages)

    def reserve_at(self, t: float) -> float:
        """The target at this time."""
        for seconds, reserve in self.stages:
            t -= seconds
            if t < 0:
                return reserve
        return self.stages[-1][1]


def read_workout(path: Path) -> Workout:
    """The workout in a file, whose lines are such as `5 min 40%`."""
    title = path.stem
    stages = []
    lines = decode(read_bytes(path, MB // 10), str(path)).split("\n")
    for number, line in enumerate(lines, 1):
        key, _, value = (part.strip() for part in line.partition(":"))
        text = line.partition("#")[0].strip().lower()
        stage = _STAGE.fullmatch(text)
        if key.lower() == "title":
            title = value[:80]
        elif stage:
            length, percent = (float(n.replace(",", ".")) for n in (stage[1], stage[3]))
            if not length or not 1 <= percent <= 90:
                raise EnsembleError(f"{path}, line {number}: give a length, and from 1 to 90%.")
            unit = stage[2] or "min"
            seconds = length if unit.startswith("s") else length * 60
            stages.append((seconds, percent / 100))
        elif text and (key.lower(), value) != ("version", str(FORMAT)):
            raise EnsembleError(
                f"{path}, line {number}: it is unclear. Write a stage as '5 min 40%'."
            )
    workout = Workout(title, tuple(stages))
    if not 0 < workout.seconds <= _LONGEST_S:
        raise EnsembleError(
            f"{path}: it needs stages such as '5 min 40%', of up to four hours in all."
        )
    return workout
