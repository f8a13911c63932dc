"""How much taught gestures differ from person to person. See docs/engineers/recognition.md.

It plays one seed's models live. Name parts to run only those: make bench-people ARGS=starter.
"""

import sys
from functools import partial

import numpy as np

from benchmarks import trials
from benchmarks.corpus import people, publish, takes_of, taught
from benchmarks.trials import AS_OURS, GYRONICS, NEW_PLAYERS, TUNED_ON
from ensemble import Take, load_model, recognize, train
from ensemble.gestures.gesture import Model
from ensemble.gestures.scoring import Tally
from ensemble.gestures.storage import STARTER


def played(
    pairs: list[tuple[Model, list[Take]]], names: dict[str, tuple[str, ...]] | None = None
) -> dict[str, object]:
    """For each person's model and takes, the percentage that play rightly, and how soon."""
    right, delays = [], []
    for model, takes in pairs:
        notes = trials.first_notes(model, takes)
        own = [
            note in (names[take.label] if names else [take.label])
            for (note, _), take in zip(notes, takes, strict=True)
        ]
        right.append(own)
        delays += [delay for (_, delay), is_right in zip(notes, own, strict=True) if is_right]
    return {
        "everybody": round(100 * float(np.mean(np.concatenate(right))), 1),
        "each": sorted(round(100 * float(np.mean(own))) for own in right),
        "median s to the note": round(float(np.median(delays)), 2),
    }


def exercises() -> dict[str, object]:
    """Each person's F1 on their unbroken streams. In spar a person has a model for each arm."""
    figures = {}
    for folder in ("rehab/uci_physio", "rehab/spar"):
        tallies: dict[str, Tally] = {}
        for arm in people(folder):
            spot = partial(recognize, model=train(taught(takes_of(folder, arm), 3)[0]))
            streams, person = trials.streams_of(folder, arm), arm.rstrip("LR")
            tallies[person] = sum(
                (marked.tally(marked.notes(spot)) for marked in streams),
                tallies.get(person, Tally()),
            )
        figures[folder] = {person: round(tally.f1, 3) for person, tally in tallies.items()}
    return figures


def ten() -> dict[str, object]:
    """The held-out people each teach ten gestures."""
    splits = [taught(takes_of(GYRONICS, p), 3) for p in people(GYRONICS)[TUNED_ON[GYRONICS] :]]
    return {"ten gestures": played([(train(teach), test) for teach, test in splits])}


def starter() -> dict[str, object]:
    """Both shipped starter models, on the people whom their simulator never saw."""
    unseen = [takes_of(GYRONICS, p) for p in people(GYRONICS)[NEW_PLAYERS[GYRONICS] :]]
    figures = {}
    for file in (STARTER, STARTER.with_name("first-starter.safetensors")):
        model = load_model(file)
        pairs = [(model, [take for take in takes if take.label in AS_OURS]) for takes in unseen]
        quiet = [trials.false_notes(model, wearer)["quiet"] for wearer in range(10)]
        figures[file.stem] = played(pairs, AS_OURS) | {
            "false notes a quiet minute": round(float(np.divide(*np.sum(quiet, axis=0))), 2)
        }
    return figures


def main() -> None:
    """Run each part."""
    parts = {part.__name__: part for part in (exercises, ten, starter)}
    for name in sys.argv[1:] or parts:
        publish(f"people-{name}", parts[name]())


if __name__ == "__main__":
    main()
