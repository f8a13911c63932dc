"""Each format reads to the right values."""

import gzip

import numpy as np
import pytest
from hypothesis import given

from benchmarks.corpus import DATA
from ensemble import EnsembleError, read_recording
from ensemble.motion import content
from ensemble.motion.formats import archive as zip_format
from ensemble.motion.recording import G
from tests.motion.forms import ACC, FORMS, T, logger, read, zipped
from tests.support.damage import EDITS, edited
from tests.support.needs import shared


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_same_recording(tmp_path, form):
    recording = read(tmp_path, FORMS[form])
    assert recording.t == pytest.approx(T, abs=1e-5)
    assert recording.acc == pytest.approx(ACC, abs=0.004)


def test_zips_give_their_acceleration_with_gravity_and_our_signs(tmp_path):
    pull = (1, -2, 9.5)
    android = zipped(
        tmp_path,
        Accelerometer=logger(minus=pull),
        Gravity=logger(only=pull),
        Gyroscope=logger(only=(1, 0, 0)),
        WristMotion="",
        Metadata="platform\nandroid",
    )
    ios = zipped(
        tmp_path,
        Accelerometer=logger(-1, pull),
        Gravity=logger(only=(-1, 2, -9.5)),
        Metadata="version,platform\n3,ios",
    )
    phyphox = zipped(tmp_path, Raw_Data=FORMS["phyphox"], METAdevice="property,value\nmodel,x")
    for export in (android, ios, phyphox):
        assert read(tmp_path, export, "export.zip").acc == pytest.approx(ACC, abs=1e-3)
    assert read(tmp_path, android, "export.zip").gyro[0] == pytest.approx([57.3, 0, 0], abs=0.01)


@pytest.mark.parametrize("timed", [False, True])
def test_both_revisions_of_accelrec(tmp_path, timed):
    rows = "".join(f"{n},0.1,0.2,-0.97\n" if timed else "0.1,0.2,-0.97\n" for n in range(500))
    recording = read(tmp_path, "X,Y,Z\n" + rows)
    assert (recording.hz, *recording.acc[0]) == pytest.approx((100, 0.1 * G, 0.2 * G, 0.97 * G))


def test_bombs_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "LARGEST", 100_000)
    monkeypatch.setattr(zip_format, "LARGEST", 100_000)
    for bomb in (gzip.compress(b"0" * 10**7), zipped(tmp_path, Accelerometer="0" * 10**7)):
        with pytest.raises(EnsembleError, match=r"over 0\.1 MB"):
            read(tmp_path, bomb)


@pytest.mark.parametrize(
    "form", ["excel", "witmotion", "witmotion card", "actigraph", "sensor logger json"]
)
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, form, edits):
    try:
        recording = read(tmp_path, edited(FORMS[form], edits))
    except EnsembleError:
        return
    assert np.isfinite(recording.acc).all()
    assert (np.diff(recording.t) >= 0).all()


@shared
@pytest.mark.parametrize(
    ("name", "hz", "gravity", "length"),
    [
        ("sensorlogger-1", 100, True, None),
        ("sensorlogger-2", 50, True, G),
        ("sensorlogger-3", 50, False, 0),
        ("sensorlogger-4", 100, True, G),
        ("actigraph-1", 40, True, G),
        ("actigraph-2", 40, True, G),
        ("activpal-1", 20, True, G),
        ("axivity-1", 100, True, G),
        ("axivity-2", 100, False, None),
        ("geneactiv-1", 100, True, None),
    ],
)
def test_real_exports(name, hz, gravity, length):
    recording = read_recording(DATA / "exports" / f"{name}.csv")
    assert (recording.hz, recording.gravity) == (pytest.approx(hz, rel=0.02), gravity)
    if length is not None:
        assert np.median(np.linalg.norm(recording.acc, axis=1)) == pytest.approx(length, abs=1.5)
