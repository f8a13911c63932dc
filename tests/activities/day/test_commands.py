"""Pictures and pieces of real days."""

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from benchmarks.corpus import DATA
from tests.support.live import result
from tests.support.needs import shared


@shared
@pytest.mark.parametrize(
    "name", ["zio/chest_8d", "ggir/week_60s", "ggir/wrist_26h", "activpal/test1"]
)
def test_every_real_day_gives_a_picture_and_a_piece(tmp_path, name):
    file = DATA / "days" / f"{name}.csv.gz"
    assert (
        len(
            result(
                "day", "picture", file, "--out", tmp_path / "d.png", "--width", 500, "--height", 400
            )["events"]
        )
        == 2
    )
    found = result(
        "day",
        "music",
        file,
        "--out",
        tmp_path / "d.wav",
        "--seconds",
        6,
        "--plot",
        tmp_path / "p.svg",
    )
    wave, rate = soundfile.read(tmp_path / "d.wav")
    assert imread(tmp_path / "d.png").shape[:2] == (400, 500)
    assert (len(wave) / rate, 0.1 < np.abs(wave).max() < 0.98) == (6, True)
    assert len(found["boundaries"]["fine"]) > len(found["boundaries"]["coarse"]) > 0
