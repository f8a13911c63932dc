"""The baseline's countdown, on virtual time."""

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.walk.baseline import BaselineWalk
from ensemble.activities.walk.simulator import walker
from ensemble.sound.commands import CHANNELS
from tests.support.virtual import VirtualRoom, Watch


def recording(samples):
    room = VirtualRoom()
    room.stream(Watch("back"), samples, batch_s=0.1)
    room.run(0.3).start(walk := BaselineWalk(room.room, "back"))
    room.run(0.3).sounds.clear()
    return room, walk


def test_it_counts_down_in_silence_from_the_first_step_and_ends_with_a_chime():
    room, walk = recording(walker(40, cadence=100)[0])
    assert walk.view(room.now)["countdown"]["left_s"] is None
    assert walk.view(room.run(22).now)["countdown"]["left_s"] == pytest.approx(10.5, abs=1.5)
    assert room.run(8).strikes(*range(CHANNELS)) == []
    room.run(5)
    assert not room.room.claimed("back")
    assert walk.found.step_s == pytest.approx(0.6, abs=0.02)
    assert [s.sound for s in room.strikes(*range(CHANNELS))].count("bells") == 3


def test_it_gives_up_on_a_sensor_that_feels_no_steps():
    room, walk = recording(Recording.at_rate(np.tile([0, 9.81, 0], (1900, 1)), 20))
    assert room.run(85).room.claimed("back")
    assert not room.run(6).room.claimed("back")
    assert (walk.outcome, walk.found) == ("finished", None)


def test_one_that_changes_hands_is_kept_for_nobody():
    room, walk = recording(walker(20)[0])
    room.run(15).room.hand_over("back")
    assert (room.room.claimed("back"), walk.outcome, walk.found) == (False, "stopped", None)
