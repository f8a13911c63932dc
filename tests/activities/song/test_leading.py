"""Leading a song, and playing along with one."""

from itertools import groupby

import numpy as np
import pytest

from benchmarks.arms import FIVE, arm
from benchmarks.music import carried, tune_of
from ensemble.activities.song import library
from ensemble.activities.song.along import Along
from ensemble.music.songs.band import accompany, style_for
from ensemble.music.songs.phrases import phrase_starts, unit_starts
from ensemble.music.songs.text import parse_song
from ensemble.sound.commands import BACKING, PREVIEW
from tests.activities.song.arms import band_errors_s, led, lifts, slowing
from tests.support.needs import shared
from tests.support.virtual import START, VirtualRoom, Watch

SHORT = parse_song(
    "title: Short\ntempo: 100\nmetre: 3/4\nkey: D\n"
    "notes: [D] D E F# | [G] G - B | [A] A G E | [D] D - -",
    "test",
)


def pitches(song):
    return [tone.pitch for tone in song.melody]


def heard(world):
    return [note["pitch"] for note in world.notes]


def test_a_slowing_arm_plays_each_note_once_and_the_band_keeps_with_it():
    song = library.load("twinkle")
    world, leading = led(song)
    world.stream(Watch("a"), slow := slowing(len(song.melody)))
    world.run(slow.t[-1] + 8)
    assert heard(world) == pitches(song)
    together, between = band_errors_s(world, leading)
    assert max(together) < 0.001
    assert np.median(between) < 0.06
    assert leading.outcome
    assert world.room.beat.grid.beat_s == VirtualRoom().room.beat.grid.beat_s


@pytest.mark.parametrize("unit", ["bar", "phrase"])
@pytest.mark.parametrize("gap_s", [1.3, 7])
def test_one_movement_carries_a_bar_or_a_phrase_however_soon_the_next_comes(unit, gap_s):
    world, leading = led(SHORT, unit)
    count = len(unit_starts(SHORT, unit))
    world.stream(Watch("a"), lifts(5 + gap_s * np.arange(count), 45))
    world.run(45)
    tune = [note for note in world.notes if note["instrument"] == world.notes[0]["instrument"]]
    assert [note["pitch"] for note in tune] == pitches(SHORT)
    assert leading.outcome


def test_the_band_waits_when_the_player_stops_and_hints_once():
    world, leading = led(SHORT)
    world.stream(Watch("a"), lifts([6, 7.5, 9, 40], 43))
    world.run(39)
    assert leading.view(world.now)["waiting"]
    assert max(strike.at for strike in world.strikes(BACKING)) < START + 11
    assert [hint.pitch % 12 for hint in world.strikes(PREVIEW)] == [pitches(SHORT)[3] % 12]
    assert heard(world.run(4)) == pitches(SHORT)[:4]


def test_phrases_go_round_and_whoever_keeps_still_or_leaves_is_passed_over():
    song = library.load("twinkle")
    world, leading = led(song)
    world.stream(Watch("busy"), lifts(np.arange(8, 128, 1.3), 130))
    world.stream(Watch("still"), lifts([], 130), after=0.1)
    world.stream(Watch("leaves"), lifts([], 20), after=0.2)
    turns = []
    while not leading.outcome and world.now < START + 130:
        view = leading.view(world.run(0.5).now)
        turns.append((view["turn"], view["hint"]))
    assert leading.outcome
    assert [turn for turn, _ in groupby(turns)][:3] == [
        ("busy", False),
        ("still", False),
        ("still", True),
    ]
    told = [role for role, _ in groupby(seat["role"] for seat in world.watches["still"].on("seat"))]
    assert [role for role in told if role][:3] == ["percussion", "tune", "percussion"]
    tune = [note["pitch"] for note in world.notes if note.get("seconds")]
    assert tune == pitches(song)


def test_a_watch_that_let_its_turn_go_by_has_no_other_until_it_moves():
    world, leading = led(library.load("twinkle"))
    world.stream(Watch("busy"), lifts(np.arange(5, 58, 1.3)), batch_s=0.1)
    world.stream(Watch("spare"), lifts([44], 60), batch_s=0.1, after=0.1)
    turns = [leading.view(world.run(0.5).now)["turn"] for _ in range(116)]
    assert [turn for turn, _ in groupby(turns[:88])] == ["busy", "spare", "busy"]
    assert "spare" in turns[88:]


