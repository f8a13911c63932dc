"""Model files."""

import json

import pytest
import safetensors.numpy
from hypothesis import given

from ensemble import (
    EnsembleError,
    load_model,
)
from ensemble.gestures.storage import STARTER
from tests.gestures.simulated import labels
from tests.support.damage import EDITS, edited
from tests.support.live import (
    flicks,
)


@given(edits=EDITS)
def test_a_damaged_model_loads_or_is_refused_in_words(tmp_path, edits):
    (tmp_path / "m").write_bytes(
        edited(STARTER.read_bytes(), [(place / 4, len(b), b) for place, _, b in edits])
    )
    try:
        loaded = load_model(tmp_path / "m")
    except EnsembleError:
        return
    assert set(labels(flicks("forward"), loaded)) <= set(loaded.labels)


def test_a_newer_model_says_so(tmp_path):
    safetensors.numpy.save_file({}, tmp_path / "m", {"ensemble": json.dumps({"format": 99})})
    with pytest.raises(EnsembleError, match="newer"):
        load_model(tmp_path / "m")
