"""Whole recordings and takes, and what is said of a file that cannot be read."""

import pytest

from benchmarks.corpus import DATA
from ensemble import EnsembleError, ReadOptions, Recording, Take, read_takes
from ensemble.gestures.sets import write_takes
from tests.motion.forms import ACC, CLEAN, N, T, in_g, read, table
from tests.support.live import refusal, result
from tests.support.needs import shared


@pytest.mark.parametrize(
    ("content", "cure", "options"),
    [
        (table("x,y,z", lambda t, *acc: acc), "--hz", {"hz": 100}),
        (table("time,x,y,z", lambda t, x, y, z: [t, x / 9, 0, 0]), "--unit", {"unit": "g"}),
        (
            table("time,ax,ay,az", lambda t, *acc: [round(100 * t), *acc]),
            "--time-unit",
            {"time_unit": "ms"},
        ),
        (table("a,b,c,d", lambda *row: row), "--columns", {"columns": "a,B,3,4"}),
        (
            table(
                "time,DeviceName,AccX(g),AccY(g),AccZ(g)",
                lambda t, *acc: [t, "WT1" if t < 0.6 else "WT2", *in_g(*acc)],
            ),
            "--part",
            {"part": "WT2"},
        ),
        (CLEAN + CLEAN.partition("\n")[2].replace("9.", "10."), "line 122", {"hz": 100}),
    ],
    ids=lambda value: value if str(value).startswith(("--", "line")) else "",
)
def test_what_cannot_be_known_names_the_option_that_settles_it(tmp_path, content, cure, options):
    with pytest.raises(EnsembleError, match=cure):
        read(tmp_path, content)
    assert len(read(tmp_path, content, **options)) >= N / 2


def test_a_wrong_value_is_pointed_at_and_a_missing_one_is_left_out(tmp_path):
    with pytest.raises(EnsembleError, match="line 12: 'oops' in column 'ay'"):
        read(tmp_path, CLEAN.replace("-1.9,", "oops,"))
    assert len(read(tmp_path, CLEAN.replace("-1.9,", "NA,").replace("-1.8,", ","))) == N - 2


def test_a_take_stays_whole_however_its_name_was_typed_and_no_code_page_is_guessed(tmp_path):
    rows = table(
        "label,take,t,ax,ay,az",
        lambda t, *acc: ["Café ", "1.0", t, *acc] if t < 0.5 else ["café", 1, t, *acc],
    )
    (tmp_path / "s.csv").write_text(rows, "cp1252")
    assert [(take.label, len(take.recording)) for take in read_takes(tmp_path)] == [("Café", N)]
    (tmp_path / "s.csv").write_text(rows.replace("afé", "взмах"), "cp1251")
    with pytest.raises(EnsembleError, match="--encoding"):
        read_takes(tmp_path)
    assert read_takes(tmp_path, options=ReadOptions(encoding="cp1251"))[0].label == "Cвзмах"


def test_takes_keep_their_names_and_none_is_a_formula(tmp_path):
    names = ["=1+1", "'=x", "vague à l'âme", 'a, "b"', "7"]
    write_takes(
        tmp_path / "s.csv", [Take(name, Recording(T, ACC)) for name in [*names, "Flick Up"]]
    )
    assert [take.label for take in read_takes(tmp_path)] == [*names, "flick_up"]
    assert ",=" not in (tmp_path / "s.csv").read_text()


@shared
def test_inspect_reports_and_refuses():
    found = result("inspect", DATA / "exports/sensorlogger-2.csv")
    assert (found["samples"], found["mean_acc"][2]) == (1450, pytest.approx(9.69, abs=0.01))
    assert "not acceleration" in refusal("inspect", DATA / "exports/actigraph-3.csv")
