"""The log holds no name, whatever is raised, logged or printed."""

import logging
import os
import signal
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble import log
from ensemble.child import Child
from ensemble.errors import EnsembleError
from ensemble.sound.commands import Start
from ensemble.sound.wav import read_sound
from tests.support.live import until

NAME = "Wilhelmina"


def written(home):
    return "".join(path.read_text() for path in (home / log.FOLDER).iterdir())


@pytest.fixture
def started(monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(logging.getLogger("ensemble"), "handlers", [])
    log.start()


def test_an_entry_says_what_and_where_and_the_terminal_alone_has_the_words(started, home, capsys):
    try:
        try:
            (home / NAME / "a.wav").read_bytes()
        except OSError:
            read_sound(home / f"{NAME}.wav", 48_000)
    except EnsembleError as error:
        logger = logging.getLogger("ensemble.room")
        logger.error(f"{NAME} and %s failed with %d", NAME, 7, exc_info=error)
    (entry,) = log.last_faults()
    assert entry.errors == ["ensemble.errors.EnsembleError", "FileNotFoundError ENOENT"]
    assert entry.frames[-1].startswith("ensemble.sound.wav.read_sound:")
    assert entry.numbers == [7]
    assert NAME not in written(home) and str(home.parent) not in written(home)
    assert NAME in capsys.readouterr().err


@given(
    st.lists(
        st.sampled_from(
            ['  File "', '", line 3', " in ", ": ", "KeyError", "\n", NAME, log.__file__]
        )
    )
)
def test_nothing_that_a_child_prints_brings_a_name_in(pieces):
    log.write_exit("ensemble.sound.process", 1, "".join(pieces).splitlines())
    assert NAME not in repr(log.last_faults(100))


def test_a_child_that_raises_is_logged_with_its_place(home):
    child = Child("ensemble.sound.process", {"type": NAME})
    with pytest.raises(EnsembleError, match="did not start"):
        child.ready()
    until(lambda: len(log.last_faults()) == 2)
    raised, ended = log.last_faults()
    assert raised.errors == ["msgspec.ValidationError"]
    assert raised.frames[-1].startswith("ensemble.sound.process.main:")
    assert (ended.source, ended.numbers) == ("ensemble.sound.process", [1])
    assert NAME not in written(home)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_a_child_that_crashes_is_logged_with_its_place_and_one_that_is_closed_is_not():
    closed, crashed = (Child("ensemble.sound.process", Start("none", 0)) for _ in range(2))
    closed.ready(), crashed.ready()
    closed.close(patience_s=0)
    os.kill(crashed.pid, signal.SIGABRT)
    (entry,) = until(log.last_faults)
    assert entry.numbers == [-signal.SIGABRT]
    assert any(frame.startswith("ensemble.sound.process:") for frame in entry.frames)


def test_it_rotates_and_passes_over_repeats_and_damage(home, monkeypatch):
    monkeypatch.setattr(log, "LARGEST", 2000)
    for number in range(200):
        log.write("a test", numbers=[number])
        log.write("a test", numbers=[number])
    assert 2000 <= len(written(home)) < 4400
    with (home / log.FOLDER / "faults.jsonl").open("ab") as file:
        file.write(b'\xff{"format\n')
    assert [entry.numbers for entry in log.last_faults(3)] == [[197], [198], [199]]


def test_a_log_that_cannot_be_written_is_no_second_fault(home):
    home.mkdir()
    (home / log.FOLDER).write_text("in the way")
    log.write("a test", ValueError())
    assert log.last_faults() == []
