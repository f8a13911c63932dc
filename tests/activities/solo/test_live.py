"""Improvising with simulated arms, on virtual time."""

from itertools import combinations, groupby

import numpy as np
import pytest

from ensemble.activities.progress.again import song_sound
from ensemble.activities.progress.played import played_in, songs_in
from ensemble.activities.solo.live import Improvisation
from ensemble.activities.solo.looper import LOOP_BEATS
from ensemble.activities.solo.moods import MOODS, mood_named
from ensemble.errors import EnsembleError
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.music.chords import Chord
from ensemble.music.melody import chord_scale
from ensemble.music.notes import CARRIED
from ensemble.music.scales import SCALES, Scale
from ensemble.sound.commands import BACKING, Strike
from ensemble.store.database import opened
from tests.activities.song.arms import lifts
from tests.support.clinic import last_visits
from tests.support.live import flicks
from tests.support.virtual import START, VirtualRoom, Watch

STROKES = {"plays": "strokes"}


def slow(*degrees, every_s=9.0, going_s=3.0):
    moves = [Lift(1 + every_s * n, size, going_s, 0.3) for n, size in enumerate(degrees)]
    return exercise(moves, every_s * len(degrees) + 2, np.random.default_rng(0), 50)


def improvising(*recordings, mood="warm", player=STROKES, room=VirtualRoom, **setup):
    world = room(players=[player] * len(recordings), **setup)
    piece = world.start(Improvisation(world.room, mood=MOODS[mood]))
    for name, recording in zip("abcde", recordings, strict=False):
        world.stream(Watch(name), recording, batch_s=0.04)
    return world, piece


def watched(world, seconds, field):
    """Each value that a field of the view takes, in order."""
    views = (world.run(0.25).views().get("solo") for _ in range(4 * seconds))
    return [value for value, _ in groupby(view[field] for view in views if view)]


def pitches(world, since=0, until=1000):
    return [n["pitch"] for n in world.notes if since <= n["sounds_at"] - START < until]


@pytest.mark.parametrize("mood", MOODS.values(), ids=MOODS)
def test_every_chord_of_a_mood_has_five_notes_that_sound_well_together(mood):
    scale, bars = Scale.named("C", mood.scale), " ".join(mood.sections.values())
    for degree in {*map(int, bars.replace("-", " ").split()), *mood.cadence}:
        tones = chord_scale(Chord.on(degree, scale), scale).intervals
        assert len(tones) == 5
        assert not {high - low for low, high in combinations(tones, 2)} & {1, 6, 11}


def test_an_unknown_mood_is_refused_with_those_that_there_are():
    assert mood_named(" Calm") is MOODS["calm"]
    with pytest.raises(EnsembleError, match=r"'sad' is no mood.*calm, wistful, warm"):
        mood_named("sad")


def test_a_slow_arm_is_answered_at_once_and_its_figure_follows_it_out_and_back_on_the_beat():
    world, _ = improvising(slow(80, 80, 80))
    third = [note for note in world.run(28).notes if note["sounds_at"] > START + 19]
    answer, *figure = third
    assert (answer["plays"], answer["sounds_at"] - answer["moved_at"] < 0.05) == ("strokes", True)
    assert {(note["plays"], note["mark"]["role"]) for note in figure} == {(CARRIED, "tune")}
    eighths = np.array([2 * world.room.beat.grid.beat_at(note["sounds_at"]) for note in figure])
    assert eighths == pytest.approx(eighths.round(), abs=1e-4)
    out, back = pitches(world, 19, 22.6), pitches(world, 22.6)
    assert min(len(out), len(back)) >= 3
    assert (out, back) == (sorted(out), sorted(back, reverse=True))


def test_a_larger_movement_goes_higher_at_once():
    reached = []
    for last in (30, 60, 90):
        world, _ = improvising(slow(60, 60, last, every_s=6, going_s=2))
        reached.append(max(pitches(world.run(19), since=13)))
    assert reached[0] < reached[1] < reached[2]


