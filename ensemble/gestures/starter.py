"""Rebuilds the simulated starter set and the starter model: `make starter`."""

import gzip
from dataclasses import replace

import numpy as np

from ensemble.files import shipped
from ensemble.gestures.paths.model import PathModel
from ensemble.gestures.sets import REST, Take, read_takes, write_takes
from ensemble.gestures.storage import STARTER, save_model
from ensemble.gestures.training import train
from ensemble.motion.recording import Recording
from ensemble.motion.simulated.arm import PITCH, ROLL, sense
from ensemble.motion.simulated.everyday import turned_over
from ensemble.motion.simulated.wrist import GESTURES, Wrist

PEOPLE = 300
_HZ = 50
_UNHURRIED, _SHAKY = 0.3, 0.1
"""The shares of the people who are slow, at any size, and who shake more than the others do."""
_RAISED = {"flick_up": -0.2, "clockwise": 0.25, "counter_clockwise": 0.25}
"""How far people raise the forearm, in radians, to make room for a gesture."""
_LARGEST_CIRCLE = 1.4
_LOOKERS, _LOOKING_S = 60, 15
_CAUTION = 0.6
"""The weakest arms' pushes are much like typing, so the model asks for a little more evidence."""


def simulated_set(people: int, seed: int) -> list[Take]:
    """One take of each of the nine gestures from each of these simulated people."""
    rng = np.random.default_rng(seed)
    takes = []
    for person in range(1, people + 1):
        wrist = _somebody(rng)
        for gesture in GESTURES:
            recording = _ready_for(gesture, wrist, rng).take(gesture, rng, _HZ)
            takes.append(Take(gesture, recording, "1", f"simulated{person}", "1"))
    return takes


def starter_model(takes: list[Take], seed: int = 0) -> PathModel:
    """A model of these takes that stays silent when somebody looks at the watch."""
    rng = np.random.default_rng(seed)
    looks = [Take(REST, _looking(_somebody(rng), rng)) for _ in range(_LOOKERS)]
    model = train([*takes, *looks], seed=seed)
    assert isinstance(model, PathModel)
    model.judges = {key: judge.with_caution(_CAUTION) for key, judge in model.judges.items()}
    return model


def _looking(wrist: Wrist, rng: np.random.Generator) -> Recording:
    """The forearm turned over and back a few times, which gravity makes much like a sideways flick."""
    t = np.arange(_LOOKING_S * _HZ) / _HZ
    poses = turned_over(t, _HZ, rng)
    poses[:, [PITCH, ROLL]] += wrist.pitch, wrist.roll
    return Recording(t, sense(poses, _HZ) + rng.normal(0, wrist.noise, (len(t), 3)))


def _somebody(rng: np.random.Generator) -> Wrist:
    wrist = Wrist.random(rng)
    if rng.random() < _UNHURRIED:
        wrist = replace(wrist, seconds=rng.uniform(0.9, 2.4), size=rng.uniform(0.6, 2))
    if rng.random() < _SHAKY:
        wrist = replace(wrist, tremor_rms=rng.uniform(0.3, 1.5))
    return wrist


def _ready_for(gesture: str, wrist: Wrist, rng: np.random.Generator) -> Wrist:
    """The same person, with the posture and the pace that they take for this gesture."""
    wrist = replace(
        wrist,
        seconds=wrist.seconds * rng.uniform(0.9, 1.1),
        pitch=wrist.pitch + rng.normal(_RAISED.get(gesture, 0), 0.15),
        roll=wrist.roll + rng.normal(0, 0.3),
    )
    if gesture.endswith("clockwise"):
        seconds = wrist.seconds * rng.uniform(0.7, 1)
        return replace(wrist, seconds=seconds, size=min(wrist.size, _LARGEST_CIRCLE))
    return wrist


def main() -> None:
    """Write the set, and train the model on the set as it was written."""
    table = shipped("training_data") / "simulated_starter.csv"
    packed = table.with_suffix(".csv.gz")
    write_takes(table, simulated_set(PEOPLE, seed=1))
    packed.write_bytes(gzip.compress(table.read_bytes(), mtime=0))
    table.unlink()
    save_model(starter_model(read_takes(packed)), STARTER)


if __name__ == "__main__":
    main()
