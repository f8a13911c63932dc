"""Every command gives the same answer for the same file."""

import numpy as np
import pytest

from ensemble import EnsembleError, ReadOptions, read_recording, read_takes
from ensemble.activities.day.classifiers import labelled_bouts
from ensemble.activities.day.reading import Reading, read_activities, read_days
from ensemble.activities.day.samples import read_samples
from ensemble.activities.pace.measure import measure
from ensemble.motion import content
from ensemble.motion.content import Content
from ensemble.motion.formats import open_source
from ensemble.motion.recording import Recording
from tests.motion.forms import CLEAN, FORMS, in_g, read, table
from tests.support.live import refusal

TWO_DEVICES = table(
    "time,DeviceName,AccX(g),AccY(g),AccZ(g)",
    lambda t, *acc: [t, "WT1" if t < 0.9 else "WT2", *in_g(*acc)],
)
UNTIDY = {
    "takes": table(
        "label,take,t,ax,ay,az",
        lambda t, *acc: ["a", round(t * 100) // 60, round(t % 0.6, 2), *acc],
    ),
    "coarse stamps": table("time (s),ax,ay,az", lambda t, *acc: [round(t * 100) // 5 / 20, *acc]),
    "doubled rows": "".join(line * 2 for line in CLEAN.splitlines(keepends=True)),
}
READERS = {
    "recording": read_recording,
    "takes": read_takes,
    "pace": lambda path: measure(path, ReadOptions()),
    "day": lambda path: read_days(path, Reading()),
    "day activities": lambda path: read_activities(path, ReadOptions(), None, lambda _: None),
    "day train": lambda path: labelled_bouts(path, ReadOptions(), "walk"),
}


def test_inspect_and_day_refuse_two_devices_in_the_same_words(tmp_path):
    (file := tmp_path / "r.csv").write_text(TWO_DEVICES)
    words = refusal("inspect", file)
    assert "--part" in words
    assert refusal("day", "picture", file, "--out", tmp_path / "d.png") == words


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (TWO_DEVICES, "devices WT1, WT2"),
        (CLEAN + CLEAN.partition("\n")[2].replace("9.", "10."), "line 122: the time jumps back"),
    ],
    ids=["two devices", "a clock that starts again"],
)
def test_two_recordings_in_one_file_are_never_mixed(tmp_path, reader, text, problem):
    if reader == "takes":
        header, *rows = text.splitlines()
        text = "\n".join([f"{header},label,take", *(f"{row},a,1" for row in rows)])
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(EnsembleError, match=problem):
        READERS[reader](tmp_path / "r.csv")


@pytest.mark.parametrize("form", sorted((FORMS | UNTIDY).keys() - {"newest first"}))
def test_day_streams_the_samples_that_the_others_read_whole(tmp_path, monkeypatch, form):
    whole = read(tmp_path, (FORMS | UNTIDY)[form])
    monkeypatch.setattr(content, "FIRST_BLOCK", 1500)
    monkeypatch.setattr(content, "BLOCK", 700)
    path, options = tmp_path / "r.csv", ReadOptions()
    source = open_source(Content.streamed(path, lambda _: None), options)
    runs, _ = read_samples(path, source, options, lambda times: times.seconds)
    streamed = Recording.join(list(runs))
    assert streamed.t - streamed.t[0] == pytest.approx(whole.t, abs=1e-6)
    assert np.array_equal(streamed.acc, whole.acc)
