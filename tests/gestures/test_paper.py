"""The paper's recogniser."""

import numpy as np

from ensemble import (
    load_model,
    recognize,
    save_model,
    train,
)
from ensemble.gestures import paper
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.gestures.simulated import lesson, perform


def test_the_papers_model_is_the_papers(tmp_path, monkeypatch):
    takes = lesson(Wrist(), takes=6)
    save_model(train(takes, paper=True), tmp_path / "m")
    loaded = load_model(tmp_path / "m")
    assert [tuple(p.shape) for p in loaded.network.parameters()] == [(40, 42), (40,), (9, 40), (9,)]
    assert len(paper.features(takes[0].recording.acc, loaded.references[:4])) == 15 + 3 * 4
    stream = perform(Wrist(), GESTURES, 2)
    found = recognize(stream, loaded)
    listener = loaded.listener()
    assert [g.label for g in found] == list(GESTURES)
    assert all(g.confidence > 0.9 and g.decided > g.end for g in found)
    assert [g for n in range(0, len(stream), 7) for g in listener.feed(stream[n : n + 7])] == found
    for chance, notes in ((0.89, 0), (0.91, len(GESTURES))):
        monkeypatch.setattr(loaded, "classify", lambda _, p=chance: np.array([p, 1 - p]))
        assert len(recognize(stream, loaded)) == notes
