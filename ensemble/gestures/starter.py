"""Rebuilds the simulated starter set and the starter model: `make starter`."""

import gzip
from dataclasses import replace

import numpy as np

from ensemble.files import shipped
from ensemble.gestures.sets import Take, read_takes, write_takes
from ensemble.gestures.storage import STARTER, save_model
from ensemble.gestures.training import train
from ensemble.motion.simulated.wrist import GESTURES, Wrist

PEOPLE = 100
_HZ = 50


def simulated_set(people: int, seed: int) -> list[Take]:
    """One take of each of the nine gestures from each of these simulated people."""
    rng = np.random.default_rng(seed)
    takes = []
    for person in range(1, people + 1):
        wrist = Wrist.random(rng)
        for gesture in GESTURES:
            mood = replace(wrist, seconds=wrist.seconds * rng.uniform(0.9, 1.1))
            takes.append(
                Take(gesture, mood.take(gesture, rng, _HZ), "1", f"simulated{person}", "1")
            )
    return takes


def main() -> None:
    """Write the set, and train the model on the set as it was written."""
    table = shipped("training_data") / "simulated_starter.csv"
    packed = table.with_suffix(".csv.gz")
    write_takes(table, simulated_set(PEOPLE, seed=1))
    packed.write_bytes(gzip.compress(table.read_bytes(), mtime=0))
    table.unlink()
    save_model(train(read_takes(packed)), STARTER)


if __name__ == "__main__":
    main()
