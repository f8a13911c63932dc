"""Gesture sets from CreateAI and ML-Machine."""

import json
import lzma

import pytest

from ensemble import EnsembleError, read_takes
from ensemble.motion.recording import G


def recording(count):
    return {"ID": 1, "data": {"x": [0.512] * count, "y": [0.256] * count, "z": [-1.024] * count}}


def actions(one, **more):
    names = ("Wave; high 👋", "Flick Up", "")
    return [{"ID": 1, "name": name, "recordings": [one, one], **more} for name in names]


def project(files):
    """A .hex as MakeCode writes one: a program, and then its source."""
    header = json.dumps({"name": "mine"})
    text = lzma.compress((header + json.dumps(files)).encode(), lzma.FORMAT_ALONE, preset=1)
    facts = json.dumps({"compression": "LZMA", "headerSize": len(header)}).encode()
    lengths = len(facts).to_bytes(2, "little") + len(text).to_bytes(6, "little")
    source = bytes.fromhex("41140E2FB82FA2BB") + lengths + facts + text
    records = [f":20{at:04X}0E{source[at : at + 32].hex()}00" for at in range(0, len(source), 32)]
    return "\r\n".join([":020000040000FA", f":10000000{'AB' * 16}00", *records, ":00000001FF\n"])


VECTORS = {"ID": 1, "samples": [{"vector": [0.512, 0.256, -1.024]}] * 45, "labels": list("XYZ")}


@pytest.mark.parametrize(
    ("text", "hz"),
    [
        (json.dumps(actions(recording(50))), 50 / 0.99),
        (json.dumps(actions(recording(90)), indent=2), 50),
        (json.dumps(actions(recording(63), output={})), 35),
        (json.dumps(actions(VECTORS)), 25),
        (project({"dataset.json": json.dumps({"data": actions(recording(90))})}), 50),
    ],
    ids=["CreateAI", "early CreateAI", "early ML-Machine", "ML-Machine", "hex"],
)
def test_a_set_has_its_names_its_rate_and_our_axes(tmp_path, text, hz):
    (tmp_path / "set").write_text(text)
    takes = read_takes(tmp_path / "set")
    assert [take.label for take in takes[::2]] == ["Wave; high 👋", "flick_up", "action 3"]
    assert [take.take for take in takes] == ["1", "2"] * 3
    for take in takes:
        assert take.recording.hz == pytest.approx(hz, rel=1e-3)
        assert take.recording.acc[0] == pytest.approx([-G / 2, G / 4, G])


def test_the_action_for_keeping_still_is_a_rest(tmp_path):
    (tmp_path / "set").write_text(json.dumps([{"name": "Still", "recordings": [recording(50)]}]))
    assert [take.label for take in read_takes(tmp_path / "set")] == ["no_gesture"]


def test_a_folder_gives_its_sets_and_not_its_other_json(tmp_path):
    (tmp_path / "set.json").write_text(json.dumps(actions(recording(50))))
    (tmp_path / "settings.json").write_text('{"volume": 1}')
    assert len(read_takes(tmp_path)) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(actions(recording(50)))[:-9], "cut short"),
        (json.dumps(actions({"data": {"x": [1, 2], "y": [1], "z": [1]}})), "x, y and z"),
        ('[{"name": "a", "recordings": []}]', "no recordings"),
        (project({"main.ts": ""}), "Download all data samples"),
    ],
    ids=range(4),
)
def test_a_faulty_set_is_named(tmp_path, text, cause):
    (tmp_path / "set").write_text(text)
    with pytest.raises(EnsembleError, match=cause):
        read_takes(tmp_path / "set")
