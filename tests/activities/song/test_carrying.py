"""Carrying: the song keeps its rhythm, and needs its players."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import mixes
from benchmarks.arms import FIVE, arm
from benchmarks.music import SONGS, Sung, carried, tune_of
from ensemble.activities.song import library, parts
from ensemble.activities.song.carrying import Carrying
from ensemble.activities.song.rota import Rota, turn_starts
from ensemble.console.offline import perform
from ensemble.console.opening import Opening
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.music.songs.arrangement import Arrangement, vamp
from ensemble.music.songs.band import style_for
from ensemble.music.songs.reading import read_song
from ensemble.music.songs.song import Syllable
from ensemble.music.songs.text import parse_song
from ensemble.music.sounds import DRUM_KEYS, INSTRUMENTS, PITCHED
from ensemble.room.setup import Setup
from ensemble.sound.commands import BACKING, PREVIEW, Strike
from tests.activities.song.arms import lifts
from tests.activities.song.test_leading import SHORT
from tests.support.needs import shared
from tests.support.virtual import START, VirtualRoom, Watch

ODE = read_song(library.BOOK / "ode-to-joy.txt")
BEAT_S = 60 / ODE.tempo


def playing(*arms, song=ODE, **setup):
    world = VirtualRoom(**setup)
    for seat, each in enumerate(arms):
        world.stream(Watch("abcde"[seat]), each, batch_s=0.1, after=seat / 100)
    return world, world.start(Carrying(world.room, song))


def notes(world, role, device=None, since=0, until=9999):
    return [
        note
        for note in world.notes
        if note.get("mark", {"role": "answer"})["role"] == role
        and device in (None, note["device"])
        and since <= note["sounds_at"] - START < until
    ]


def steady(until, gap=2.0, seconds=None):
    return lifts(np.arange(1, until, gap), seconds)


@shared
def test_five_real_arms_carry_the_song_in_its_rhythm_and_the_tune_stands_in_front():
    performed = carried(ODE, [arm(name).looped(150) for name in FIVE])
    sung = Sung.of(ODE, performed, 5)
    assert (sung.in_rhythm, sung.ends) == (1, True)
    assert sung.least_share > 0.1
    assert sung.longest_wait_s < 60
    assert [note.pitch for note in tune_of(performed)] == 2 * [tone.pitch for tone in ODE.melody]
    heard = mixes.balance(performed, 20)
    assert -23 < heard["lufs"] < -15
    assert heard["peak"] < 0.98
    assert all(heard["tune"] > heard[r] + 3 for r in ("bass", "chords", "second", "answer"))


@shared
def test_a_real_arm_at_half_its_size_plays_softer():
    whole = arm("s02L_abduction").looped(40)
    full, half = (
        np.mean([note.strength for note in tune_of(carried(ODE, [each])) if 28 < note.t < 40])
        for each in (whole, whole.halved(20))
    )
    assert 20 * (full - half) > 4


def test_still_arms_play_no_tune_and_the_band_comes_to_rest_until_somebody_moves():
    world, song = playing(lifts([30, 32, 34, 36], 38), lifts([], 38))
    assert not world.run(29).notes
    assert max(strike.at for strike in world.strikes(BACKING)) < START + 12
    assert song.view(world.now)["resting"]
    tune = notes(world.run(9), "tune")
    assert [note["pitch"] for note in tune][:5] == [tone.pitch for tone in ODE.melody[:5]]


def test_a_part_dies_when_its_player_stops_and_the_band_does_not_take_it():
    world, _ = playing(steady(45), steady(9, seconds=45), steady(45))
    world.run(30)
    assert notes(world, "percussion", "b", 5, 9)
    assert not [n for n in world.notes if n["device"] == "b" and n["sounds_at"] > START + 7 + 4]
    assert not [s for s in world.strikes(BACKING) if s.pitch is None and s.at > START + 12]


def test_when_the_holder_rests_the_band_keeps_time_hints_and_the_tune_passes_on_in_step():
    world, _ = playing(steady(4, 1.2, 40), steady(40, 1.5), players=[{}, {"instrument": "piano"}])
    tune = notes(world.run(30), "tune")
    assert [device for device, _ in groupby(note["device"] for note in tune)] == ["a", "b"]
    assert [note["pitch"] for note in tune] == [tone.pitch for tone in ODE.melody[: len(tune)]]
    late = {
        round((n["sounds_at"] - tune[0]["sounds_at"]) / BEAT_S - n["mark"]["beat"]) for n in tune
    }
    assert late == {0, 8}
    (hint,) = world.strikes(PREVIEW)
    assert [s for s in world.strikes(BACKING) if hint.at < s.at < hint.at + 8 * BEAT_S]


def test_each_movement_is_answered_on_its_own_instrument_in_the_chord():
    world, song = playing(steady(30, 1.7), steady(30, 2.3), steady(30, 3.1))
    seen = 0
    while world.now < START + 31:
        for note in notes(world.run(0.02), "answer")[seen:]:
            seen += 1
            assert note["instrument"] == ("marimba", "drums", "bass")[note["seat"]]
            near = [song.chord_at(note["sounds_at"] + by) for by in (-0.05, 0, 0.05)]
            assert note["pitch"] is None or any(note["pitch"] % 12 in c.tones for c in near)
    assert seen == 18 + 13 + 10


@pytest.mark.parametrize(("ask", "verses"), [(None, 2), ("once_more", 3), ("end_soon", 1)])
def test_it_goes_round_and_the_therapist_can_ask_for_more_or_for_the_ending(ask, verses):
    world, song = playing(steady(125))
    world.run(10)
    if ask:
        getattr(song, ask)()
    while not song.outcome and world.now < START + 125:
        world.run(1)
    assert song.outcome == "finished"
    assert len(notes(world, "tune")) == verses * len(ODE.melody)


def until_tune(world, count):
    while len(notes(world, "tune")) < count:
        assert world.run(0.1).now < START + 60


def test_the_ending_asked_for_on_a_verses_last_note_comes_in_place_of_the_next_verse():
    world, song = playing(steady(20), song=SHORT)
    until_tune(world, len(SHORT.melody))
    song.end_soon()
    assert world.run(9) and song.outcome == "finished"
    assert len(notes(world, "tune")) == len(SHORT.melody)


@pytest.mark.parametrize("after_s", [0, 3])
def test_once_more_is_in_time_while_the_last_chord_rings(after_s):
    world, song = playing(steady(30), song=SHORT)
    song.end_soon()
    until_tune(world, len(SHORT.melody))
    world.run(after_s)
    song.once_more()
    assert world.run(15) and song.outcome == "finished"
    assert [n["pitch"] for n in notes(world, "tune")] == 2 * [t.pitch for t in SHORT.melody]


def test_a_stall_of_the_room_loses_no_note_and_sends_none_late():
    world, _ = playing(steady(20, 3))
    world.run(6).stall(2)
    woke_at, sent = world.now, len(world.sounds)
    tune = notes(world.run(8), "tune")
    assert [note["pitch"] for note in tune] == [tone.pitch for tone in ODE.melody[: len(tune)]]
    assert len(tune) > 10
    assert min(s.at for s in world.sounds[sent:] if isinstance(s, Strike)) >= woke_at


def test_the_introductions_own_chords_are_those_that_answers_fit():
    arrangement = Arrangement(SHORT, "waltz")
    held = [note for note in arrangement.introduction if note.role == "chords"]
    assert len({arrangement.chord_at(note.beat, 1) for note in held}) == 2
    assert all(note.pitch % 12 in arrangement.chord_at(note.beat, 1).tones for note in held)


def test_a_muted_arm_has_no_tune_and_leads_no_tempo():
    starts = np.arange(1, 10, 0.85 * BEAT_S)
    beating = exercise([Lift(at, 25, 0.18) for at in starts], 10, np.random.default_rng(0))
    world, song = playing(beating, steady(10), players=[{}, {}])
    world.run(0.5).change(players=[{"mute": True}, {}])
    assert song.view(world.run(9).now)["leader"] is None
    assert {note["device"] for note in notes(world, "tune")} == {"b"}


def test_those_who_go_on_need_not_make_up_for_those_who_have_left():
    rota = Rota()
    rota.notes.update(dict.fromkeys("abcde", 20))
    assert rota.is_fair(["a", "b"])
    assert not rota.is_fair(["a", "newcomer"])


@pytest.mark.parametrize(
    ("metre", "tune"),
    [("4/4", "C"), ("5/4", "C D E F G | C - - - -"), ("7/8", "C D E F G A B | C"), ("2/2", "C E")],
)
def test_a_tiny_song_with_no_chords_in_any_metre_goes_round_waits_and_ends(metre, tune):
    tiny = parse_song(f"title: Tiny\ntempo: 120\nmetre: {metre}\nkey: C\nnotes: {tune}", "test")
    world, song = playing(steady(10, 1.2, 12), song=tiny)
    assert world.run(30) and song.view(world.now)["resting"]
    played, written = [n["pitch"] for n in notes(world, "tune")], [t.pitch for t in tiny.melody]
    assert len(played) > len(written)
    assert played == (20 * written)[: len(played)]
    song.end_soon()
    assert world.run(6) and song.outcome == "finished"


def test_the_ending_comes_at_once_for_a_group_that_has_stopped():
    world, song = playing(steady(10, seconds=40))
    world.run(30)
    song.end_soon()
    assert world.run(6) and song.outcome == "finished"
    last = [strike for strike in world.strikes(BACKING) if strike.at > START + 30 and strike.pitch]
    assert {strike.pitch % 12 for strike in last} == {7, 11, 2}


def test_it_goes_through_its_verses_with_a_changing_arrangement():
    words = tuple((Syllable(0, text),) for text in ("one", "two", "three"))
    song = replace(ODE, lyrics=words[0], verses=words)
    performed = perform([steady(130)], Setup.checked({}, ""), Opening(song, "carry"), batch_s=0.1)
    starts = [note.t for note in tune_of(performed) if note.mark.beat == 0]
    bands = [
        {n.sound for n in performed.notes if n.seat is None and 0 < n.t - t < 30} for t in starts
    ]
    assert len(bands) == 3
    assert bands[0] != bands[1] != bands[2] != bands[0]


def test_a_pause_takes_nothing_from_the_tune_and_a_watch_that_leaves_passes_it_on():
    world, _ = playing(steady(29, seconds=29), steady(60), players=[{}, {"instrument": "harp"}])
    world.run(7).room.pause(on=True)
    world.run(20).room.pause(on=False)
    tune = notes(world.run(30), "tune")
    assert [note["pitch"] for note in tune] == [tone.pitch for tone in ODE.melody[: len(tune)]]
    assert not notes(world, "tune", since=7.1, until=27)
    assert tune[-1]["device"] == "b"
    assert len(tune) > 35


@pytest.mark.parametrize(("change", "follows"), [(0.85, True), (1.18, True), (1.4, False)])
def test_an_arm_that_beats_time_leads_the_tempo_within_a_quarter(change, follows):
    starts = np.arange(1, 30, change * BEAT_S)
    beating = exercise([Lift(at, 25, 0.18) for at in starts], 30, np.random.default_rng(0))
    performed = perform([beating], Setup.checked({}, ""), Opening(ODE, "carry"))
    tune = [note for note in tune_of(performed) if 12 < note.t < 29 and note.mark.beat % 1 == 0]
    beat_s = (tune[-1].t - tune[0].t) / (tune[-1].mark.beat - tune[0].mark.beat)
    assert beat_s / BEAT_S == pytest.approx(change if follows else 1, abs=0.02)
    moves = np.array([note.t for note in performed.notes if note.moved])
    assert not follows or np.median([np.abs(moves - note.t).min() for note in tune]) < 0.05


@given(st.lists(st.sampled_from(INSTRUMENTS), min_size=1, max_size=5))
def test_any_five_instruments_each_get_a_part_that_they_can_play(instruments):
    own = dict(zip("abcde", instruments, strict=False))
    shared_out = parts.share_out(own)
    pitched = [part for part in shared_out.values() if part != "percussion"]
    assert shared_out.keys() == own.keys()
    assert len(pitched) == len(set(pitched))
    for device, part in shared_out.items():
        assert parts.tune_instrument(own[device]) in PITCHED
        for note in [note for note in vamp(ODE, "folk", 0) if note.role == part]:
            played = parts.on_instrument(note, own[device])
            assert played.sound in (DRUM_KEYS if played.pitch is None else PITCHED)


@shared
def test_every_song_can_go_round_and_wait_anywhere():
    for path in SONGS:
        song = read_song(path)
        arrangement, bar = Arrangement(song, style_for(song)), song.beats_in_bar
        breath = arrangement.first + arrangement.verse_beats - song.ends
        assert -1e-6 < breath < bar + 1e-6, path.name
        assert {"bass", "chords", "percussion"} <= {n.role for n in arrangement.ending}, path.name
        for verse in (1, 2):
            assert len({note.role for note in arrangement.verse(verse)}) == 5, path.name
        for tone in (song.melody[first] for first in turn_starts(song)):
            waiting = vamp(song, style_for(song), tone.beat)
            assert waiting, path.name
            assert all(-1e-5 < note.beat - tone.beat < bar for note in waiting), path.name
