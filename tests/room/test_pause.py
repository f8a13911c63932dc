"""A pause rests the whole room, and the piece then goes on from where it was."""

import asyncio

import numpy as np
import pytest

from ensemble import EnsembleError
from ensemble.activities.song.along import Along
from ensemble.activities.song.leading import Leading
from ensemble.links import wire
from ensemble.links.replay import batches
from ensemble.room.capture import Capture, Fitting
from ensemble.sound.commands import BACKING, PREVIEW, PULSE, Ceiling, Level, Silence, Strike
from ensemble.store import sessions
from ensemble.store.database import opened
from tests.activities.song.arms import lifts
from tests.room.test_slot import PIECES, song
from tests.support.clinic import last_visits, person
from tests.support.virtual import START, VirtualRoom, Watch

ON_STROKES = {"players": [{"plays": "strokes"}]}


def heard(world):
    """The band's strikes that no silence cut off, from the times at which they were sent."""
    kept = []
    for sent, command in world.sent:
        if isinstance(command, Silence):
            kept = [strike for strike in kept if strike.at <= sent]
        elif isinstance(command, Strike) and command.channel in (PULSE, BACKING, PREVIEW):
            kept.append(command)
    return kept


def timed_room():
    world = VirtualRoom()
    world.sent = []
    world.room.sound = lambda command: world.sent.append((world.room.now, command))
    return world


@pytest.mark.parametrize("kind", ["along", "carried song", "routine", "solo", "groove"])
@pytest.mark.parametrize("at", [3.01, 4.15, 5.33])
def test_a_paused_piece_is_the_same_music_with_a_gap(kind, at):
    make = PIECES.get(kind, lambda room, _: Along(room, song(100)))
    whole, broken = timed_room(), timed_room()
    for world in (whole, broken):
        world.start(make(world.room, None if kind == "solo" else "a"))
    whole.run(12)
    broken.run(at).room.pause(on=True)
    paused_at = broken.room.paused_at
    broken.run(30).room.pause(on=False)
    broken.run(12 - at)

    def music(world, gap_s):
        moments = [(s.at - gap_s * (s.at > paused_at) - START, s) for s in heard(world)]
        return sorted((round(t, 2), s.sound, s.pitch or 0) for t, s in moments if t < 11)

    assert len(music(whole, 0)) > 10
    assert not [s for s in heard(broken) if paused_at < s.at < paused_at + 29.9]
    assert music(broken, 30) == music(whole, 0)


def test_a_led_song_waits_out_a_pause_with_its_turn_and_its_next_note():
    world, tune = VirtualRoom(), song(100)
    for name in "ab":
        world.stream(Watch(name), lifts(np.arange(3, 60, 1.5)))
    leading = world.run(1).start(Leading(world.room, tune))
    world.run(6).room.pause(on=True)
    before, notes = world.views()["song"], len(world.notes)
    assert (world.run(40).views()["song"], len(world.notes)) == (before, notes)
    world.room.pause(on=False)
    assert world.run(0.1).views()["song"]["turn"] == before["turn"] == "a"
    own = [note["pitch"] for note in world.run(4).notes if note["device"] == "a"]
    assert len(own) > 4 and own == [tone.pitch for tone in tune.melody[: len(own)]]
    assert not leading.outcome


def test_nothing_is_counted_or_kept_in_a_pause_and_a_long_one_forgets_nobody(clinic):
    world = clinic(**ON_STROKES)
    world.stream(Watch("a"), lifts([3, 5, 7, 11, 13, 15, 19, 21], 24))
    world.run(1).do("confirm", "a", "Ann")
    world.run(8.5).room.pause(on=True)
    for _ in range(4):
        world.run(2).asleep_s += 400
    world.room.pause(on=False)
    world.run(6).do("settle")
    (visit,) = last_visits()
    with opened() as db:
        runs = [run for wearer in visit.wearers for run in sessions.motion(db, wearer)]
    assert (visit.name, len(world.notes)) == ("Ann", 5)
    assert sum(run.seconds for run in runs) == pytest.approx(15.5, abs=0.3)


