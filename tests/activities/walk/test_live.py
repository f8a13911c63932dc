"""Walk in a room."""

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.live import Walking
from ensemble.room.piece import Piece
from ensemble.room.transport import Loan
from ensemble.sound.commands import BACKING, CHANNELS, PREVIEW, PULSE
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.events import WalkEvent
from tests.activities.walk.simulated import STRIKES, WALK, softened, walked
from tests.support.clinic import last_visits
from tests.support.virtual import VirtualRoom, Watch


def test_a_live_walk_has_its_tones_and_a_faster_beat_heard_and_felt():
    room, baseline = VirtualRoom(), walked(WALK).own_baseline()
    sensor = room.stream(Watch("back"), WALK)
    room.run(0.5).start(
        Walking(room.room, "back", WalkSettings(beat="both", faster_pct=10), baseline)
    )
    beats = [
        strike.at for strike in room.run(20).strikes(PULSE) if strike.sound == "synthetic_woodblock"
    ]
    assert len(room.strikes(BACKING, PREVIEW)) == len(STRIKES)
    assert np.diff(beats) == pytest.approx(baseline.step_s / 1.1, abs=1e-4)
    assert sensor.on("cue")[-1]["period"] == pytest.approx(baseline.step_s / 1.1, abs=1e-3)
    assert not room.notes


def test_a_soft_walker_is_heard_live_thanks_to_their_baseline():
    def tones(baseline):
        room = VirtualRoom()
        room.stream(Watch("back"), softened(0.15))
        room.run(0.5).start(Walking(room.room, "back", WalkSettings(), baseline))
        return len(room.run(10).strikes(BACKING, PREVIEW))

    assert tones(None) == 0
    assert tones(walked(softened(0.25)).own_baseline()) == pytest.approx(14, abs=1)


def walking_with_a_watch(**chosen):
    """A sensor on the back and a watch on the wrist, in a room whose own beat is 0.75 s."""
    room, baseline = VirtualRoom(tempo=80), walked(WALK).own_baseline()
    room.stream(Watch("back"), WALK)
    wrist = room.stream(Watch("wrist"), Recording.at_rate(np.tile([0, 0, 9.8], (1000, 1)), 50))
    room.run(1).start(Walking(room.room, "back", WalkSettings(**chosen), baseline))
    room.run(0.3)
    room.sounds.clear()
    wrist.heard.clear()
    return room, wrist, baseline


def test_a_walker_hears_and_feels_one_beat_and_the_room_gets_its_own_back():
    room, wrist, baseline = walking_with_a_watch(beat="both")
    clicks = room.run(12).strikes(PULSE)
    assert {click.sound for click in clicks} == {"synthetic_woodblock"}
    assert np.diff([click.at for click in clicks]) == pytest.approx(baseline.step_s, abs=1e-4)
    periods = [cue["period"] for cue in wrist.on("cue")]
    assert (min(periods), max(periods)) == pytest.approx([baseline.step_s] * 2, abs=1e-3)
    room.room.slot.stop()
    assert room.run(3).strikes(PULSE)[-1].sound.endswith("pulse")
    assert wrist.on("cue")[-1]["period"] == pytest.approx(0.75, abs=1e-3)


def test_a_silent_baseline_is_silent_and_still():
    room, wrist, _ = walking_with_a_watch(condition="silence")
    assert room.run(12).strikes(*range(CHANNELS)) == []
    assert wrist.on("cue") == []


def test_another_piece_ends_the_walk_whose_results_are_kept(clinic):
    room = clinic()
    room.stream(Watch("back"), WALK)
    room.run(0.5).do("confirm", "back", "Ann")
    room.start(Walking(room.room, "back", WalkSettings(), None))
    another = Piece()
    another.loan = lambda: Loan(tempo=70)
    room.run(10).start(another)
    room.do("settle")
    assert (room.room.claimed("back"), room.room.beat.grid.tempo) == (False, 70)
    with opened() as db:
        (walk,) = sessions.results(db, last_visits(), WalkEvent)
    assert (walk.name, walk.event.steps) == ("Ann", pytest.approx(14, abs=2))