def test_a_movement_that_comes_sooner_than_usual_is_higher():
    last = [
        pitches(improvising(lifts([*np.arange(1, 8, 1.6), 7.4 + gap_s]))[0].run(10))[-1]
        for gap_s in (1.6, 1.0)
    ]
    assert last[0] < last[1]


@pytest.mark.parametrize(
    "player",
    [
        STROKES | {"both_ways": True},
        STROKES | {"directions": True},
        STROKES | {"sounds": {"stroke": "bells 4"}},
        STROKES | {"instrument": "tuba"},
        {"plays": "reach"},
        {"plays": "reach", "glide": True},
        {"plays": "gestures"},
    ],
    ids=str,
)
def test_in_every_way_of_playing_each_note_fits_the_chord_and_the_band_plays_on(player):
    gestures = player["plays"] == "gestures"
    arm = (
        flicks(*["forward", "flick_up"] * 7) if gestures else slow(*[60] * 6, every_s=3, going_s=1)
    )
    world, piece = improvising(arm, mood="lively", player=player, key="Eb")
    fits, arrange = [], piece.arrange

    def checked(note):
        note = arrange(note)
        fits.append(
            note.pitch in chord_scale(piece.chord_at(note.sounds_at), world.room.beat.scale)
        )
        return note

    piece.arrange = checked
    assert watched(world, 15, "section") == ["start", "theme"]
    assert len(fits) >= 5
    assert all(fits)


@pytest.mark.parametrize("scale", SCALES)
def test_the_therapists_own_scale_holds_for_the_band_and_the_lines(scale):
    world, piece = improvising(lifts(np.arange(1, 18, 2)), mood="playful")
    world.change(scale=scale, key="F#")
    pitched = [strike.pitch for strike in world.run(20).strikes(0, BACKING) if strike.pitch]
    assert piece.outcome is None
    assert {pitch in Scale.named("F#", scale) for pitch in pitched} == {True}


def test_the_harmony_has_sections_comes_to_rest_by_a_cadence_and_wakes():
    world, _ = improvising(lifts([*np.arange(1, 22, 1.5), 45]), mood="lively")
    sections = watched(world, 44, "section")
    assert sections == ["start", "theme", "lift", "cadence", "close", "rest"]
    band = world.strikes(BACKING)
    assert {
        strike.pitch % 12 for strike in band if strike.at > band[-1].at - 1 and strike.pitch
    } >= {
        0,
        4,
        7,
    }
    assert band[-1].at - START < 32
    assert watched(world, 4, "section") == ["rest", "theme"]


def test_the_band_follows_the_size_of_the_movements():
    played = []
    for level, size in enumerate((30, 60, 120)):
        world, _ = improvising(slow(*[60] * 7, *[size] * 5, every_s=2.5, going_s=0.8), mood="calm")
        view = world.run(29).views()["solo"]
        assert (view["section"], view["level"]) == ("theme", level)
        played.append(sum(strike.strength for strike in world.strikes(BACKING)))
    assert played[0] < played[1] < played[2]


def test_the_band_leaves_a_drummer_their_part_and_a_player_their_instrument():
    heard = {}
    for instrument in ("marimba", "drums", "piano"):
        player = STROKES | {"instrument": instrument}
        world, _ = improvising(lifts(np.arange(1, 9, 1.5)), mood="lively", player=player)
        heard[instrument] = {strike.sound for strike in world.run(9).strikes(BACKING)}
    assert heard["marimba"] - heard["drums"] >= {"kick", "snare"}
    assert heard["marimba"] - heard["piano"] == {"piano"}


