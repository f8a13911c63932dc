"""How few good takes are set aside, and how many planted bad ones are caught.

Run with `python -m benchmarks.vetting`. Settings were chosen on every other person, from the first
(`--tuning`), and the figures are from the others.
"""

import sys
import time
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.corpus import join, people, publish, takes_of
from ensemble import Recording, Take
from ensemble.gestures.vetting import vet

SETS = ("gestures/gyronics", "gestures/uhh", "rehab/uci_physio", "rehab/spar")


def half(folder: str, tuning: bool) -> list[str]:
    """The files of the people on whom settings were chosen, or of the others."""
    files = people(folder)
    persons = sorted({name.rstrip("LR") for name in files})
    return [name for name in files if name.rstrip("LR") in persons[0 if tuning else 1 :: 2]]


def motionless(take: Take, rng: np.random.Generator) -> Take:
    """The take's first posture, held, with a sensor's noise."""
    samples = take.recording
    noise = rng.normal(size=samples.acc.shape)
    gyro = None if samples.gyro is None else 1 + noise
    return replace(take, recording=Recording(samples.t, samples.acc[0] + 0.05 * noise, gyro))


def measure(persons: list[list[Take]]) -> dict[str, str]:
    """Sets of five takes drawn at random, in any manner: as they are, and with one made bad."""
    rng = np.random.default_rng(0)
    aside: dict[str, list[bool]] = defaultdict(list)
    for takes in persons:
        for label in sorted({take.label for take in takes}):
            own = [take for take in takes if take.label == label]
            others = [take for take in takes if take.label != label]
            for _ in range(3):
                drawn = [own[index] for index in rng.permutation(len(own))]
                kept, _ = vet(drawn[:5])
                aside["good"] += [take not in kept for take in drawn[:5]]
                planted = {
                    "motionless": motionless(drawn[4], rng),
                    "two repetitions": replace(drawn[4], recording=join(drawn[4:6])[0]),
                    "four repetitions": replace(drawn[4], recording=join(drawn[4:8])[0]),
                    "another gesture": replace(others[rng.integers(len(others))], label=label),
                }
                for kind, bad in planted.items():
                    aside[kind].append(bad not in vet([*drawn[:4], bad])[0])
    return {kind: f"{np.mean(found):.1%} of {len(found)}" for kind, found in aside.items()}


def main() -> None:
    """Print the share of each kind of take that is set aside."""
    figures: dict[str, object] = {}
    for folder in SETS:
        persons = [takes_of(folder, name) for name in half(folder, "--tuning" in sys.argv)]
        figures[folder] = measure(persons)
        takes = [take for own in persons for take in own]
        began = time.process_time()
        vet(takes)
        figures[f"{folder}, ms a take"] = round(1e3 * (time.process_time() - began) / len(takes), 2)
    publish("vetting", figures)


if __name__ == "__main__":
    main()
