"""The recognisers. Simulated wrists test behaviour; accuracy is tested on real recordings alone."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given
from hypothesis import strategies as st

import ensemble as package
from benchmarks.corpus import QUIET, join, takes_of, taught, with_tremor
from ensemble import (
    Body,
    EnsembleError,
    Recording,
    Take,
    evaluate,
    load_model,
    read_takes,
    recognize,
    save_model,
    train,
)
from ensemble.gestures import dtw, paper
from ensemble.gestures.advice import advise, check_take, sensitivity_for
from ensemble.gestures.folder import SetFolder
from ensemble.gestures.gesture import Miss
from ensemble.gestures.scoring import tally
from ensemble.gestures.sets import REST, write_takes
from ensemble.gestures.storage import STARTER
from ensemble.motion.recording import G
from ensemble.motion.simulated.arm import ROLL, YAW, ease, sense
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.support.damage import EDITS, edited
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
from tests.support.needs import shared

QUICK = Wrist(0.36, 0.36)


def lesson(wrist, gestures=GESTURES, takes=3):
    rng = np.random.default_rng(0)
    return [Take(g, wrist.take(g, rng), str(n + 1)) for g in gestures for n in range(takes)]


@pytest.fixture(scope="module")
def model():
    return train(lesson(QUICK))


def labels(recording, model, **body):
    return [gesture.label for gesture in recognize(recording, model, Body(**body))]


def perform(wrist, gestures, gap, seed=1):
    score = [(1.5 + gap * n, gesture, 1) for n, gesture in enumerate(gestures)]
    return wrist.perform(score, 3 + gap * len(gestures), np.random.default_rng(seed))


def plain_dtw(a, b, band):
    cost = np.full((len(a) + 1, len(b) + 1), np.inf)
    cost[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        if abs(i - j) <= band:
            cost[i + 1, j + 1] = np.sum((a[i] - b[j]) ** 2) + min(
                cost[i, j], cost[i, j + 1], cost[i + 1, j]
            )
    return np.sqrt(cost[-1, -1])


@given(st.integers(1, 9), st.integers(1, 40), st.integers(0, 4))
def test_the_dtw_kernels_agree_with_the_plain_recurrence(points, count, band):
    curves = np.random.default_rng(count).normal(size=(count + 1, points, 3)).astype(np.float32)
    expected = [plain_dtw(curves[0], other, band) for other in curves[1:]]
    assert dtw.distances(curves[:1], dtw.lanes(curves[1:]), band)[0] == pytest.approx(
        expected, rel=1e-4
    )
    alone = [plain_dtw(curves[0, :, axis], curves[-1, :, axis], 99) for axis in range(3)]
    assert dtw.axis_distances(curves[0], curves[1:])[-1] == pytest.approx(alone, rel=1e-4)


def test_a_still_arm_senses_gravity_and_a_swing_pulls_toward_the_elbow():
    poses = np.zeros((100, 6))
    assert sense(poses, 100) == pytest.approx(np.tile([0, 0, G], (100, 1)))
    poses[:, YAW] = np.arange(100) * 0.02
    assert sense(poses, 100, 0.25)[50] == pytest.approx([0, -0.25 * 2**2, G], abs=0.01)


def test_the_papers_model_is_the_papers(tmp_path):
    takes = lesson(Wrist(), takes=6)
    save_model(train(takes, paper=True), tmp_path / "m")
    loaded = load_model(tmp_path / "m")
    assert [tuple(p.shape) for p in loaded.network.parameters()] == [(40, 42), (40,), (9, 40), (9,)]
    assert len(paper.features(takes[0].recording.acc, loaded.references[:4])) == 15 + 3 * 4
    stream = perform(Wrist(), GESTURES, 2)
    found = recognize(stream, loaded)
    listener = loaded.listener()
    assert [g.label for g in found] == list(GESTURES)
    assert all(g.confidence > 0.9 and g.decided > g.end for g in found)
    assert [g for n in range(0, len(stream), 7) for g in listener.feed(stream[n : n + 7])] == found


@given(st.integers(1, 300))
def test_batch_size_changes_no_gesture(model, batch):
    stream, listener = perform(QUICK, GESTURES[:3], 0.7), model.listener()
    found = [g for n in range(0, len(stream), batch) for g in listener.feed(stream[n : n + batch])]
    for ours, whole in zip(found, recognize(stream, model), strict=True):
        assert replace(ours, end=0) == replace(whole, end=0)


def test_quick_gestures_follow_each_other_at_two_a_second(model):
    gestures = list(np.random.default_rng(0).choice(GESTURES[:6], 40))
    assert labels(perform(QUICK, gestures, 0.5), model) == gestures


@pytest.mark.parametrize("pause_s", [0.1, 0.3, 0.6, 1.5])
def test_a_pause_inside_a_stroke_never_plays_the_way_back(model, pause_s):
    t, poses = np.arange(500) / 100, np.zeros((500, 6))
    poses[:, YAW] = 0.3 * (ease((t - 1) / 0.25) - ease((t - 1.25 - pause_s) / 0.25))
    for each in (model, load_model()):
        assert labels(Recording(t, sense(poses, 100)), each) in ([], ["flick_left"])


@pytest.mark.parametrize("seconds", [0.7, 1, 1.5])
def test_turning_the_forearm_over_and_back_is_no_flick(model, seconds):
    t, poses = np.arange(500) / 100, np.zeros((500, 6))
    for radians in (-1.2, -0.5, 0.8, 1.2):
        poses[:, ROLL] = radians * np.sin(np.pi * np.clip((t - 1) / seconds, 0, 1)) ** 2
        for each in (model, load_model()):
            assert not labels(Recording(t, sense(poses, 100)), each)


def test_the_watchs_own_buzz_plays_nothing(model):
    t = np.arange(0, 20, 0.002)
    buzz = (t % 0.6 < 0.09)[:, None] * np.sin(2 * np.pi * 173 * t)[:, None] * [6, 4, 1]
    for every in (1, 5):
        assert not labels(Recording(t, buzz + np.array([0, 0, G]))[::every], model)


def test_calibration_lets_a_small_movement_play(model):
    stream = perform(replace(QUICK, size=0.07, noise=0.02), GESTURES[:6], 1)
    heard = model.listener().feed(stream)
    assert all(isinstance(miss, Miss) and "too small" in miss.reason for miss in heard)
    assert labels(stream, model, sensitivity=sensitivity_for(stream, model)) == list(GESTURES[:6])


@pytest.mark.parametrize("gap", [0.6, 1, 2.5])
def test_calibration_does_not_depend_on_the_rest_between_gestures(model, gap):
    stream = perform(replace(QUICK, size=QUICK.size / 4), GESTURES, gap)
    assert sensitivity_for(stream, model) == pytest.approx(4, rel=0.25)


def test_the_other_wrist_a_turned_watch_and_a_gesture_that_is_off(model):
    stream = perform(replace(QUICK, left=True, roll=0.2), ["flick_left", "flick_up"], 1)
    assert labels(stream, model) == ["flick_left", "flick_up"]
    assert labels(stream, model, mirror=True) == ["flick_right", "flick_up"]
    assert labels(Recording(stream.t, stream.acc * [-1, -1, 1]), model, hand="-y") == [
        "flick_left",
        "flick_up",
    ]
    assert labels(stream, model, off=frozenset(["flick_left"])) == ["flick_up"]


def test_a_stronger_gesture_is_louder(model):
    soft, hard = (
        recognize(perform(replace(QUICK, size=s), ["forward"], 1), model)[0].strength
        for s in (0.25, 0.5)
    )
    assert soft < 0.65 < 0.75 < hard


def test_one_take_of_one_gesture_with_a_rest_is_a_set():
    shaky = Wrist(0.7, 0.6, tremor_rms=1)
    rest = Take(REST, perform(shaky, [], 1))
    single = train([Take("wave", lesson(Wrist(0.7, 0.6), ["flick_left"], 1)[0].recording), rest])
    assert (
        labels(perform(shaky, ["flick_left", "flick_up", "flick_left", "forward"], 2), single)
        == ["wave"] * 2
    )


def test_advice_names_confused_gestures_and_bad_takes(model):
    takes = lesson(QUICK, GESTURES[:6])
    twins = [replace(take, label="wave") for take in lesson(QUICK, ["flick_left"])]
    still = Take("forward", perform(QUICK, [], 1), "4")
    assert not [line for line in advise(takes, model) if "can be confused" in line]
    said = " ".join(advise([*takes, *twins, still], model))
    assert "flick left and wave can be confused" in said
    assert "Take 4 of forward shows no movement" in said
    assert "No movement" in check_take(still, takes)
    assert "very like flick left" in check_take(twins[0], takes)
    assert "had not ended" in check_take(Take("x", takes[0].recording[:62]), [])
    assert check_take(takes[0], takes[1:]) is None


def test_sets_merge_once_and_a_deleted_take_is_kept_aside(tmp_path):
    folder, takes = SetFolder(tmp_path / "set"), lesson(QUICK, GESTURES[:2], 2)
    assert (folder.merge(takes[:3]), folder.merge(takes)) == (3, 1)
    folder.delete("take-flick_up-1.csv")
    assert len(read_takes(folder.path)) == 3
    assert len(read_takes(folder.path / "deleted")) == 1


def test_the_commands_train_evaluate_and_recognize(tmp_path):
    takes, out = tmp_path / "takes.csv", tmp_path / "new" / "model"
    write_takes(takes, lesson(QUICK, GESTURES[:2]))
    assert result("train", takes, "--out", out, "--paper")["gestures"] == ["flick_down", "flick_up"]
    found = result("evaluate", takes, "--model", out)
    assert (found["takes"], found["accuracy"], found["confusion"]["flick_up"]["flick_up"]) == (
        6,
        1,
        3,
    )
    first = result("recognize", takes, "--model", out)["gestures"][0]
    assert first.keys() >= {"label", "start", "end", "decided", "confidence", "strength"}
    assert "one of the takes" in refusal("train", takes, "--out", takes)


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


@given(edits=EDITS)
def test_a_damaged_model_loads_or_is_refused_in_words(tmp_path, edits):
    (tmp_path / "m").write_bytes(
        edited(STARTER.read_bytes(), [(place / 4, len(b), b) for place, _, b in edits])
    )
    try:
        loaded = load_model(tmp_path / "m")
    except EnsembleError:
        return
    assert set(labels(flicks("forward"), loaded)) <= set(loaded.labels)


def test_a_newer_model_says_so(tmp_path):
    safetensors.numpy.save_file({}, tmp_path / "m", {"ensemble": json.dumps({"format": 99})})
    with pytest.raises(EnsembleError, match="newer"):
        load_model(tmp_path / "m")


def test_every_public_name_is_there():
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__


@shared
def test_a_real_person_is_recognised_from_three_takes():
    teach, test = taught(takes_of("gestures/gyronics", "s28"), 3)
    own, (stream, events) = train(teach), join(test)
    found = evaluate(test, own)
    quiet = [take.recording for take in takes_of("still/everyday", "1603") if take.label in QUIET]
    assert found.accuracy >= 0.95
    assert found.played >= 0.9
    assert tally(recognize(stream, own), events).f1 >= 0.92
    assert tally(recognize(with_tremor(stream, 0), own), events).f1 >= 0.85
    assert sum(len(recognize(part, own)) for part in quiet) / 21 <= 0.5
