"""What real arms improvise. The benchmark does the same for longer, and with more arms."""

import pytest

from benchmarks import improvising
from benchmarks.arms import FIVE, arm
from benchmarks.improvising import OTHERS, improvised
from ensemble.links.replay import BATCH_S
from tests.support.needs import shared

pytestmark = shared


def test_five_have_lines_of_their_own_above_the_band_and_are_answered_at_once():
    arms = [arm(name).looped(60) for name in FIVE]
    performed = improvised(arms, batch_s=BATCH_S)
    assert improvising.pitch_classes(performed) >= 6
    assert improvising.most_shared(performed) <= 0.1
    waits = [w for seat, a in enumerate(arms) for w in improvising.answers_s(performed, a, seat)]
    assert improvising.share_at_once(waits) >= 0.95
    band = [note for note in performed.notes if note.seat is None]
    assert {note.mark.role for note in band} == {"chords", "bass", "percussion"}
    assert max(note.strength for note in band) < 0.65


@pytest.mark.parametrize(
    "player",
    [{"instrument": "marimba"}, {"instrument": "drums"}, {"instrument": "harp", "plays": "reach"}],
    ids=str,
)
def test_two_with_one_instrument_and_one_recording_play_different_lines(player):
    performed = improvised([arm(OTHERS[0]).looped(90)] * 2, players=[player] * 2)
    assert improvising.most_shared(performed) <= 0.1


@pytest.mark.parametrize("plays", ["strokes", "reach"])
@pytest.mark.parametrize("name", [OTHERS[0], OTHERS[-1]])
def test_half_the_size_is_softer_and_a_still_arm_brings_the_band_to_rest(name, plays):
    played = arm(name).looped(115).halved(40).still_from(80)
    performed, period_s = improvised([played], players=[{"plays": plays}]), played.period_s
    assert improvising.pitch_classes(performed) >= 6
    assert improvising.softer_db(performed, 0, 40, 40 + 2 * period_s) >= 4
    stopped = played.repetitions[-1][1]
    assert max(note.t for note in performed.notes if note.seat == 0) < stopped + 1
    assert performed.notes[-1].t < stopped + 2 * period_s + 6


def test_still_arms_play_nothing_and_the_band_only_invites_them():
    performed = improvised([arm(name).looped(40).still_from(0) for name in FIVE[:2]])
    assert {note.seat for note in performed.notes} == {None}
    assert performed.notes[-1].t < 17
