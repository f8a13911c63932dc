"""The `walk` command."""

import numpy as np
import pytest
import soundfile

from benchmarks.corpus import DATA
from tests.support.live import result
from tests.support.needs import shared


@shared
def test_a_real_walk_sounds_from_its_first_strike_and_not_while_standing(tmp_path):

    strikes = result(
        "walk",
        DATA / "gait/voisard/s01_t1.csv.gz",
        "--out",
        tmp_path / "w.wav",
        "--page",
        tmp_path / "w.html",
    )["heel_strikes"]
    wave, rate = soundfile.read(tmp_path / "w.wav")
    assert np.argmax(np.abs(wave[:, 0]) > 0.003) / rate == pytest.approx(
        strikes[0]["decided"], abs=0.002
    )
    assert strikes[0]["t"] > 4
    assert (tmp_path / "w.html").read_text().count("<svg") == 2
