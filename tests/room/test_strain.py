"""A computer that cannot keep up."""

import subprocess
import sys
from collections import deque

import numpy as np
import pytest
import torch

from ensemble.gestures.paths.fitted import Fitted, nearness
from ensemble.gestures.paths.network import Network
from ensemble.gestures.weights import weights_of
from ensemble.links.replay import batches, take_due
from ensemble.motion.simulated.wrist import GESTURES
from ensemble.room.strain import Strain
from tests.support.live import flicks
from tests.support.virtual import VirtualRoom, Watch


def verdicts(gaps):
    strain = Strain(0)
    return [strain.tick(now) for now in np.cumsum(gaps)]


def test_steady_lateness_is_strain_and_one_stall_or_a_coarse_timer_is_not():
    assert not any(verdicts([0.02] * 100 + [3] + [0.02] * 100 + [0.032] * 200))
    starved = verdicts([0.08] * 50 + [0.02] * 700)
    assert 3 < starved.index(True) < 10
    assert (all(starved[10:550]), starved[-1]) == (True, False)


def test_a_hurried_room_says_so_and_plays_every_gesture():
    room = VirtualRoom(mode="free")
    room.room.hurry(True)
    room.stream(Watch("a"), flicks(*GESTURES))
    assert room.run(13).gestures() == list(GESTURES)
    assert "cannot keep up" in str(room.room.news.latest)
    assert room.holds(0) == []


def test_a_hurried_room_skips_a_backlog_and_plays_on():
    room, recording = VirtualRoom(mode="free").room, flicks("flick_up", "forward", gap=3)
    room.hurry(True)
    start, played = room.now, []
    for first in range(0, len(recording), 2):
        t = first / 100
        now = start + (2.2 if 0.5 < t < 2.2 else t)
        message = f'{{"t": {t}, "hz": 100, "acc": {recording.acc[first : first + 2].tolist()}}}'
        room.receive("ensemble/main/devices/a/motion", message.encode(), now)
        room.work(now)
        played.append(room.seats.players["a"].last)
    assert {note.gesture for note in played if note} == {"forward"}
    assert (room.devices["a"].link.epoch, bool(room.news.lost)) == (0, True)


def test_a_fitted_network_answers_as_torch_does():
    torch.manual_seed(0)
    network, rng = Network(features=20, gestures=4), np.random.default_rng(0)
    torch.nn.init.normal_(network.stage_offsets)
    features, distances = rng.normal(size=(30, 20)).astype("f4"), rng.random((30, 4, 6), "f4")
    scores, progress = network(torch.tensor(features), torch.tensor(nearness(distances)))
    chances, ours = Fitted(weights_of(network)).ask(features, distances)
    assert chances == pytest.approx(scores.softmax(1).detach().numpy(), abs=1e-5)
    assert ours == pytest.approx(progress.detach().numpy(), abs=1e-5)


def test_playing_the_starter_model_does_not_load_torch():
    code = "import sys; from ensemble.room.score import warm_model as w; w(None); print('torch' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_a_simulated_watch_that_is_behind_catches_up_in_few_messages():
    coming = deque(batches(flicks("forward")))
    sent = [take_due(coming, now) for now in (0.015, 0.2, 2, 2)]
    assert [len(batch) for batch in sent] == [2, 16, 40, 40]
    assert np.diff(np.concatenate([batch.t for batch in sent])) == pytest.approx(0.01)
