"""Trains the default model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ensemble.gestures.bounds import padded
from ensemble.gestures.gesture import accent, recognize
from ensemble.gestures.paths.examples import Examples, Lesson
from ensemble.gestures.paths.features import Windows
from ensemble.gestures.paths.judge import Judge, Settings
from ensemble.gestures.paths.model import PathModel
from ensemble.gestures.paths.network import fit
from ensemble.gestures.paths.references import STAGES, References, choose, stages_of
from ensemble.gestures.paths.rehearsal import other_movement, rehearse
from ensemble.gestures.paths.steps import Clock
from ensemble.gestures.paths.traces import TILT, TURN, Trace, path_of
from ensemble.gestures.paths.variations import Performer
from ensemble.gestures.paths.wearing import either_way_round
from ensemble.gestures.vetting import LONGEST_S
from ensemble.motion.recording import Floats, Ints, Recording

# The effort for a small set. A larger one gets more in proportion, up to `_MOST_EFFORT` times.
_PERFORMANCES = 800
_OTHERS, _OTHERS_S = 6000, 600
_STEPS = 650
_SMALL_SET_TAKES, _MOST_EFFORT = 120, 20
_SHARED_EFFORT = 0.65
"""What each judge gets where there are two, so that the therapist waits little longer."""
_UNUSUAL, _LEAST_UNUSUAL = 0.33, 0.12
"""The share of a small set's performances at an unusual pace. A large set has its own variety."""
_FEW_PEOPLE = 5
"""A set from more people than this is meant for anybody, however they wear the watch."""
_QUICK_S = 0.75
"""Many people begin their gestures in too many ways for an early note, so all of theirs wait."""
_NOISE = 0.09
"""A sensor at rest shows up to this size, in m/s²."""
_LENGTH_RATIO = 1.16
_CAUTIONS = (2.0, 4.0)


def train_paths(
    takes: list[Recording],
    labels: Ints,
    names: tuple[str, ...],
    rests: list[Recording],
    size: float,
    people: int,
    seed: int,
    report: Callable[[float], None],
) -> PathModel:
    """A model that uses the gyroscope if at least half of each gesture's takes have one."""
    traces = [Trace.of(take) for take in takes]
    gravity = bool(np.mean([take.gravity for take in takes]) > 0.5)
    rng, for_anybody = np.random.default_rng(seed), people > _FEW_PEOPLE
    if for_anybody:
        as_worn = lesson_of([trace.cut_to(TILT) for trace in traces], labels, gravity)
        traces, labels = either_way_round(traces, as_worn, rng)

    turning = np.array([trace.channels == TURN for trace in traces])
    members = {TILT: np.arange(len(traces))}
    if (2 * np.bincount(labels, turning) >= np.bincount(labels)).all():
        members[TURN] = np.flatnonzero(turning)

    scale = float(np.clip(len(traces) / _SMALL_SET_TAKES, 1, _MOST_EFFORT))
    teacher = _Teacher(
        gravity,
        effort=scale * (_SHARED_EFFORT if TURN in members else 1),
        unusual=max(_UNUSUAL / scale, _LEAST_UNUSUAL),
        quick_s=LONGEST_S if for_anybody else _QUICK_S,
        others=other_movement(_OTHERS_S * scale, traces, gravity, for_anybody, rng),
        rests=[path_of(padded(rest)) for rest in rests],
        rng=rng,
    )
    judges: dict[int, Judge] = {}
    for channels, own in members.items():
        judges[channels] = teacher.teach(
            [traces[n].cut_to(channels) for n in own],
            labels[own],
            lambda share: report((len(judges) + share) / len(members)),
        )
    model = PathModel(names, judges, size)
    # One person's rest must not make a model harder to play for everybody else.
    for rest in [] if for_anybody else rests:
        _silence(model, rest)
        _silence(model, Recording(rest.t, rest.acc))
    return model


