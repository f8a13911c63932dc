"""What monitors write reads to the right values, however long or damaged it is."""

import numpy as np
import pytest
from hypothesis import given, settings

from ensemble import EnsembleError, ReadOptions
from ensemble.activities.day.reading import Reading, read_days
from ensemble.motion import content, reader
from ensemble.motion.formats import open_source
from ensemble.motion.pieces import Reader
from ensemble.motion.recording import G
from tests.motion.formats import monitors
from tests.motion.formats.monitors import START, counts, cwa, geneactiv, gt3x, log, record
from tests.motion.forms import read, zipped
from tests.support.damage import EDITS, edited

ACC = counts(1200)
OLD = counts(1200, 341)
E4 = "".join(f"{x},{y},{z}\n" for x, y, z in counts(1200, 64).tolist())
FILES = {
    "cwa": cwa(ACC),
    "bin": geneactiv(ACC),
    "bin with decimal commas": geneactiv(ACC, "100,0"),
    "gt3x": gt3x(log(ACC)),
    "gt3x with padding": gt3x(log(ACC[:600]) + bytes(37) + log(ACC[600:], 6)),
    "gt3x of 12 bits": gt3x(log(OLD, twelve=True), facts="Serial Number: NEO1"),
    "gt3x with no log": gt3x(monitors.packed(OLD), "activity.bin"),
    "e4": f"{START}.0, {START}.0, {START}.0\n100.0, 100.0, 100.0\n{E4}".encode(),
    "e4 with dates": (",".join(["2024-03-05 10:00:00"] * 3) + f"\n100,100,100\n{E4}").encode(),
}


@pytest.mark.parametrize("block", [1500, 1_000_000])
@pytest.mark.parametrize("kind", FILES)
def test_each_gives_its_samples_and_its_start(tmp_path, monkeypatch, kind, block):
    monkeypatch.setattr(content, "FIRST_BLOCK", block)
    recording = read(tmp_path, FILES[kind], "file")
    assert recording.t == pytest.approx(np.arange(1200) / 100, abs=1e-3)
    assert recording.acc / G == pytest.approx(ACC / 256, abs=0.012)
    source = open_source(content.Content.loaded(tmp_path / "file"), ReadOptions())
    times = next(Reader(source, ReadOptions()).pieces()).times
    assert times.seconds[0] == pytest.approx(START, abs=1e-3)
    assert times.calendar == ("utc" if kind.startswith("e4") else "local")


@pytest.mark.parametrize("kind", ["cwa", "bin", "gt3x"])
def test_day_reads_each_on_the_monitors_own_clock(tmp_path, kind):
    (tmp_path / "file").write_bytes(FILES[kind])
    assert read_days(tmp_path / "file", Reading()).first_s == pytest.approx(START, abs=1e-3)


def test_an_e4s_whole_zip(tmp_path):
    export = zipped(tmp_path, ACC=FILES["e4"], BVP="1\n64\n0.1", tags="")
    assert len(read(tmp_path, export, "e.zip")) == 1200


def test_an_ax6_has_rotation_and_a_chip_that_runs_fast_is_evenly_spaced(tmp_path):
    recording = read(tmp_path, cwa(ACC, np.tile([1638, 0, -3277], (1200, 1)), true_hz=103))
    assert recording.gyro[0] == pytest.approx([100, 0, -200], abs=0.1)
    assert np.diff(recording.t) == pytest.approx(1 / 103, abs=1e-4)
    assert recording.acc / G == pytest.approx(ACC / 256)


def test_a_sleeping_actigraph_lies_as_it_lay_but_a_gap_stays_a_gap(tmp_path):
    sleep = record(3, 2, b"\x08") + record(2, 400, b"ab") + record(3, 700, b"\x09")
    recording = read(tmp_path, gt3x(log(ACC[:200]) + sleep + log(ACC[:100], 700) + log(ACC, 900)))
    assert len(recording) == 701 * 100 + 1200
    assert np.ptp(recording.acc[199:70_000], axis=0).tolist() == [0, 0, 0]


@pytest.mark.parametrize(("kind", "at", "lost"), [("cwa", 2100, 80), ("gt3x", 1500, 100)])
def test_a_damaged_block_costs_only_itself(tmp_path, kind, at, lost):
    data = bytearray(FILES["cwa"] if kind == "cwa" else log(ACC))
    data[at] ^= 0xFF
    assert len(read(tmp_path, bytes(data) if kind == "cwa" else gt3x(data))) == 1200 - lost


@pytest.mark.parametrize("kind", ["cwa", "bin", "gt3x", "e4"])
@settings(max_examples=25)
@given(edits=EDITS)
def test_any_damage_is_read_or_refused_without_a_name(tmp_path, kind, edits):
    try:
        recording = read(tmp_path, edited(FILES[kind], edits))
    except EnsembleError as error:
        assert "Qwerty" not in str(error)
    else:
        assert np.isfinite(recording.acc).all()


def test_what_passes_the_limits_is_refused(tmp_path, monkeypatch):
    with pytest.raises(EnsembleError, match="over 25,000,000 samples"):
        read(tmp_path, gt3x(log(ACC), days=7))
    with pytest.raises(EnsembleError, match="over 120 days"):
        read(tmp_path, gt3x(log(ACC), days=121))
    monkeypatch.setattr(reader, "MOST_SAMPLES", 50_000)
    with pytest.raises(EnsembleError, match="Only `ensemble day`"):
        read(tmp_path, gt3x(log(ACC) + record(3, 12, b"\x08") + record(3, 10**6, b"\x09")))
