"""Workbooks, and the times that Excel leaves in a CSV."""

import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from ensemble import EnsembleError, read_takes
from tests.motion.forms import ACC, CLEAN, T, read, table

MIDNIGHT = datetime(2024, 3, 5)
HEADER = ["time", "ax", "ay", "az"]


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def rows(time=float, scale=1):
    return [HEADER] + [[time(t), *acc] for t, acc in zip(T, (scale * ACC).tolist(), strict=True)]


BOOKS = {
    "seconds": {"Sheet1": rows()},
    "dates over midnight": {"Sheet1": rows(lambda t: MIDNIGHT + timedelta(seconds=t - 0.5))},
    "times of day": {"Sheet1": rows(lambda t: (MIDNIGHT + timedelta(seconds=t + 36_000)).time())},
    "durations": {"Sheet1": rows(lambda t: timedelta(seconds=t))},
    "milliseconds since 1970": {"Sheet1": rows(lambda t: round(1.7e12 + 1000 * t))},
    "a title and other sheets": {"Notes": [["a"]], "Empty": [], "Data": [["Walk"], [], *rows()]},
    "phyphox": {"Gyroscope": rows(scale=0), "Accelerometer": rows(), "Metadata Time": [["x"]]},
    "whole lines in one column": {"Sheet1": [[line] for line in CLEAN.splitlines()]},
}


@pytest.mark.parametrize("book", BOOKS)
def test_a_workbook_reads_like_the_table_in_it(tmp_path, book):
    recording = read(tmp_path, workbook(**BOOKS[book]), "r.xlsx")
    assert recording.t == pytest.approx(T, abs=1e-5)
    assert recording.acc == pytest.approx(ACC)


def test_two_sheets_of_samples_are_never_chosen_between(tmp_path):
    book = workbook(Left=rows(), Right=rows(scale=-1))
    with pytest.raises(EnsembleError, match=r"left, right.*--part"):
        read(tmp_path, book)
    assert read(tmp_path, book, part="Right").acc == pytest.approx(-ACC)


def test_a_workbook_of_takes(tmp_path):
    header, *samples = rows()
    named = [["label", "take", *header]] + [["a;b\nc", 1, *row] for row in samples]
    (tmp_path / "set.xlsx").write_bytes(workbook(Sheet1=named))
    assert [take.label for take in read_takes(tmp_path / "set.xlsx")] == ["a;b c"]


def test_a_far_cell_or_a_damaged_workbook_is_refused(tmp_path):
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    with pytest.raises(EnsembleError, match="over 10,000,000 cells"):
        read(tmp_path, file.getvalue())
    with pytest.raises(EnsembleError, match="damaged, or have a password"):
        read(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(5000))


@pytest.mark.parametrize(
    "written",
    [
        lambda t: (
            f"{(3599.43 + t + 1e-6) % 3600 // 60:02.0f}:{(3599.43 + t + 1e-6) % 60 // 0.1 / 10:04.1f}"
        ),
        lambda t: f"{(36_000 + t) / 86_400:.12f}",
    ],
    ids=["minutes and tenths that pass the hour", "a share of a day"],
)
def test_the_times_that_excel_leaves(tmp_path, written):
    recording = read(tmp_path, table("time,ax,ay,az", lambda t, *acc: [written(t), *acc]))
    assert np.diff(recording.t) == pytest.approx(0.01, abs=1e-5)


def test_times_that_excel_rounded_away_are_named_or_replaced(tmp_path):
    with pytest.raises(EnsembleError, match=r"spreadsheet has rounded.*--hz"):
        read(tmp_path, table("time,ax,ay,az", lambda t, *acc: ["1.70963E+12", *acc]))
    logged = table("time,seconds_elapsed,x,y,z", lambda t, *acc: ["1.70963E+18", t, *acc])
    assert read(tmp_path, logged).t == pytest.approx(T)
