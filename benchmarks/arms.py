"""Real arms that keep moving: a stream's repetitions, looped for as long as a piece needs."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from benchmarks.corpus import DATA, rows
from ensemble import Recording, read_recording

FIVE = (
    "s1_elbow_flexion",
    "s2_shoulder_abduction",
    "s3_prone_forearm_raise",
    "s01R_abduction",
    "s03L_forward_elevation",
)
"""Five arms of 1.3 to 9.3 s a repetition. The music was arranged on these alone."""
_JOIN_S = 0.4


@dataclass(frozen=True)
class Arm:
    """A recording, with the start and the end of each repetition."""

    name: str
    recording: Recording
    repetitions: list[tuple[float, float]]

    @property
    def period_s(self) -> float:
        """The usual time from one repetition to the next."""
        return float(np.median(np.diff([start for start, _ in self.repetitions])))

    def looped(self, seconds: float) -> "Arm":
        """Its repetitions again and again. The end of one round is eased into the next."""
        t, first = self.recording.t, self.repetitions[0][0]
        pause_s = float(np.median([b[0] - a[1] for a, b in pairwise(self.repetitions)]))
        since = max(first - pause_s / 2, t[0])
        part = self.recording[(t >= since) & (t < self.repetitions[-1][1] + pause_s / 2)]
        eased = np.clip((part.t - part.t[-1]) / _JOIN_S + 1, 0, 1)[:, None]
        acc = part.acc + eased * (part.acc[0] - part.acc[-1])
        round_s = part.seconds + 1 / part.hz
        shifts = np.arange(0, seconds, round_s) - part.t[0]
        whole = Recording.join([Recording(part.t + by, acc, part.gyro) for by in shifts])
        marks = [(start + by, end + by) for by in shifts for start, end in self.repetitions]
        return Arm(self.name, whole[whole.t < seconds], [m for m in marks if m[1] < seconds])

    def halved(self, since_s: float) -> "Arm":
        """The same, but at half of its size from its first repetition after this time."""
        own, start = self.recording, next(a for a, _ in self.repetitions if a >= since_s)
        first = int(np.searchsorted(own.t, start))
        acc, gyro = own.acc.copy(), own.gyro.copy()
        acc[first:], gyro[first:] = (acc[first:] + acc[first]) / 2, gyro[first:] / 2
        return Arm(self.name, Recording(own.t, acc, gyro), self.repetitions)

    def still_from(self, seconds: float) -> "Arm":
        """The same, but at rest after the last repetition that ends by this time."""
        kept = [marks for marks in self.repetitions if marks[1] <= seconds]
        own = self.recording
        stops = int(np.searchsorted(own.t, kept[-1][1])) if kept else 0
        acc, gyro = own.acc.copy(), own.gyro.copy()
        acc[stops:], gyro[stops:] = acc[stops], 0
        return Arm(self.name, Recording(own.t, acc, gyro), kept)


def names() -> list[str]:
    """Every stream of uci_physio and spar."""
    streams = (DATA / "rehab").glob("[us]*/streams/*.csv.gz")
    return sorted(path.name.removesuffix(".csv.gz") for path in streams)


@cache
def arm(name: str, manner: str = "correct") -> Arm:
    """A stream's repetitions. One of uci_physio has ten in each manner, and spar's have none."""
    (path,) = (DATA / "rehab").glob(f"*/streams/{name}.csv.gz")
    marks = rows(path.with_name(f"{name}.events.csv"))
    own = [
        (float(m["start"]), float(m["end"])) for m in marks if m.get("manner") in (manner, None, "")
    ]
    return Arm(name, read_recording(path), own)
