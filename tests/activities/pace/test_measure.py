"""ECGs as people bring them."""

import pytest

from ensemble import EnsembleError, ReadOptions, read_recording
from ensemble.activities.pace.measure import measure
from tests.activities.pace.simulated import ecg

APPLE = """\
Name,Made Up
Date of Birth,"Feb 3, 1961"
Recorded Date,2024-03-05 10:00:00 -0500
Classification,Sinus Rhythm
Symptoms,
Software Version,1.90
Device,"Watch6,1"
Sample Rate,{rate}


Lead,Lead I
Unit,µV

"""
TRANSLATED = {
    "Name": "姓名",
    "Date of Birth": "出生日期",
    "Sample Rate": "采样速率",
    "Unit": "单位",
}


def lines(hz, scale=1.0, decimals=3):
    return "".join(f"{scale * (mv - 0.1):.{decimals}f}\n" for mv in ecg(12, 75, hz)[1])


def measured(tmp_path, text, **options):
    (tmp_path / "ecg.csv").write_text(text, "utf-8")
    return measure(tmp_path / "ecg.csv", ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        lines(250),
        lines(250).replace(".", ","),
        lines(250, 1000, 0),
        "ECG\n" + lines(250),
        "Patient: Made Up\nLead II (mV)\n" + lines(250).replace(".", ","),
    ],
    ids=range(5),
)
def test_one_column_needs_its_rate(tmp_path, text):
    assert measured(tmp_path, text, hz=250)["bpm"] == 75
    with pytest.raises(EnsembleError, match="--hz"):
        measured(tmp_path, text)
    with pytest.raises(EnsembleError, match="pace measure"):
        read_recording(tmp_path / "ecg.csv")


def test_a_rate_above_the_column_and_a_time_beside_it_are_used(tmp_path):
    assert measured(tmp_path, "Sampling rate: 250 Hz\n" + lines(250))["bpm"] == 75
    rows = (f"{4 * n},{line}\n" for n, line in enumerate(lines(250, 1000, 0).split()))
    assert measured(tmp_path, "".join(rows))["bpm"] == 75


@pytest.mark.parametrize(
    ("rate", "hz", "written"),
    [
        ("512 hertz", 512, lambda text: text),
        ("511,562\u00a0Hertz", 511.562, lambda text: text.replace(".", ",")),
        ('"499,348 hertz"', 499.348, lambda text: text.replace(".", ",").replace("-", "−")),
        ("513.9赫兹", 513.9, lambda text: text.replace("\n", ",\n")),
    ],
)
def test_apple_watch_in_any_language(tmp_path, rate, hz, written):
    header = APPLE.format(rate=rate)
    if "赫兹" in rate:
        for english, chinese in TRANSLATED.items():
            header = header.replace(english, chinese)
    found = measured(tmp_path, header + written(lines(hz, 1300)))
    assert found["beats"] == pytest.approx([0.2 + 0.8 * n for n in range(15)], abs=0.006)


@pytest.mark.parametrize("harm", ["none", "no samples", "no rate", "twice", "cut"])
def test_no_message_tells_whose_ecg_it_is(tmp_path, harm):
    header = APPLE.format(rate="" if harm == "no rate" else "512 hertz")
    whole = header + lines(512, 1000)
    text = {"no samples": header, "twice": 2 * whole, "cut": header[:70]}.get(harm, whole)
    (tmp_path / "ecg.csv").write_text(text, "utf-8")
    readers = [read_recording] if harm == "none" else [read_recording, measure]
    for reader in readers:
        with pytest.raises(EnsembleError) as refusal:
            reader(tmp_path / "ecg.csv", ReadOptions())
        assert "Made Up" not in str(refusal.value)
        assert "1961" not in str(refusal.value).replace(str(tmp_path), "")
