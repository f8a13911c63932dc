"""Trains a model on a gesture set."""

from collections.abc import Callable, Sequence

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.gestures.bounds import STILL, Movement, find_movement
from ensemble.gestures.examples import Examples, Lesson
from ensemble.gestures.gesture import Model, recognize
from ensemble.gestures.model import WindowModel
from ensemble.gestures.network import fit
from ensemble.gestures.paper import train_paper
from ensemble.gestures.references import choose_references
from ensemble.gestures.sets import LONGEST_LABEL, MOST_GESTURES, REST, Take
from ensemble.gestures.spotter import Thresholds
from ensemble.gestures.windows import HZ, LONGEST_S
from ensemble.motion.recording import Floats, Ints, Recording
from ensemble.motion.resample import resample
from ensemble.motion.simulated.everyday import everyday

# The effort for a small set. A larger one gets more in proportion, up to `_MOST_EFFORT` times.
_COPIES = 1200
_OTHERS = 6000
_OTHERS_S = 600
_STEPS = 950
_SMALL_SET_TAKES, _MOST_EFFORT = 120, 5

_LENGTH_RATIO = 1.15
_EVIDENCE = 8.0
_MOST_TAKES = 20_000


def train(
    takes: Sequence[Take], *, paper: bool = False, report: Callable[[float], None] | None = None
) -> Model:
    """A model of these takes. Those labelled `no_gesture` show what must stay silent.

    `report` is told the share of the work that is done.
    """
    gestures = [take for take in takes if take.label != REST]
    _check(gestures)
    gravity = bool(np.mean([take.recording.gravity for take in gestures]) > 0.5)
    gestures, movements = _moving(gestures, gravity)
    names = tuple(sorted({take.label for take in gestures}))
    labels = np.array([names.index(take.label) for take in gestures])
    size = float(np.median([movement.size for movement in movements]))
    model: Model
    if paper:
        model = train_paper([take.recording for take in gestures], labels, names, size)
    else:
        lesson = Lesson(movements, labels, *choose_references(movements, labels, gravity), gravity)
        rests = [resample(take.recording, HZ) for take in takes if take.label == REST]
        model = _train_windows(lesson, names, size, rests, report or (lambda _: None))
    model.delay_s = _usual_delay_s(model, movements)
    return model


def _moving(takes: list[Take], gravity: bool) -> tuple[list[Take], list[Movement]]:
    """The takes in which something moves, with their movements. `advise` names the others."""
    found = [(take, find_movement(take.recording, gravity)) for take in takes]
    for take, movement in found:
        if movement.size >= STILL and movement.frames > LONGEST_S * HZ:
            raise EnsembleError(
                f"Take {take.take} of {take.label!r} moves for over {LONGEST_S} s. "
                f"A take holds one gesture: split it, or label it {REST}."
            )
    kept = [(take, movement) for take, movement in found if movement.size >= STILL]
    if not kept:
        raise EnsembleError("No take shows any movement. Check the unit, or record them again.")
    return [take for take, _ in kept], [movement for _, movement in kept]


def _check(takes: list[Take]) -> None:
    names = {take.label for take in takes}
    if not takes:
        raise EnsembleError("The set has no gestures. Record at least one take of one.")
    if len(names) > MOST_GESTURES or len(takes) > _MOST_TAKES:
        raise EnsembleError(
            f"The set has {len(names)} gestures in {len(takes)} takes. "
            f"Keep to {MOST_GESTURES} gestures and {_MOST_TAKES} takes."
        )
    longest = max(names, key=len)
    if len(longest) > LONGEST_LABEL:
        raise EnsembleError(
            f"The label {longest[:30]!r}… is too long. Use {LONGEST_LABEL} letters."
        )


def _train_windows(
    lesson: Lesson,
    names: tuple[str, ...],
    size: float,
    rests: list[Floats],
    report: Callable[[float], None],
) -> WindowModel:
    rng = np.random.default_rng(0)
    effort = float(np.clip(len(lesson.movements) / _SMALL_SET_TAKES, 1, _MOST_EFFORT))
    lengths = _window_lengths(lesson.movements)
    least_size = _least_size(lesson)
    examples = lesson.gestures(round(_COPIES * effort), rng)
    greatest_distance = float(np.clip(1.2 * examples.spread(0.75), 0.65, 0.85))

    def others(acc: Floats, count: int) -> Examples:
        return lesson.others(acc, lengths, least_size, count, rng)

    count = round(_OTHERS * effort)
    simulated = others(everyday(_OTHERS_S * effort, HZ, rng), 4 * count)
    # A simulated movement can be one that was taught, such as drinking. That is no counter-example.
    untaught = simulated[simulated.distances.min(axis=(1, 2)) > examples.spread(0.25)]
    hardest_first = np.argsort(-untaught.hardness(rng))
    examples += untaught[hardest_first[:count]]
    for rest in rests:
        examples += others(rest, count // 3 // len(rests) + 1)

    network = fit(examples, round(_STEPS * effort), report)
    thresholds = Thresholds(least_size, greatest_distance, _EVIDENCE)
    model = WindowModel(
        names, lesson.gravity, lengths, lesson.references, network, thresholds, size
    )
    # While a recorded rest still plays a note, ask for more evidence.
    for evidence in (1.3 * _EVIDENCE, 1.6 * _EVIDENCE):
        if any(recognize(Recording.at_rate(rest, HZ), model) for rest in rests):
            model.thresholds = Thresholds(least_size, greatest_distance, evidence)
    return model


def _least_size(lesson: Lesson) -> float:
    """The smallest movement that may play, in m/s². It is well below the smallest takes."""
    smallest = float(np.quantile(lesson.references.sizes[:, -1], 0.05))
    return max(0.35 * smallest, min(0.25, 0.6 * smallest))


def _window_lengths(movements: list[Movement]) -> Ints:
    """From the early part of a quick take to all of one that is slower than any taught."""
    quick, slow = np.quantile([movement.frames for movement in movements], [0.03, 0.97])
    shortest = max(0.6 * quick, 9)
    steps = np.arange(int(np.log(1.7 * slow / shortest) / np.log(_LENGTH_RATIO)) + 1)
    return np.unique(np.round(shortest * _LENGTH_RATIO**steps).astype(np.int64))


def _usual_delay_s(model: Model, movements: list[Movement]) -> float:
    """The time from accent to decision that three takes in four stay within."""
    picked = movements[:: max(len(movements) // 45, 1)]
    found = [recognize(Recording.at_rate(movement.acc, HZ), model) for movement in picked]
    delays = [notes[0].decided - notes[0].accent for notes in found if notes]
    return round(float(np.quantile(delays, 0.75)), 3) if delays else 0.3
