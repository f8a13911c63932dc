"""The `pace` commands."""

import pytest

from benchmarks.corpus import DATA
from tests.support.live import result
from tests.support.needs import shared


@shared
def test_measure_gives_the_first_beats_of_a_real_ecg():
    beats = result("pace", "measure", DATA / "ecg/mitbih/100.csv.gz")["beats"]
    assert beats[:2] == pytest.approx([0.214, 1.028], abs=0.03)