@pytest.mark.parametrize("moves_until", [4, 40])
def test_an_ending_slows_through_a_cadence_to_the_home_chord_and_finishes(moves_until):
    world, piece = improvising(lifts(np.arange(1, moves_until, 1.5)), mood="lively")
    world.run(21)
    piece.end_soon()
    tempos = []
    while not piece.outcome and world.now < START + 36:
        tempos.append(world.run(0.25).room.beat.transport.tempo)
    assert (piece.outcome, min(tempos[:-1]) < 100) == ("finished", True)
    *_, bass = (s for s in world.strikes(BACKING) if s.sound == "bass")
    last = [s.pitch % 12 for s in world.strikes(BACKING) if s.at >= bass.at]
    assert (bass.pitch % 12, set(last)) == (0, {0, 4, 7})
    assert any(s.at == bass.at for s in world.strikes(0)) == (moves_until == 40)


def test_another_mood_comes_with_the_next_bar_and_its_tempo_by_degrees():
    world, piece = improvising(lifts(np.arange(1, 30, 1.5)), mood="lively")
    world.run(5)
    piece.mood = MOODS["wistful"]
    tempos = np.array([world.run(0.25).room.beat.transport.tempo for _ in range(60)])
    assert (tempos[0], tempos[-1], world.room.beat.transport.scale) == (120, 76, "minor")
    assert np.abs(np.diff(tempos)).max() < 4
    assert piece.title == "Wistful improvisation"


def test_the_looper_repeats_a_layer_in_the_present_chord_until_it_is_undone():
    world, piece = improvising(flicks("forward", "flick_up"), mood="lively", player={})
    piece.record_layer()
    assert "rest" not in watched(world, 23, "section")
    piece.looper.undo()
    looped, round_s = world.run(12).strikes(0), LOOP_BEATS / 2
    times = [strike.at for strike in looped]
    assert times == pytest.approx([t + n * round_s for n in range(3) for t in times[:2]], abs=1e-5)
    band = [s for s in world.strikes(BACKING) if s.sound == "strings"]
    for strike in looped[2:]:
        chord = [s.pitch for s in band if s.at <= strike.at + 0.1][-3:]
        assert not {(strike.pitch - pitch) % 12 for pitch in chord} & {1, 11}


def test_it_gives_the_music_back_as_it_was():
    room = VirtualRoom(mode="sync", tempo=84, scale="minor")
    before = room.room.beat.transport
    room.start(Improvisation(room.room))
    assert room.run(2).room.beat.transport.mode == "free"
    room.room.slot.stop()
    assert room.room.beat.transport == before


def test_only_the_soloist_plays():
    world, piece = improvising(*[lifts([2, 4, 8, 10])] * 2)
    piece.soloist = "b"
    assert {note["device"] for note in world.run(6).notes} == {"b"}
    piece.soloist = None
    answers = [note["device"] for note in world.run(6).notes if note["plays"] != CARRIED]
    assert answers.count("a") == 2


def test_the_record_names_it_and_plays_it_again_with_its_band(clinic):
    world, _ = improvising(slow(60, 60, 60, every_s=4, going_s=1.5), room=clinic)
    world.run(5.4).room.pause(on=True)
    world.run(1).room.pause(on=False)
    world.run(7).do("settle")
    with opened() as db:
        assert played_in(db, last_visits()[0]).in_words() == "improvising"
    world.room.slot.stop()
    world.do("settle")
    (visit,) = last_visits()
    with opened() as db:
        assert played_in(db, visit).in_words() == "improvising"
        (kept,) = songs_in(db, visit.session)
        again = [command for _, command in song_sound(db, kept) if isinstance(command, Strike)]
    assert kept.title == "Warm improvisation"
    cut_off = [s for s in world.strikes(BACKING) if 5.4 < s.at - START < 6.4]
    band = [s for s in world.strikes(BACKING) if s not in cut_off and s.at <= kept.until]
    band_again = [s for s in again if s.channel == BACKING]
    assert cut_off
    assert [s.pitch for s in band_again] == [s.pitch for s in band]
    assert np.diff([s.at for s in band_again]) == pytest.approx(
        np.diff([s.at for s in band]), abs=1e-4
    )
    assert [s.pitch for s in again if s.channel == 0] == pitches(world)
