"""The real recordings in ../shared/data, and the splits that are scored on them."""

import csv
import json
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from ensemble import Recording, Take, read_takes

DATA = Path(__file__).parents[2] / "shared" / "data"
OUT = Path(__file__).parent / "out"
QUIET = ("sitting", "standing", "typing", "writing", "drinking", "soup", "sandwich")
Event = tuple[float, float, str]


def people(folder: str) -> list[str]:
    """The names of a set's files of takes."""
    return sorted(path.name.removesuffix(".csv.gz") for path in (DATA / folder).glob("*.csv.gz"))


@cache
def takes_of(folder: str, person: str) -> list[Take]:
    """One person's takes, in the order in which they were made."""
    return sorted(read_takes(DATA / folder / f"{person}.csv.gz"), key=lambda take: int(take.take))


def taught(takes: list[Take], count: int) -> tuple[list[Take], list[Take]]:
    """The first `count` takes of each gesture, and the others."""
    seen: Counter[str] = Counter()
    first, others = [], []
    for take in takes:
        seen[take.label] += 1
        (first if seen[take.label] <= count else others).append(take)
    return first, others


def join(takes: list[Take], seed: int = 0) -> tuple[Recording, list[Event]]:
    """The takes end to end in a random order, as one stream with its events."""
    parts, events, start = [], [], 0.0
    for index in np.random.default_rng(seed).permutation(len(takes)):
        take = takes[index]
        parts.append(take.recording.shifted(start))
        events.append((start, start + take.recording.seconds, take.label))
        start = round(start + take.recording.seconds + 0.01, 4)
    return Recording.join(parts), events


def with_tremor(stream: Recording, seed: int) -> Recording:
    """The stream with real tremor of severity 2 added throughout."""
    takes = [t for t in takes_of("still/tremor", "odd_takes") if t.label == "severity_2"]
    shake, _ = join(takes, seed)
    added = [np.interp(stream.t % shake.seconds, shake.t, axis) for axis in shake.acc.T]
    return Recording(stream.t, stream.acc + np.column_stack(added))


def rows(path: Path) -> list[dict[str, str]]:
    """A small table, such as a file of events."""
    with path.open() as file:
        return list(csv.DictReader(file))


def publish(name: str, figures: dict[str, object]) -> None:
    """Print a benchmark's figures, and keep them in benchmarks/out."""
    OUT.mkdir(exist_ok=True)
    (OUT / f"{name}.json").write_text(json.dumps(figures, indent=1))
    for title, value in figures.items():
        print(f"{title:58} {value}", flush=True)


def matched(found: list[float], truth: list[float], within_s: float) -> list[tuple[int, int]]:
    """Pairs of a found and a true event that lie close together, the closest first, each used once."""
    found_t, near = np.array(found), []
    for j, t in enumerate(truth):
        first, last = np.searchsorted(found_t, [t - within_s, t + within_s])
        near += [(abs(found[i] - t), i, j) for i in range(first, last)]
    pairs, used_found, used_true = [], set(), set()
    for _, i, j in sorted(near):
        if i not in used_found and j not in used_true:
            pairs.append((i, j))
            used_found.add(i)
            used_true.add(j)
    return pairs