@shared
def test_five_real_arms_each_lead_a_whole_phrase_and_the_band_stays_to_its_last_chord():
    song = library.load("twinkle")
    performed = carried(song, [arm(name).looped(210) for name in FIVE[::-1]], how="lead")
    tune = tune_of(performed)
    assert [note.pitch for note in tune] == pitches(song)
    assert [note.seat for note in tune] == [seat for seat in (0, 1, 2, 3, 4, 0) for _ in range(7)]
    for held, following in zip(tune[6::7], tune[7::7], strict=False):
        assert min(held.seconds, following.t - held.t) > 0.79 * 2 * 60 / song.tempo
    band = [note for note in performed.notes if note.seat is None and note.mark.role != "cue"]
    assert len(band) > 0.7 * len(accompany(song, style_for(song)))
    assert {note.mark.role for note in band if note.t > tune[-1].t - 0.01} >= {"bass", "chords"}
    assert performed.ended
    for seat in (2, 3):
        bass = [n.pitch for n in performed.notes if (n.seat, n.mark.role) == (seat, "bass")]
        assert max(len(list(same)) for _, same in groupby(bass)) <= 3


def test_a_stall_of_the_room_loses_no_note_of_a_phrase():
    world, _ = led(SHORT, "phrase")
    world.stream(Watch("a"), lifts([5], 16))
    world.run(6).stall(2)
    woke_at, before = world.now, len(world.notes)
    assert heard(world.run(8)) == pitches(SHORT)
    assert min(note["sounds_at"] for note in world.notes[before:]) > woke_at - 1e-3


def test_those_who_wait_for_their_turn_play_the_chord_the_bass_and_the_drums():
    """The second seat has the drums and the third the bass, so those are their parts."""
    world, leading = led(SHORT)
    world.stream(Watch("tune"), lifts([], 10))
    for place, name in enumerate(("percussion", "bass", "chords"), 1):
        world.stream(Watch(name), lifts([4, 5.5], 10), after=place / 10)
    world.run(8)
    assert len(world.notes) == 6
    for note in world.notes:
        assert note["instrument"] == leading.instruments[note["device"]]
        chord = leading.chord_at(note["sounds_at"])
        assert note["device"] == "percussion" or note["pitch"] % 12 in chord.tones


@pytest.mark.parametrize("plays", ["strokes", "reach", "gestures"])
def test_playing_along_fits_the_chord_while_the_band_keeps_its_tempo(plays):
    world = VirtualRoom(players=[{"plays": plays, "instrument": "harp"}])
    world.start(along := Along(world.room, SHORT))
    world.stream(Watch("a"), lifts(np.arange(1, 10, 1.2)))
    chords = {}
    while not along.outcome:
        world.run(0.1)
        chords |= {
            n: along.chord_at(note["sounds_at"])
            for n, note in enumerate(world.notes)
            if n not in chords and not along.outcome
        }
    assert len(chords) > 4
    assert all(world.notes[n]["pitch"] % 12 in chord.tones for n, chord in chords.items())
    tune = world.strikes(PREVIEW)
    assert [strike.pitch for strike in tune] == pitches(SHORT)
    assert [s.at - tune[0].at for s in tune] == pytest.approx(
        [0.6 * t.beat for t in SHORT.melody], abs=1e-4
    )


@pytest.mark.parametrize("plays", ["strokes", "reach", "gestures"])
def test_each_way_leads_a_note_at_a_time_and_is_given_back(plays):
    world, leading = led(SHORT, players=[{"plays": plays}])
    world.stream(Watch("a"), lifts(5 + 1.4 * np.arange(len(SHORT.melody)), 25))
    assert heard(world.run(24)) == pitches(SHORT)
    assert leading.outcome
    assert world.room.seats.parts[0].settings.plays == plays


def test_silence_ends_a_song():
    world, leading = led(SHORT)
    world.stream(Watch("a"), lifts([5], 12))
    world.run(1).room.silence(on=True)
    before = len(world.strikes(BACKING))
    assert leading.outcome
    assert len(world.run(10).strikes(BACKING)) == before


def test_every_shipped_song_falls_into_phrases_that_can_be_sung():
    for entry in library.listing():
        song = library.load(entry["id"])
        sizes = np.diff([*phrase_starts(song), len(song.melody)])
        assert 4 <= sizes.min() <= sizes.max() <= 16, entry["id"]
