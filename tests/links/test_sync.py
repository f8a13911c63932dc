"""Five watches with 0 to 80 ms of delay each way and 100 ppm of drift, on virtual time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.links.sync import ClockSync
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.support.virtual import START, VirtualRoom, Watch

SECONDS = 90


def play(jitter_s, answers=True):
    """The lag is fixed, since one that is learnt rightly grows when packets are late."""
    room, rng, errors = VirtualRoom(tempo=120, lag=2), np.random.default_rng(3), []
    for n in range(5):
        score = [
            (t + rng.uniform(0, 0.3), rng.choice(GESTURES[:6]), 1)
            for t in np.arange(3, SECONDS - 2, 1.0)
        ]
        watch = Watch(f"w{n}", 1000 * n, 1e-4 * (-1) ** n, jitter_s, answers)
        room.stream(watch, Wrist(0.45, 0.45).perform(score, SECONDS, rng, 50), batch_s=0.04)
    room.run(3)
    for _ in range(SECONDS - 3):
        room.run(1)
        for name, watch in room.watches.items():
            errors.append(
                room.room.devices[name].link.sync.to_room(watch.clock(room.now)) - room.now
            )
    return room, np.abs(errors)


@pytest.mark.slow
def test_clocks_cues_and_slots_hold_under_jitter():
    (room, errors), (calm, _) = play(0.08), play(0)
    cued = {}
    for watch in room.watches.values():
        for cue in watch.on("cue"):
            cued.setdefault(cue["beat"], []).append(watch.true_time(cue["t"]))
    spreads = [np.ptp(times) for times in cued.values() if min(times) > START + 3]
    slots, calm_slots = ({(n["device"], n["beat"]) for n in r.notes} for r in (room, calm))
    same = len(slots & calm_slots) / len(calm_slots)
    print(
        f"p95 {np.quantile(errors, 0.95):.4f} s, cues {max(spreads):.4f} s, slots {same:.2%} of {len(slots)}"
    )
    assert np.quantile(errors, 0.95) < 0.005
    assert max(spreads) < 0.01
    assert len(calm_slots) > 400
    assert same >= 0.99


@given(st.floats(-1e9, 1e9), st.floats(-2e-4, 2e-4), st.integers(0, 1000))
def test_arrivals_alone_give_the_clock(offset, drift, seed):
    rng, sync = np.random.default_rng(seed), ClockSync()
    for now in np.arange(0, 100, 0.05):
        sync.arrived(offset + now * (1 + drift), START + now + rng.uniform(0, 0.08))
    t = offset + 100 * (1 + drift)
    assert abs(sync.to_room(t) - START - 100) < 0.004
    assert abs(sync.to_device(sync.to_room(t)) - t) < 1e-5