def test_a_watch_can_be_fitted_in_a_pause_but_no_example_is_recorded():
    world = VirtualRoom()
    world.stream(Watch("a"), lifts([3]))
    world.run(1).room.claims.add(take := Capture(world.room, "a"))
    world.room.pause(on=True)
    with pytest.raises(EnsembleError, match="stopped before its end"):
        take.since(START)
    with pytest.raises(EnsembleError, match="paused"):
        world.room.claims.add(Capture(world.room, "a"))
    with world.room.claims.holding(Fitting(world.room, "a")) as fitting:
        assert world.run(2) and fitting.since(START).seconds > 1.9


@pytest.mark.parametrize("tempo", [28, 250, 400])
def test_the_mix_is_heard_at_once_at_any_tempo_while_a_slow_change_has_its_turn(clinic, tempo):
    world = clinic().join("a")
    world.do("confirm", "a", "Ann")
    world.start(Along(world.room, song(tempo)))

    def last(kind):
        return next(
            c for c in world.sounds[::-1] if isinstance(c, kind) and not getattr(c, "channel", 0)
        )

    async def change():
        roster = world.roster
        async with asyncio.TaskGroup() as changes, roster._one_at_a_time:
            changes.create_task(roster.change_setup({"speaker_delay_ms": 40}))
            changes.create_task(roster.change_seat(0, {"volume": 0.3}))
            changes.create_task(roster.change_setup({"ceiling": 0.5}))
            await asyncio.sleep(0)
            assert (last(Level).volume, last(Ceiling).level) == (0.3, 0.5)
            changes.create_task(roster.change_seat(0, {"mute": True}))
            await asyncio.sleep(0)
            assert last(Level).volume == 0
            return len(world.sounds)

    since = asyncio.run(change())
    later = world.sounds[since:]
    assert {c.volume for c in later if isinstance(c, Level) and not c.channel} == {0}
    assert {c.level for c in later if isinstance(c, Ceiling)} == {0.5}
    assert (person("Ann").settings["volume"], world.settings("a").mute) == (0.3, True)


@pytest.mark.parametrize("answers", [True, False])
@pytest.mark.parametrize(("stall_s", "delivered_in_s"), [(3, 0), (10, 0), (10, 0.9), (40, 3)])
def test_no_old_note_plays_when_a_stalled_link_delivers_it_all(answers, stall_s, delivered_in_s):
    world, watch = VirtualRoom(mode="free", **ON_STROKES), Watch("a", answers=answers)
    arm, back = lifts(np.arange(3, 20 + stall_s, 1.2)), 8 + stall_s
    world.stream(watch, arm[arm.t < 8])
    world.run(8)
    watch.answers, before = False, len(world.notes)
    world.at(START + back + delivered_in_s, lambda: setattr(watch, "answers", answers))
    for batch in batches(arm[arm.t >= 8], 0.1):
        sensed = batch.t[-1]
        due = back + delivered_in_s * (sensed - 8) / (stall_s + delivered_in_s)
        message = wire.Motion.of(batch.shifted(watch.offset), 50)
        world.at(START + max(sensed, due), lambda m=message: world.say(watch, m))
    world.run(stall_s + 12)
    caught_up = START + back + delivered_in_s
    assert len([note for note in world.notes[before:] if note["sounds_at"] <= caught_up]) <= 1
    assert len([note for note in world.notes if note["sounds_at"] > caught_up]) >= 7
    assert all(note["sounds_at"] - note["moved_at"] < 1.3 for note in world.notes)
    assert "jumped" not in world.news()


def test_a_watch_that_was_switched_off_comes_back_on_its_new_clock():
    world = VirtualRoom(mode="free", **ON_STROKES)
    for offset in (500, 3, 90_000):
        before = len(world.notes)
        world.stream(Watch("a", offset - (world.now - START)), lifts([2, 4]))
        assert len(world.run(15).notes) - before == 2
    assert "jumped" not in world.news()


def test_nobody_loses_a_seat_while_the_room_cannot_hear_but_who_stays_away_then_does():
    world = VirtualRoom(**ON_STROKES)
    for name in "ab":
        world.stream(Watch(name), lifts([], 2))
    world.stream(Watch("a"), lifts([], 12), after=16)
    seated = dict(world.run(2).room.seats.players)
    world.say(world.watches["a"], wire.Status(online=False))
    for _ in range(10):
        world.room.reception.keep_seats(world.now)
        world.run(1)
    assert [*world.run(6).room.seats.players] == ["a", "b"]
    assert [*world.run(3).room.seats.players] == ["a"]
    assert world.room.seats.players["a"] is seated["a"]
