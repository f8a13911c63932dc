"""Walk in a room."""

import numpy as np
import pytest

from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.live import Walking
from ensemble.sound.commands import BACKING, PREVIEW, PULSE
from tests.activities.walk.simulated import STRIKES, WALK, walked
from tests.support.virtual import VirtualRoom, Watch


def test_a_live_walk_has_its_tones_and_a_faster_beat_heard_and_felt():
    room, baseline = VirtualRoom(), walked(WALK).own_baseline()
    sensor = room.stream(Watch("back"), WALK)
    room.run(0.5).room.add(
        "walk", Walking(room.room, "back", WalkSettings(beat="both", faster_pct=10), baseline)
    )
    beats = [strike.at for strike in room.run(20).strikes(PULSE) if strike.sound == "woodblock"]
    assert len(room.strikes(BACKING, PREVIEW)) == len(STRIKES)
    assert np.diff(beats) == pytest.approx(baseline.step_s / 1.1, abs=1e-4)
    assert sensor.on("cue")[-1]["period"] == pytest.approx(baseline.step_s / 1.1, abs=1e-3)
    assert not room.notes
