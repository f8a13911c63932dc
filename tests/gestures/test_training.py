"""Training on small sets."""

import numpy as np
import pytest

from benchmarks.corpus import QUIET, join, takes_of, taught, with_tremor
from benchmarks.trials import AS_OURS, first_notes
from ensemble import Recording, Take, evaluate, load_model, recognize, train
from ensemble.gestures.paths.traces import Trace
from ensemble.gestures.paths.training import lesson_of
from ensemble.gestures.paths.wearing import either_way_round
from ensemble.gestures.scoring import tally
from ensemble.gestures.sets import REST
from ensemble.gestures.starter import simulated_set
from ensemble.motion.simulated.wrist import Wrist
from tests.gestures.simulated import labels, lesson, perform
from tests.support.needs import shared


def test_one_take_of_one_gesture_with_a_rest_is_a_set():
    shaky = Wrist(0.7, 0.6, tremor_rms=1)
    rest = Take(REST, perform(shaky, [], 1))
    single = train([Take("wave", lesson(Wrist(0.7, 0.6), ["flick_left"], 1)[0].recording), rest])
    assert (
        labels(perform(shaky, ["flick_left", "flick_up", "flick_left", "forward"], 2), single)
        == ["wave"] * 2
    )


@shared
def test_a_real_person_is_recognised_from_three_takes():
    teach, test = taught(takes_of("gestures/gyronics", "s28"), 3)
    own, (stream, events) = train(teach), join(test)
    found = evaluate(test, own)
    quiet = [take.recording for take in takes_of("still/everyday", "1603") if take.label in QUIET]
    assert found.accuracy >= 0.95
    assert found.played >= 0.9
    assert tally(recognize(stream, own), events).f1 >= 0.92
    assert tally(recognize(with_tremor(stream, 0), own), events).f1 >= 0.85
    assert sum(len(recognize(part, own)) for part in quiet) / 21 <= 0.5


def the_other_way_round(recording):
    return Recording(recording.t, recording.acc * [-1, -1, 1])


def test_a_set_from_many_people_plays_on_a_watch_that_is_the_other_way_round():
    flicks = ["flick_up", "flick_down"] * 3
    model = train([take for take in simulated_set(16, seed=3) if take.label in flicks])
    assert labels(the_other_way_round(perform(Wrist(0.8, 1), flicks, 2.5)), model) == flicks


def test_turned_takes_are_mostly_left_out_where_they_would_be_another_gesture():
    gestures = ("flick_up", "forward", "backward")
    takes = [take for take in simulated_set(60, seed=3) if take.label in gestures]
    traces = [Trace.of(take.recording) for take in takes]
    as_worn = lesson_of(traces, np.array([gestures.index(t.label) for t in takes]), gravity=True)
    _, all_labels = either_way_round(traces, as_worn, np.random.default_rng(0))
    flicks, pushes, pulls = np.bincount(all_labels[len(traces) :], minlength=3)
    assert max(pushes, pulls) < flicks / 2


@shared
@pytest.mark.parametrize(("worn", "share"), [(lambda same: same, 0.85), (the_other_way_round, 0.6)])
def test_the_starter_model_plays_a_real_person_either_way_round(worn, share):
    takes = [take for take in takes_of("gestures/gyronics", "s11") if take.label in AS_OURS]
    notes = first_notes(load_model(), [Take(t.label, worn(t.recording)) for t in takes])
    right = [note in AS_OURS[t.label] for (note, _), t in zip(notes, takes, strict=True)]
    assert sum(right) >= share * len(takes)
