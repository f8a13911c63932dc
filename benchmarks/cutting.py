"""How well "do it five times" is cut into takes, on real recordings.

Run with `python -m benchmarks.cutting`. Settings were chosen on every other person, from the first
(`--tuning`), and the figures are from the others. The cutter is not told how many there are.
"""

import sys
from collections.abc import Iterator
from functools import cache
from itertools import cycle

import numpy as np

from benchmarks.corpus import DATA, join, people, publish, rows, takes_of, with_tremor
from benchmarks.vetting import half
from ensemble import Recording, read_recording
from ensemble.gestures.cutting import cut

Marks = list[tuple[float, float]]
Run = tuple[Recording, Marks]
COUNTS = (5, 3, 5, 7)
STREAMED = ("rehab/uci_physio", "rehab/spar", "gestures/uhh")
JOINED = "gestures/gyronics"


def excerpts(stream: Recording, marks: Marks) -> Iterator[Run]:
    """The stream as runs of three to seven repetitions, with up to a second of rest at each end."""
    first = 0
    for count in cycle(COUNTS):
        last = first + count
        if last > len(marks):
            return
        start, end = marks[first][0], marks[last - 1][1]
        start -= min((start - marks[first - 1][1]) / 2, 1) if first else 1
        end += min((marks[last][0] - end) / 2, 1) if last < len(marks) else 1
        yield stream[(stream.t >= start) & (stream.t <= end)], marks[first:last]
        first = last


def moving_part(take: Recording) -> tuple[float, float]:
    """When a take makes the middle 90% of its change, looked at ten times a second."""
    t = np.arange(take.t[0], take.t[-1], 0.1)
    means = np.array([take.acc[np.abs(take.t - at) <= 0.15].mean(axis=0) for at in t])
    done = np.cumsum((np.diff(np.nan_to_num(means), axis=0, prepend=means[:1]) ** 2).sum(axis=1))
    start, end = np.interp([0.05 * done[-1], 0.95 * done[-1]], done, t)
    return start, max(end, start + 0.1)


@cache
def runs_of(folder: str, person: str) -> list[Run]:
    """A person's runs: from their streams, or five takes of each gesture end to end."""
    runs: list[Run] = []
    if folder == JOINED:
        takes = takes_of(folder, person)
        for label in sorted({take.label for take in takes}):
            stream, events = join([take for take in takes if take.label == label][:5])
            parts = [stream[(stream.t >= start) & (stream.t <= end)] for start, end, _ in events]
            runs.append((stream, [moving_part(part) for part in parts]))
        return runs
    for name in people(f"{folder}/streams"):
        if name.startswith(f"{person}_"):
            path = DATA / folder / "streams" / name
            events = rows(path.with_suffix(".events.csv"))
            marks = [(float(event["start"]), float(event["end"])) for event in events]
            runs += excerpts(read_recording(path.with_suffix(".csv.gz")), marks)
    return runs


def whole(take: Recording, marks: Marks) -> bool:
    """Whether a take holds at least 80% of one repetition, and at most 20% of any other."""
    held = sorted((min(b, take.t[-1]) - max(a, take.t[0])) / (b - a) for a, b in marks)
    return bool(held[-1] >= 0.8 and held[-2] <= 0.2)


def score(runs: list[Run]) -> str:
    """The repetitions that became a take, the takes that are one, and the runs counted right."""
    cuts = [(cut(stream), marks) for stream, marks in runs]
    right = sum(whole(take, marks) for takes, marks in cuts for take in takes)
    made, wanted = (sum(len(pair[side]) for pair in cuts) for side in (0, 1))
    counted = np.mean([len(takes) == len(marks) for takes, marks in cuts])
    return (
        f"found {right / wanted:.1%} of {wanted}, whole {right / max(made, 1):.1%}, "
        f"count right in {counted:.0%} of {len(runs)}"
    )


def main() -> None:
    """Print the figures for each set: as recorded, with no gyroscope, and with real tremor too."""
    figures: dict[str, object] = {}
    for folder in (*STREAMED, JOINED):
        persons = half(folder, "--tuning" in sys.argv)
        runs = [run for person in persons for run in runs_of(folder, person)]
        figures[folder] = score(runs)
        bare = [(Recording(stream.t, stream.acc), marks) for stream, marks in runs]
        if runs[0][0].gyro is not None:
            figures[f"{folder}, no gyroscope"] = score(bare)
        shaking = [(with_tremor(stream, n), marks) for n, (stream, marks) in enumerate(bare)]
        figures[f"{folder}, no gyroscope, tremor"] = score(shaking)
    publish("cutting", figures)


if __name__ == "__main__":
    main()
