"""A simulated person, whose heart lags and who follows the beat only in part."""

from dataclasses import dataclass

import numpy as np

from ensemble.activities.pace.coach import Coach
from ensemble.activities.pace.plan import Profile


@dataclass
class Exerciser:
    """Is told the music's tempo each second."""

    profile: Profile
    rng: np.random.Generator
    easy_cadence: float = 100.0
    follows: float = 0.75
    """The share of the way from their own cadence to the beat that they go."""
    response: float = 1.0
    lag_s: float = 35.0

    def __post_init__(self) -> None:
        self.cadence = self.easy_cadence
        self.bpm = self.profile.bpm_at(0.1)
        self._seconds = 0

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Exerciser":
        """Anybody, from a young jogger to an older stroller."""
        profile = Profile(
            age=rng.uniform(35, 80), resting_bpm=rng.uniform(58, 80), cadence_ceiling=160
        )
        return cls(
            profile,
            rng,
            easy_cadence=rng.uniform(90, 112),
            follows=rng.uniform(0.5, 0.95),
            response=rng.uniform(0.7, 1.6),
            lag_s=rng.uniform(20, 55),
        )

    def second(self, tempo: float) -> tuple[float, float]:
        """The heart rate and cadence that are measured after one more second."""
        self._seconds += 1
        aim = self.easy_cadence + self.follows * (tempo - self.easy_cadence)
        self.cadence += (aim - self.cadence) / 8 + self.rng.normal(0, 0.6)
        tiring = self._seconds / 400
        effort = self.response * (self.cadence - self.easy_cadence)
        steady = max(self.profile.bpm_at(0.3) + effort + tiring, self.profile.resting_bpm)
        self.bpm += (steady - self.bpm) / self.lag_s + self.rng.normal(0, 0.3)
        return self.bpm + self.rng.normal(0, 1), self.cadence + self.rng.normal(0, 1)


def rehearse(coach: Coach, person: Exerciser) -> None:
    """Run a whole workout in closed loop."""
    for t in range(round(coach.workout.seconds)):
        coach.update(t, *person.second(coach.tempo))
    coach.learn()