@dataclass(frozen=True, eq=False)
class _Teacher:
    """What a model's judges are all taught with."""

    gravity: bool
    effort: float
    unusual: float
    quick_s: float
    others: Floats
    rests: list[Floats]
    rng: np.random.Generator

    def teach(self, takes: list[Trace], labels: Ints, report: Callable[[float], None]) -> Judge:
        """A judge of paths with these takes' channels."""
        lesson, rng, gestures = lesson_of(takes, labels, self.gravity), self.rng, labels.max() + 1
        performers = [Performer(take, lesson.clock, self.gravity) for take in takes]
        count = round(_PERFORMANCES * self.effort * min(0.4 + gestures / 12, 1))
        rehearsals = rehearse(performers, labels, count, self.unusual, self.gravity, rng)
        examples = Examples.joined(lesson.gestures(rehearsal, rng) for rehearsal in rehearsals)
        spreads = [_spread(examples, label) for label in range(gestures)]
        examples += self._no_gestures(lesson, takes[0].channels, examples)
        network = fit(examples, round(_STEPS * self.effort), int(rng.integers(2**31)), report)
        settings = Settings(
            self.gravity,
            lesson.clock,
            lesson.lengths.tolist(),
            lesson.least_size,
            spreads,
            lesson.accents,
            self.quick_s,
        )
        return Judge(settings, lesson.references, network)

    def _no_gestures(self, lesson: Lesson, channels: int, gestures: Examples) -> Examples:
        """The simulated movements that are most like a gesture, and some of each recorded rest."""
        count, rng = round(_OTHERS * self.effort), self.rng
        simulated = lesson.others(np.ascontiguousarray(self.others[:, :channels]), 3 * count, rng)
        # A simulated movement can be one that was taught, such as drinking. That is no counter-example.
        to_most_of_one = simulated.distances[:, :, STAGES > 0.5].min(axis=(1, 2))
        untaught = simulated[to_most_of_one > np.quantile(gestures.own_distances(), 0.1)]
        examples = untaught[np.argsort(-untaught.hardness(rng))[:count]]
        for rest in self.rests:
            path = np.pad(rest, ((0, 0), (0, TURN)))[:, :channels].copy()
            examples += lesson.others(path, count // 3 // len(self.rests) + 1, rng)
        return examples


def lesson_of(takes: list[Trace], labels: Ints, gravity: bool) -> Lesson:
    """The clock, the references and the windows that suit these takes."""
    clock = Clock.suiting(takes)
    staged: list[Windows] = []
    lengths, accents = [], []
    for take in takes:
        steps = clock.run(take.path)
        first, length = map(float, steps.bounds(take.start, take.end))
        staged.append(stages_of(steps.rows, first, length, gravity, 1.0))
        lengths.append(length)
        during = steps.rows[min(round(first), len(steps.rows) - 1) : round(first + length) + 1, :3]
        accents.append(accent(np.arange(len(during)) / length, during))
    chosen = choose(staged, labels)
    references = References.of([[staged[n] for n in own] for own in chosen])
    smallest = float(np.quantile([take.sizes[-1] for take in staged], 0.05))
    least_size = max(0.12 * smallest, min(0.25, 0.6 * smallest), _NOISE)
    usual_accents = np.median(np.array(accents)[chosen], axis=1).tolist()
    return Lesson(
        labels,
        references,
        chosen,
        clock,
        _window_lengths(lengths),
        least_size,
        usual_accents,
        gravity,
    )


def _window_lengths(lengths: list[float]) -> Ints:
    """From the beginning of a quick take to all of one that is far slower than any taught."""
    quick, slow = np.quantile(lengths, [0.03, 0.97])
    shortest = max(0.14 * quick, 5)
    powers = np.arange(int(np.log(2.2 * slow / shortest) / np.log(_LENGTH_RATIO)) + 1)
    return np.unique(np.round(shortest * _LENGTH_RATIO**powers).astype(np.int64))


def _spread(examples: Examples, label: int) -> float:
    own = examples.own_distances(label)
    return float(np.median(own)) if len(own) else 0.4


def _silence(model: PathModel, rest: Recording) -> None:
    """While a recorded rest still plays a note, ask for more evidence."""
    for caution in _CAUTIONS:
        judge = model.judge_for(rest)
        if caution > judge.settings.caution and recognize(rest, model):
            model.judges[judge.channels] = judge.with_caution(caution)
