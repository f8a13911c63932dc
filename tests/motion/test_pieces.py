"""Where a file is cut into pieces changes nothing that is read from it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ensemble import EnsembleError, ReadOptions, read_takes
from ensemble.motion import content, quick, source
from ensemble.motion.pieces import Reader
from ensemble.motion.quick import QuickTable
from ensemble.motion.reader import load
from ensemble.motion.recording import G
from tests.motion.forms import ACC, CLEAN, FORMS, N, T, in_g, read, table

LONG_FORMS = [form for form in FORMS if form not in ("witmotion card", "sensor logger json")]


def cut_small(patch, block=400):
    patch.setattr(content, "FIRST_BLOCK", 1500)
    patch.setattr(content, "BLOCK", block)


@pytest.mark.parametrize("form", LONG_FORMS)
@settings(max_examples=5)
@given(block=st.integers(100, 900), long_from=st.integers(0, N))
def test_pieces_of_any_size_give_the_very_same_samples(tmp_path, form, block, long_from):
    whole = read(tmp_path, FORMS[form])
    with pytest.MonkeyPatch.context() as patch:
        cut_small(patch, block)
        patch.setattr(quick, "LONG_FILE_LINES", long_from)
        assert len(list(load(tmp_path / "r.csv", ReadOptions()).tables())) > 2
        in_pieces = read(tmp_path, FORMS[form])
    assert in_pieces.t.tolist() == whole.t.tolist()
    assert in_pieces.acc.tolist() == whole.acc.tolist()


@pytest.mark.parametrize("form", ["clean", "excel", "actigraph", "geneactiv", "witmotion gbk"])
@pytest.mark.parametrize("by_arrow", [False, True])
def test_clean_lines_are_read_the_quick_way(tmp_path, monkeypatch, form, by_arrow):
    if by_arrow and form != "witmotion gbk":  # Its device's name is text, which numpy reads.
        monkeypatch.setattr(quick, "LONG_FILE_LINES", 0)
        monkeypatch.setattr(quick, "_by_numpy", None)
    cut_small(monkeypatch)
    read(tmp_path, FORMS[form])
    reader = Reader(load(tmp_path / "r.csv", ReadOptions()), ReadOptions())
    assert isinstance(list(reader.pieces())[1].table, QuickTable)


@pytest.mark.parametrize(
    ("wrong", "problem"),
    [("oops,", "'oops' in column 'ay'"), ("-1,1,", "it has 5 values"), ("9999,", "no wearable")],
)
@pytest.mark.parametrize("long_from", [0, N])
def test_a_fault_in_a_later_piece_names_its_line(tmp_path, monkeypatch, wrong, problem, long_from):
    monkeypatch.setattr(quick, "LONG_FILE_LINES", long_from)
    cut_small(monkeypatch)
    with pytest.raises(EnsembleError, match=f"line 92: {problem}"):
        read(tmp_path, CLEAN.replace("-1.1,", wrong))


def test_a_later_midnight_settles_the_order_of_day_and_month(tmp_path, monkeypatch):
    def row(t, *acc):
        return [f"3/4/2026 23:59:{59 + t:.2f}" if t < 1 else f"3/5/2026 0:00:0{t - 1:.2f}", *acc]

    cut_small(monkeypatch)
    assert read(tmp_path, table("time,ax,ay,az", row)).t == pytest.approx(T, abs=1e-5)


def test_later_rows_settle_a_unit_that_the_first_do_not_show(tmp_path, monkeypatch):
    cut_small(monkeypatch)
    rows = [f"{n / 100},0,0,{0 if n < 200 else 1}" for n in range(1000)]
    assert read(tmp_path, "\n".join(["t,ax,ay,az", *rows])).acc[-1, 2] == pytest.approx(G)


@pytest.mark.parametrize(("label", "encoding"), [("café", "cp1252"), ("a\nb", "utf-8")])
@pytest.mark.parametrize("block", [300, 310, 320])
def test_a_late_label_keeps_its_accent_or_its_line_break(
    tmp_path, monkeypatch, label, encoding, block
):
    cut_small(monkeypatch, block)
    rows = table(
        "label,take,t,ax,ay,az", lambda t, *acc: ["up" if t < 0.8 else f'"{label}"', 1, t, *acc]
    )
    (tmp_path / "s.csv").write_text(rows, encoding)
    found = [(take.label, len(take.recording)) for take in read_takes(tmp_path)]
    assert found == [("up", 80), (label.replace("\n", " "), N - 80)]


def test_a_device_that_starts_late_is_noticed_and_can_be_chosen(tmp_path, monkeypatch):
    cut_small(monkeypatch)
    monkeypatch.setattr(source, "_ENOUGH_ROWS", 5)
    rows = table(
        "time,DeviceName,AccX(g),AccY(g),AccZ(g)",
        lambda t, *acc: [t, "WT1" if t < 0.7 else "WT2", *in_g(*acc)],
    )
    with pytest.raises(EnsembleError, match="devices WT1, WT2"):
        read(tmp_path, rows)
    for part, own in zip(("WT1", "WT2"), np.split(ACC, [70]), strict=True):
        assert read(tmp_path, rows, part=part).acc == pytest.approx(own, abs=1e-4)
