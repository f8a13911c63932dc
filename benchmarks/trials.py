"""What is measured of a gesture model, on real recordings. Each gives what can be pooled over people."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.corpus import DATA, QUIET, people, rows, takes_of
from benchmarks.strokes import Stream
from ensemble import Gesture, Recording, Take, read_recording, recognize
from ensemble.gestures.bounds import find_movement, padded
from ensemble.gestures.gesture import Model
from ensemble.gestures.scoring import GRACE_S, Tally, tally
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import G

GYRONICS = "gestures/gyronics"
TUNED_ON = {GYRONICS: 14, "gestures/uhh": 3, "rehab/uci_physio": 2, "rehab/spar": 6}
"""How many of a set's files, from the first, the settings were chosen on."""
NEW_PLAYERS = {GYRONICS: 16, "gestures/fbk": 5}
"""How many people, from the first, teach the model."""
AS_OURS = {
    "swipe_up": ("flick_up",),
    "swipe_down": ("flick_down", "swipe_down"),
    "swipe_left": ("flick_left",),
    "swipe_right": ("flick_right",),
    "circle_cw": ("clockwise",),
    "circle_ccw": ("counter_clockwise",),
}
Spot = Callable[[Recording], list[Gesture]]


@dataclass(frozen=True)
class Marked:
    """An unbroken recording of one gesture, less the repetitions that were taught."""

    stream: Stream
    label: str
    after: float

    def notes(self, spot: Spot) -> list[Gesture]:
        """Those that come after what was taught."""
        return [note for note in spot(self.stream.recording) if note.decided > self.after]

    def tally(self, notes: list[Gesture], manner: str | None = None) -> Tally:
        """The notes against all of its repetitions, or against those of one manner."""
        marks = self.stream.repetitions
        return tally(notes, [(a, b, self.label) for a, b, m in marks if manner in (None, m)])

    def moments(self, notes: list[Gesture]) -> list[tuple[float, float]]:
        """For each repetition that plays: the share of it that has passed, and the s since it arrived."""
        found = []
        for start, end, _ in self.stream.repetitions:
            own = [n.decided for n in notes if n.label == self.label and start <= n.decided <= end]
            if own:
                share = (own[0] - start) / (end - start)
                found.append((share, own[0] - self.stream.arrival(start, end)))
        return found


@cache
def streams_of(folder: str, person: str) -> list[Marked]:
    """A person's streams. In uhh and spar, takes 1 to 3 are the streams' first repetitions."""
    found = []
    for path in sorted((DATA / folder / "streams").glob(f"{person}_*.csv.gz")):
        table = rows(path.with_name(path.name.replace(".csv.gz", ".events.csv")))
        marks = [(float(m["start"]), float(m["end"]), m.get("manner", "")) for m in table]
        after = 0.0
        if "uci_physio" not in folder:
            marks, after = marks[3:], min(marks[2][1] + GRACE_S, marks[3][0])
        found.append(
            Marked(Stream(path.name, read_recording(path), marks), table[0]["label"], after)
        )
    return found


def first_notes(model: Model, takes: list[Take]) -> list[tuple[str | None, float]]:
    """What each take plays first when it is played live, and how long after its movement starts."""
    found = []
    for take in takes:
        start = find_movement(take.recording, take.recording.gravity).start / HZ
        notes = recognize(padded(take.recording), model)
        found.append((notes[0].label, notes[0].decided - start) if notes else (None, np.nan))
    return found


def played(model: Model, takes: list[Take]) -> list[bool]:
    """Whether each take's first note is right."""
    return [note == t.label for t, (note, _) in zip(takes, first_notes(model, takes), strict=True)]


def slipped(recording: Recording, degrees: float = 20) -> Recording:
    """The recording as from a watch that is turned this far about its y axis."""
    turn = Rotation.from_euler("y", degrees, degrees=True).as_matrix()
    gyro = None if recording.gyro is None else recording.gyro @ turn
    return Recording(recording.t, recording.acc @ turn, gyro)


def changed(take: Take) -> dict[str, Take]:
    """A real take, changed by arithmetic in each of the ways that a model must bear."""
    movement = find_movement(take.recording, gravity=True)
    acc, third = movement.acc, movement.frames // 3
    rest = acc[movement.start - 8 : movement.start].mean(axis=0)
    middle = np.arange(movement.start + third, movement.end - third)
    calmest = middle[np.linalg.norm(acc[middle + 2] - acc[middle - 2], axis=1).argmin()]
    held = acc[calmest] + np.random.default_rng(0).normal(0, 0.05, (round(3 * HZ), 3))
    forms = {
        "three times the pace": Recording.at_rate(acc, 3 * HZ),
        "a third of the pace": Recording.at_rate(acc, HZ / 3),
        "a third of the size": Recording.at_rate(rest + (acc - rest) / 3, HZ),
        "held for 3 s": Recording.at_rate(np.insert(acc, calmest, held, axis=0), HZ),
        "slipped 20°": slipped(Recording.at_rate(acc, HZ)),
    }
    return {name: Take(take.label, recording) for name, recording in forms.items()}


def false_notes(model: Model, turn: int, gravity: bool = True) -> dict[str, tuple[int, float]]:
    """Notes and minutes. Models take turns at the wearers, at their three minutes, and at the tremors."""
    wearers = people("still/everyday")
    heard = {"quiet": np.zeros(2), "busy": np.zeros(2), "tremor at rest": np.zeros(2)}
    for take in takes_of("still/everyday", wearers[turn % len(wearers)]):
        kind, seconds = ("quiet", 60) if take.label in QUIET else ("busy", 6)
        since = take.recording.t - 60 * (turn // len(wearers) % 3)
        part = take.recording[(since >= 0) & (since < seconds)]
        if len(part) > 1:
            heard[kind] += len(recognize(part, model)), part.seconds / 60
    for take in takes_of("still/tremor", "odd_takes")[turn % 30 :: 30]:
        at_rest = Recording(take.recording.t, take.recording.acc + np.array([0, 0, G * gravity]))
        heard["tremor at rest"] += len(recognize(at_rest, model)), at_rest.seconds / 60
    return {kind: (int(notes), minutes) for kind, (notes, minutes) in heard.items()}
