"""How often the self-check tells of a change, in simulated people. See docs/engineers/measures.md."""

from dataclasses import dataclass

import numpy as np

from benchmarks.corpus import publish
from ensemble.activities.check.exercises import EXERCISES, compare

EARLIER = 8
GAINS = (0.25, 0.5)
_UNEVEN = np.array([1.2, 0.9, 0.9, 2])
"""How much each exercise varies, against the person's own variation."""


@dataclass(frozen=True)
class Population:
    """People whose figures vary from check to check, by a share between `least` and `most`."""

    least: float
    most: float
    spells: float = 0.0
    """The correlation of one check with the next, as in good weeks and bad ones."""

    def checks(self, rng: np.random.Generator) -> list[dict[str, float]]:
        """One person's earlier checks and today's, with no real change."""
        noise = rng.normal(size=(EARLIER + 1, len(EXERCISES)))
        for n in range(1, len(noise)):
            noise[n] = self.spells * noise[n - 1] + np.sqrt(1 - self.spells**2) * noise[n]
        figures = np.exp(noise * rng.uniform(self.least, self.most) * _UNEVEN)
        return [{e.key: value for e, value in zip(EXERCISES, row, strict=True)} for row in figures]


POPULATIONS = {
    "4%": Population(0.04, 0.04),
    "8%": Population(0.08, 0.08),
    "15%": Population(0.15, 0.15),
    "2 to 15%": Population(0.02, 0.15),
    "2 to 15%, in spells": Population(0.02, 0.15, spells=0.5),
}


def shares(population: Population, people: int) -> dict[str, float]:
    """Of the same people: who is told of a change that is none, and whose gain in one movement is found."""
    rng, told = np.random.default_rng(0), []
    movements = [exercise.key for exercise in EXERCISES if exercise.moves]
    for _ in range(people):
        *earlier, today = population.checks(rng)
        key = rng.choice(movements)
        false_alarm = any(verdict != "steady" for verdict in compare(today, earlier).values())
        gained = (compare(today | {key: today[key] * (1 + gain)}, earlier) for gain in GAINS)
        told.append([false_alarm, *(verdicts[key] == "better" for verdicts in gained)])
    names = ["false alarms", *(f"a gain of {gain:.0%}" for gain in GAINS)]
    return dict(zip(names, np.mean(told, axis=0).round(3).tolist(), strict=True))


def main() -> None:
    """Score each population."""
    publish("check", {f"varying by {name}": shares(p, 4000) for name, p in POPULATIONS.items()})


if __name__ == "__main__":
    main()
