"""The unit that gravity shows."""

import numpy as np
import pytest

from benchmarks.corpus import DATA, takes_of
from ensemble import EnsembleError, ReadOptions, Recording, Take
from ensemble.gestures.sets import write_takes
from ensemble.motion.reader import read_rows
from ensemble.motion.recording import G
from tests.motion.forms import read
from tests.support.needs import shared


def test_movement_without_gravity_that_averages_one_is_not_taken_for_g(tmp_path):
    t = np.arange(1500) / 50
    swings = 0.3 + 6 * np.maximum(np.sin(3 * t), 0) ** 2 + 0.8 * np.abs(np.sin(t / 2))
    rows = "".join(f"{at},{x:.3f},0,0\n" for at, x in zip(t, swings * 0.82, strict=True))
    assert read(tmp_path, "t,ax,ay,az\n" + rows).acc.max() == pytest.approx(5.8, abs=0.1)
    with pytest.raises(EnsembleError, match="--unit"):
        read(tmp_path, "t,x,y,z\n" + rows)


@shared
def test_real_recordings_keep_their_unit_without_gravity_and_show_it_when_running(tmp_path):
    for path in (DATA / "gestures/uhh/streams").glob("*.csv.gz"):
        assert read_rows(path, ReadOptions()).layout.unit == "m/s2", path
    for take in takes_of("still/everyday", "1603"):
        write_takes(
            tmp_path / "g.csv", [Take("x", Recording(take.recording.t, take.recording.acc / G))]
        )
        assert read_rows(tmp_path / "g.csv", ReadOptions()).layout.unit == "g", take.label
