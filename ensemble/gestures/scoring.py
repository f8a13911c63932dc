"""Scores a model on takes, and detections against labelled events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ensemble.errors import Code, EnsembleError
from ensemble.gestures.bounds import padded
from ensemble.gestures.gesture import Gesture, Model, recognize
from ensemble.gestures.sets import REST, Take

GRACE_S = 0.5
"""How long after a labelled event's end its note still counts."""


@dataclass(frozen=True)
class Evaluation:
    """How a model does on takes."""

    takes: int
    accuracy: float
    """The share whose best gesture is right."""
    played: float
    """The share that is right, and whose first note from the live recogniser is right too."""
    confusion: dict[str, dict[str, int]]
    """For each true gesture, how often each gesture was best."""
    wrong: float = 0.0
    """The share whose first note is another gesture's."""
    silent: float = 0.0
    """The share that plays no note."""


def evaluate(
    takes: Sequence[Take], model: Model, *, report: Callable[[float], None] | None = None
) -> Evaluation:
    """Score each take alone. One whose gesture the model does not know counts as wrong."""
    takes = [take for take in takes if take.label != REST]
    if not any(take.label in model.labels for take in takes):
        raise EnsembleError(
            f"The set has none of the model's gestures ({', '.join(model.labels)}).",
            cure="Choose the model that was trained for it.",
            code=Code.WRONG_KIND,
        )
    confusion = {
        label: dict.fromkeys(model.labels, 0) for label in sorted({t.label for t in takes})
    }
    played = wrong = silent = 0
    for number, take in enumerate(takes):
        if report:
            report(number / len(takes))
        best = model.labels[model.scores(take.recording).argmax()]
        confusion[take.label][best] += 1
        notes = recognize(padded(take.recording), model)
        if not notes:
            silent += 1
        elif notes[0].label != take.label:
            wrong += 1
        elif best == take.label:
            played += 1
    right = sum(row.get(label, 0) for label, row in confusion.items())
    count = len(takes)
    return Evaluation(
        count, right / count, played / count, confusion, wrong / count, silent / count
    )


@dataclass(frozen=True)
class Tally:
    """Notes against events in a stream."""

    events: int = 0
    notes: int = 0
    lateness: tuple[float, ...] = ()
    """For each right note, the time from its event's end to its decision."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.events + other.events, self.notes + other.notes, self.lateness + other.lateness
        )

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        return 2 * len(self.lateness) / max(self.events + self.notes, 1)


def tally(found: Sequence[Gesture], events: Sequence[tuple[float, float, str]]) -> Tally:
    """Match each (start, end, label) with one note of its label that was decided in its time."""
    free = list(found)
    lateness = []
    for start, end, label in events:
        for note in free:
            if note.label == label and start <= note.decided <= end + GRACE_S:
                free.remove(note)
                lateness.append(note.decided - end)
                break
    return Tally(len(events), len(found), tuple(lateness))
