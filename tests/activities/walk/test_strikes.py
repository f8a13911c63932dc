"""Heel strikes in real walks."""

from benchmarks import walk
from tests.support.needs import shared


@shared
def test_real_heel_strikes_and_none_while_standing(tmp_path):
    found = walk.score_strikes(walk.our_strikes, "s10")
    assert found["f1"] >= 0.95
    assert found["error_ms"] <= 30
    assert found["decided_ms"] <= 40
    assert found["side"] >= 0.95
