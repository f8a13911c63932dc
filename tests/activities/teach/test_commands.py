"""The commands that record, train, evaluate and recognise."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

from ensemble import (
    load_model,
    read_takes,
)
from ensemble.gestures.sets import write_takes
from ensemble.motion.simulated.wrist import GESTURES
from tests.gestures.simulated import QUICK, labels, lesson, perform
from tests.support.live import (
    ENSEMBLE,
    Client,
    CuedWatch,
    flicks,
    free_port,
    listening,
    refusal,
    result,
    until,
)


def test_the_commands_train_evaluate_and_recognize(tmp_path):
    takes, out = tmp_path / "takes.csv", tmp_path / "new" / "model"
    write_takes(takes, lesson(QUICK, GESTURES[:2]))
    assert result("train", takes, "--out", out, "--paper")["gestures"] == ["flick_down", "flick_up"]
    found = result("evaluate", takes, "--model", out)
    assert found["takes"] == 6
    assert found["accuracy"] == 1
    assert found["confusion"]["flick_up"]["flick_up"] == 3
    first = result("recognize", takes, "--model", out)["gestures"][0]
    assert first.keys() >= {"label", "start", "end", "decided", "confidence", "strength"}
    assert "one of the takes" in refusal("train", takes, "--out", takes)


def test_cut_makes_takes_of_a_file_once(tmp_path):
    made = perform(replace(QUICK, gyroscope=True), ["flick_up"] * 5, 1.2)
    file, table = tmp_path / "five.csv", np.column_stack([made.t, made.acc, made.gyro])
    np.savetxt(file, table, "%.3f", ",", header="t,ax,ay,az,gx,gy,gz", comments="")
    for added in (5, 0):
        found = result("cut", file, "Big lift", "--out", tmp_path / "set")
        assert (len(found["repetitions"]), found["added"], found["set_aside"]) == (5, added, [])
    assert [take.recording.gyro is not None for take in read_takes(tmp_path / "set")] == [True] * 5


@pytest.mark.slow
def test_record_leads_through_takes_with_a_redo(tmp_path):
    port = free_port()
    command = [
        *ENSEMBLE,
        "record",
        tmp_path / "set",
        "Big wave",
        "--takes",
        "1",
        "--audio",
        "none",
        "--mqtt-port",
        str(port),
    ]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as record:
        record.stdin.write("\nr\n\n")
        record.stdin.close()
        until(lambda: listening(port), 60)
        watch = CuedWatch(Client(port), "w")
        said = []
        for line in record.stderr:
            said.append(line)
            if "Go!" in line:
                watch.make("flick_left")
        watch.close()
    assert record.returncode == 0, said
    assert "".join(said).count("It looks good") == 2
    assert [take.label for take in read_takes(tmp_path / "set")] == ["Big wave"]
    assert labels(flicks("flick_left"), load_model(tmp_path / "set/model.safetensors")) == [
        "Big wave"
    ]
