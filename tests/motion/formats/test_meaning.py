"""What a table's numbers mean: their scale, their signs, and whether they are acceleration at all."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble import EnsembleError, ReadOptions
from ensemble.motion.reader import read_rows
from ensemble.motion.recording import G
from tests.motion.forms import ACC, CLEAN, N, T, in_g, logger, read, table


def counted(in_one_g, header="t,ax,ay,az"):
    return table(header, lambda t, *acc: [t, *(round(a / G * in_one_g) for a in acc)])


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (counted(256), None),
        (counted(16_384), None),
        (counted(341, "t,ax (1/341 g),ay (1/341 g),az (1/341 g)"), None),
        *((counted(400), unit) for unit in ("1/400g", "1/400 g", "400", "0.0025", "2,5 mg")),
    ],
)
def test_counts_have_the_scale_that_is_stated_or_that_gravity_shows(tmp_path, text, unit):
    assert read(tmp_path, text, unit=unit).acc == pytest.approx(ACC, abs=0.02)


def test_an_unknown_scale_is_asked_for(tmp_path):
    with pytest.raises(EnsembleError, match="size of one count"):
        read(tmp_path, counted(400))
    for unit in ("0", "1/0g", "", "furlongs", "1e99"):
        with pytest.raises(EnsembleError, match="--unit"):
            ReadOptions(unit=unit)


def apple(header, before, sign=-1):
    return table(header, lambda t, *acc: [*before(t), *in_g(*(sign * a for a in acc))])


@pytest.mark.parametrize(
    "text",
    [
        apple("time,gFx,gFy,gFz", lambda t: [f"2024-03-05 10:00:{t:07.4f}"]),
        apple("time,gFx,gFy,gFz", lambda t: [f"10:00:0{int(t)}:{round(t % 1 * 1000):03}"], 1),
        apple("Bx,time,gFx,gFy,gFz", lambda t: [1, f"5 Mar 2024 10:00:{t:07.4f}"]),
        apple("t,DeviceOrientation,x,y,z", lambda t: [t, "faceUp"]),
        apple("t,DeviceOrientation,x,y,z", lambda t: [t, "faceUp"], 1),
        apple("t,DeviceOrientation,x,y,z", lambda t: [t, "landscapeLeft"]),
        apple("# iPhone 12\nt,x,y,z", lambda t: [t]),
        apple("t,attitude.roll,x,y,z", lambda t: [t, 0]),
        "# iPhone 12\n" + CLEAN,
    ],
)
def test_signs_are_turned_where_a_file_shows_that_they_are_an_iphones(tmp_path, text):
    assert read(tmp_path, text).acc == pytest.approx(ACC, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "text", "what"),
    [
        ("r.csv", table("t,x (deg/s),y (deg/s),z (deg/s)", lambda *row: row), "rotation"),
        ("r.csv", table("t,Gyroscope x (rad/s),y,z", lambda *row: row), "rotation"),
        ("r.csv", table("t,x (µT),y (µT),z (µT)", lambda *row: row), "a magnetic field"),
        ("Gyroscope.csv", logger(), "rotation"),
        ("left gyro.csv", logger(0.01), "rotation"),
    ],
)
def test_another_sensors_file_is_no_acceleration(tmp_path, name, text, what):
    with pytest.raises(EnsembleError, match=f"{what}, not acceleration"):
        read(tmp_path, text, name)


def test_acceleration_is_found_beside_rotation_of_the_same_name(tmp_path):
    header = "t,x (dps),y (dps),z (dps),x (m/s2),y (m/s2),z (m/s2)"
    text = table(header, lambda t, *acc: [t, 1, 2, 3, *acc])
    assert read(tmp_path, text).acc == pytest.approx(ACC)


def test_zeros_are_no_data_unless_gravity_was_taken_out(tmp_path):
    def mostly_zeros(scale):
        return table("t,ax,ay,az", lambda t, *acc: [t, *(a * scale * (t < 0.4) for a in acc)])

    assert read(tmp_path, mostly_zeros(1 / G)).acc == pytest.approx(ACC[:40])
    assert len(read(tmp_path, mostly_zeros(0.01))) == N


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (b"SQLite format 3\0", "a.agd", "ActiLife"),
        (b"\x0e\x10\0\0\0\0\0\0.FIT", "a.fit", "Garmin"),
        (bytes(range(200)), "a.datx", "PALanalysis"),
        (b"%PDF-1.4", "ecg.pdf", "a PDF"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, data, name, words):
    with pytest.raises(EnsembleError, match=words):
        read(tmp_path, data, name)


def test_a_row_of_personal_facts_is_never_shown(tmp_path):
    with pytest.raises(EnsembleError, match="--columns") as refused:
        read(tmp_path, table("Qwerty Uiop,born 1950-01-02,left,wrist", lambda *row: row))
    assert "Qwerty" not in str(refused.value)
    assert "1950" not in str(refused.value)


@given(
    label=st.text(' ;,|\t\n"#1a', max_size=14).map(lambda text: f"{text}a".lstrip()),
    delimiter=st.sampled_from(",;\t"),
    place=st.integers(0, 5),
)
def test_no_label_confuses_the_delimiter(tmp_path, label, delimiter, place):
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter)
    rows = np.column_stack([np.ones(N), T, ACC]).tolist()
    for name, row in [("label", ["take", "t", "ax", "ay", "az"])] + [(label, r) for r in rows]:
        writer.writerow([*row[:place], name, *row[place:]])
    (tmp_path / "r.csv").write_text(text.getvalue(), newline="")
    found = read_rows(tmp_path / "r.csv", ReadOptions())
    assert [key[2] for key in found.takes()] == [label]
    assert found.joined().acc == pytest.approx(ACC)
