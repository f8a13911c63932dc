"""A repeated movement is cut into takes."""

from dataclasses import dataclass

import numpy as np
import pytest

from ensemble import Recording, Take
from ensemble.gestures.cutting import cut
from ensemble.gestures.vetting import vet
from ensemble.motion.simulated.arm import PITCH, ROLL, YAW, ease, sense, tremor, turning
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.gestures.simulated import perform

HZ = 50


@dataclass
class Repeated:
    """Out, a hold, back and a rest, five times and never quite the same."""

    out_s: float
    hold_s: float = 0
    rest_s: float = 0
    radians: float = 0.8
    joint: int = PITCH
    shake: float = 0
    from_lap: bool = False

    def made(self, gyroscope, seed=0):
        rng, marks, start = np.random.default_rng(seed), [], 4 if self.from_lap else 1
        t = np.arange(0, 10 + 6 * (2 * self.out_s + self.hold_s + self.rest_s), 1 / HZ)
        poses = np.zeros((len(t), 6))
        for _ in range(5):
            out_s, back_s, hold_s, rest_s = rng.uniform(0.8, 1.1, 4) * [
                *(self.out_s, self.out_s, self.hold_s, self.rest_s)
            ]
            turn = start + out_s + hold_s
            share = ease((t - start) / out_s) - ease((t - turn) / back_s)
            poses[:, self.joint] += self.radians * rng.uniform(0.8, 1.1) * share
            marks.append((start, turn + back_s))
            start = turn + back_s + rest_s
        if self.from_lap:
            away = 1 - ease(t - 0.5) + ease(t - start - 1)
            poses[:, [PITCH, ROLL]] += away[:, None] * [-0.5, 0.7]
        acc = sense(poses, HZ) + rng.normal(0, 0.05, (len(t), 3))
        gyro = turning(poses, HZ) + rng.normal([1, -1, 0.5], 0.5, (len(t), 3))
        if self.shake:
            acc += tremor(len(t), HZ, self.shake, 5, rng)
            gyro += tremor(len(t), HZ, 20 * self.shake, 5, rng)
        return Recording(t, acc, gyro if gyroscope else None)[t < start + 3], marks


def are_whole(takes, marks):
    return len(takes) == len(marks) and all(
        take.t[0] < start + 0.15 * (end - start) and take.t[-1] > end - 0.15 * (end - start)
        for take, (start, end) in zip(takes, marks, strict=True)
    )


WAYS = [
    Repeated(0.2, rest_s=0.6, radians=0.4),
    Repeated(0.3, radians=0.5),
    Repeated(1),
    Repeated(1, hold_s=4, rest_s=0.5),
    Repeated(1, hold_s=2, rest_s=2, shake=1),
    Repeated(1, rest_s=6),
    Repeated(3, rest_s=1, radians=0.2, shake=0.7),
    Repeated(9),
    Repeated(6, hold_s=6, rest_s=3, shake=0.5),
    Repeated(0.6, hold_s=2, rest_s=2, joint=YAW),
    Repeated(1, rest_s=1, from_lap=True),
    Repeated(1, hold_s=2, rest_s=1, from_lap=True),
]


@pytest.mark.parametrize("gyroscope", [False, True])
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_each_take_is_one_whole_repetition(way, gyroscope):
    recording, marks = way.made(gyroscope)
    takes = cut(recording)
    assert are_whole(takes, marks)
    assert all((take.gyro is not None) == gyroscope for take in takes)


@pytest.mark.parametrize("gesture", GESTURES)
def test_each_of_the_nine_is_counted(gesture):
    assert len(cut(perform(Wrist(), [gesture] * 5, 1.6))) == 5


@pytest.mark.parametrize("gyroscope", [False, True])
def test_a_repetition_counts_once_the_arm_is_back(gyroscope):
    recording, marks = Repeated(1, hold_s=3, rest_s=1).made(gyroscope)
    for done, (start, end) in enumerate(marks):
        assert len(cut(recording[recording.t < (start + end) / 2])) == done
        assert len(cut(recording[recording.t < end + 0.5])) == done + 1


@pytest.mark.parametrize("gyroscope", [False, True])
@pytest.mark.parametrize("shake", [0, 1])
def test_a_resting_arm_gives_no_takes(shake, gyroscope):
    recording, _ = Repeated(2, radians=0, shake=shake).made(gyroscope)
    assert not any(cut(recording[:samples]) for samples in (1, 2, 20, 200, None))


def test_a_botched_try_among_good_ones_becomes_a_take_that_is_set_aside():
    made = perform(Wrist(0.5, 0.5), ["flick_up"] * 2 + ["flick_left"] + ["flick_up"] * 2, 1.3)
    takes = [Take("lift", piece, str(n + 1)) for n, piece in enumerate(cut(made))]
    assert [(found.take.take, found.fault) for found in vet(takes)[1]] == [("3", "botched")]


def test_lost_packets_are_bridged():
    recording, marks = Repeated(2, rest_s=1).made(True)
    assert are_whole(cut(recording[recording.t % 3.1 > 0.6]), marks)
