"""Training on small sets."""

from benchmarks.corpus import QUIET, join, takes_of, taught, with_tremor
from ensemble import (
    Take,
    evaluate,
    recognize,
    train,
)
from ensemble.gestures.scoring import tally
from ensemble.gestures.sets import REST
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
