"""A set's folder."""

from dataclasses import replace

import pytest

from ensemble import (
    read_takes,
)
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.sets import write_takes
from ensemble.motion.simulated.wrist import GESTURES
from tests.gestures.simulated import QUICK, lesson


def test_sets_merge_once_and_a_deleted_take_is_kept_aside(tmp_path):
    folder, takes = SetFolder(tmp_path / "set"), lesson(QUICK, GESTURES[:2], 2)
    assert (folder.merge(takes[:3]), folder.merge(takes)) == (3, 1)
    folder.delete("take-flick_up-1.csv")
    assert len(read_takes(folder.path)) == 3
    assert len(read_takes(folder.path / "deleted")) == 1


def test_takes_with_and_without_a_gyroscope_share_a_file_and_a_folder(tmp_path):
    takes = [
        *lesson(QUICK, ["forward"], 1),
        *lesson(replace(QUICK, gyroscope=True), ["flick_up"], 1),
    ]
    write_takes(tmp_path / "both.csv", takes)
    SetFolder(tmp_path / "set").merge(read_takes(tmp_path / "both.csv"))
    read = {take.label: take.recording for take in read_takes(tmp_path / "set")}
    assert read["forward"].gyro is None
    assert read["flick_up"].gyro == pytest.approx(takes[1].recording.gyro, abs=0.006)
