"""Workout files."""

import pytest

from ensemble import EnsembleError
from ensemble.activities.pace.plan import SHIPPED, Workout, read_workout


def test_workouts_read_as_typed(tmp_path):
    (tmp_path / "w.txt").write_text(
        "Title: Mine\n\n2,5 min 30 %  # easy\n90s at 45%\n5\t20\n", "utf-16"
    )
    assert read_workout(tmp_path / "w.txt") == Workout("Mine", ((150, 0.3), (90, 0.45), (300, 0.2)))
    assert len([read_workout(path) for path in SHIPPED.glob("*.txt")]) == 3
    (tmp_path / "w.txt").write_text("5 min 140%")
    with pytest.raises(EnsembleError, match="line 1"):
        read_workout(tmp_path / "w.txt")
