"""A child process is replaced without its parent waiting."""

import os
import signal
import sys

import psutil
import pytest

from ensemble.child import Child
from ensemble.errors import EnsembleError

SCOUT = "ensemble.sound.scout"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_the_new_child_waits_for_the_old_one_and_the_parent_does_not():
    old = Child(SCOUT, "look")
    old.ready()
    os.kill(old.pid, signal.SIGSTOP)
    new = Child(SCOUT, "look", replacing=old, patience_s=60)
    new.send("look")
    assert old.alive and new.alive
    os.kill(old.pid, signal.SIGCONT)
    assert "cards" in new.ready() and not psutil.pid_exists(old.pid)
    assert "cards" in new.ready()
    new.close()


def test_a_child_that_cannot_be_launched_is_one_that_did_not_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    child = Child(SCOUT, "look")
    with pytest.raises(EnsembleError, match="did not start"):
        child.ready()
    assert not child.alive
