"""A set's folder."""

from ensemble import (
    read_takes,
)
from ensemble.gestures.folder import SetFolder
from ensemble.motion.simulated.wrist import GESTURES
from tests.gestures.simulated import QUICK, lesson


def test_sets_merge_once_and_a_deleted_take_is_kept_aside(tmp_path):
    folder, takes = SetFolder(tmp_path / "set"), lesson(QUICK, GESTURES[:2], 2)
    assert (folder.merge(takes[:3]), folder.merge(takes)) == (3, 1)
    folder.delete("take-flick_up-1.csv")
    assert len(read_takes(folder.path)) == 3
    assert len(read_takes(folder.path / "deleted")) == 1
