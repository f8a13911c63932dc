"""A routine that waits lets go, and anybody can play one. On virtual time."""

import numpy as np
import pytest

from ensemble import Recording
from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.routine import parse_routine
from ensemble.activities.song.shelf import SHIPPED, read_routine
from ensemble.sound.commands import PREVIEW
from tests.activities.song.arms import lifts
from tests.activities.song.test_routines import conducted, follow
from tests.support.live import flicks
from tests.support.virtual import VirtualRoom, Watch

WAITS = parse_routine("tempo: 60\nwait: yes\nall: flick_up=3 . forward=5 .", "waits")
STILL = Recording.at_rate(np.tile([0, 0, 9.81], (3000, 1)), 50)


def waiting_for(*arms, **setup):
    room = VirtualRoom(**setup)
    for number, arm in enumerate(arms):
        room.stream(Watch(f"w{number}"), arm, batch_s=0.1)
        room.run(0.2)
    room.start(conductor := Conductor(room.room, WAITS))
    return room, conductor


def test_a_long_wait_brings_one_hint_to_everybody_who_is_awaited():
    room, conductor = waiting_for(STILL, STILL)
    shown = conductor.view(room.run(10).now)
    assert (shown["waiting"], shown["hint"], room.strikes(PREVIEW)) == ([0, 1], False, [])
    assert conductor.view(room.run(10).now)["hint"]
    assert [strike.sound for strike in room.strikes(PREVIEW)] == ["bells"]
    assert [len(watch.on("buzz")) for watch in room.watches.values()] == [1, 1]


def test_skip_goes_on_to_the_next_step_and_then_to_the_end():
    room, conductor = waiting_for(STILL, STILL)
    for passed in (1, 2):
        assert conductor.view(room.run(10).now)["waiting"] == [0, 1]
        conductor.skip()
        assert conductor.results() == {0: (0, passed), 1: (0, passed)}
    assert conductor.view(room.run(5).now)["done"]
    assert room.room.beat.grid.tempo == 100


@pytest.mark.parametrize(("players", "passed"), [(1, 0), (2, 1)])
def test_a_group_goes_on_after_half_a_minute_but_one_player_is_waited_for(players, passed):
    room, conductor = waiting_for(*[STILL] * players)
    room.run(35)
    assert conductor.results()[0] == (0, 0)
    room.run(10)
    assert conductor.results()[0] == (0, passed)


def test_nobody_waits_for_a_muted_player():
    room, conductor = waiting_for(STILL, players=[{"mute": True}])
    assert conductor.view(room.run(15).now)["done"]


def test_any_movement_counts_once_it_is_asked_to_and_the_way_of_playing_comes_back():
    room, conductor = waiting_for(flicks(*["flick_down"] * 7, gap=4))
    room.run(15)
    assert conductor.results() == {0: (0, 1)}
    conductor.any_movement = True
    assert {call["gesture"] for call in conductor.view(room.now)["calls"]} == {"stroke"}
    room.run(14)
    assert conductor.results() == {0: (2, 2)}
    assert room.room.seats.parts[0].settings.plays == "gestures"


@pytest.mark.parametrize("plays", ["strokes", "reach"])
def test_a_player_who_was_taught_nothing_plays_a_routine_to_its_end(plays):
    room, conductor = waiting_for(lifts([11, 15, 19], 26), players=[{"plays": plays}])
    assert conductor.view(room.run(25).now)["done"]
    assert conductor.results() == {0: (2, 2)}


def test_it_can_be_played_again_as_it_was_asked_for():
    room, conductor = waiting_for(STILL)
    conductor.any_movement = True
    room.room.silence(on=True)
    room.room.silence(on=False)
    room.start(again := conductor.again())
    shown = again.view(room.run(10).now)
    assert (shown["done"], shown["waiting"], shown["any_movement"]) == (False, [0], True)
    assert room.room.beat.grid.tempo == 60


def test_twinkles_second_phrase_is_a_tune_though_its_player_has_the_drums():
    room, conductor = conducted(read_routine(SHIPPED / "4-twinkle.txt"), 3)
    assert room.room.seats.parts[1].settings.instrument == "drums"
    for seat in range(2):
        follow(room, conductor, seat, seconds=21)
    room.run(21)
    phrase = [note["pitch"] for note in room.notes if note["seat"] == 1]
    assert phrase == [65, 65, 64, 64, 62, 62, 60]
    assert {strike.sound for strike in room.strikes(1)} == {"vibraphone"}


def test_a_drummer_keeps_the_drums_where_there_is_no_tune():
    room, conductor = conducted(parse_routine("tempo: 60\nall: a . b .", "r"), 2)
    for seat in range(2):
        follow(room, conductor, seat)
    assert [strike.sound for strike in room.run(15).strikes(1)] == ["kick", "snare"]
