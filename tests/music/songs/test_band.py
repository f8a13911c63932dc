"""The accompaniment, by the rules of harmony."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from ensemble.music.chords import KINDS, Chord
from ensemble.music.songs.band import STYLES, accompany, instruments_of, style_for
from ensemble.music.songs.text import parse_song
from ensemble.music.songs.voicing import lead_voices
from ensemble.music.sounds import KITS, PITCHED
from tests.music.songs.test_book import BOOK


def typed(metre, notes, tempo=100):
    return parse_song(f"metre: {metre}\ntempo: {tempo}\nkey: C\nnotes: {notes}", metre)


ODD = [
    typed("9/8", "[C] E:3 G:3 E:3 | [F] A:6 [G7] B:3 | [C] C5:9"),
    typed("5/4", "G | [C] E - G [Am] A - | [Dm] F - - [G] D - | [C] C - - - -"),
    typed("7/8", "[C] E:3 G:2 E:2 | [G] D:7 | [C] C:7"),
    typed("3/8", "[C] E F G | [G7] D - - | [C] C - -"),
    typed("4/4", "[C] E:1.37 [F] F:2.63 | 1/4 [G] G | 2.37/4 [Am] A:2.37 | 6/8 [G] B:6 | [C] C5:6"),
    typed("4/4", "[C] C - - -"),
    typed("4/4", " | ".join(f"[C{kind}] C5 - - -" for kind in KINDS)),
]
SONGS = [*BOOK.values(), *ODD]


@cache
def played(style):
    return [(song, accompany(song, style)) for song in SONGS]


def of(role, notes):
    return [note for note in notes if note.role == role]


def tone_at(song, beat):
    return next((t for t in song.melody if t.beat - 1e-6 < beat < t.beat + t.beats - 1e-6), None)


@pytest.mark.parametrize("style", STYLES)
def test_a_style_plays_its_own_instruments_in_order_and_in_range(style):
    band = instruments_of(style)
    assert {band["melody"], band["bass"], band["chords"]} <= PITCHED.keys()
    for song, notes in played(style):
        assert [note.beat for note in notes] == sorted(note.beat for note in notes)
        assert all(note.beats > 0 and 0 < note.strength <= 1 for note in notes)
        assert all(n.sound == band["bass"] and 35 <= n.pitch <= 48 for n in of("bass", notes))
        assert all(n.sound == band["chords"] and 45 <= n.pitch <= 69 for n in of("chords", notes))
        assert {n.sound for n in of("percussion", notes)} <= set(KITS[band["percussion"]])
        assert all(a.beat + a.beats < b.beat + 1e-6 for a, b in pairwise(of("bass", notes))), song


@pytest.mark.parametrize("style", STYLES)
def test_the_band_leads_in_and_ends_with_the_last_note(style):
    for song, notes in played(style):
        assert -2 * song.beats_in_bar <= notes[0].beat <= -song.beats_in_bar
        assert of("bass", notes)[0].pitch % 12 == song.tonic
        last = [note for note in notes if note.beat >= song.melody[-1].beat]
        assert {note.role for note in last} == {"bass", "chords", "percussion"}
        assert all(n.beat == song.melody[-1].beat and n.beat + n.beats > song.ends for n in last)


@pytest.mark.parametrize("style", STYLES)
def test_every_bar_and_change_has_its_chord_in_the_bass(style):
    for song, notes in played(style):
        bass = {round(note.beat, 4): note.pitch % 12 for note in of("bass", notes)}
        for beat in (*song.bars, *(change.beat for change in song.chords)):
            if 0 < beat <= song.melody[-1].beat:
                chord = song.chord_at(beat)
                is_new = chord != song.chord_at(beat - 0.01)
                if is_new:
                    lowest = chord.tones[0] if chord.bass is None else chord.bass
                    assert bass[round(beat, 4)] == lowest, (song.title, beat)
                elif beat in song.bars:
                    assert bass[round(beat, 4)] in chord.tones, (song.title, beat)


@pytest.mark.parametrize("style", STYLES)
def test_chords_stay_under_the_melody_and_never_rub_against_it(style):
    for song, notes in played(style):
        for note in of("chords", notes):
            if tone := tone_at(song, note.beat):
                chord = song.chord_at(note.beat).tones
                seventh = [(chord[0] + 10) % 12] if style == "blues" else []
                assert note.pitch % 12 in (*chord, *seventh)
                assert note.pitch < tone.pitch
                assert tone.pitch % 12 in chord or (tone.pitch - note.pitch) % 12 not in (1, 11)


def test_voices_move_by_small_steps():
    chords = [
        Chord.named(name) for name in ["C", "Am", "F", "G7", "C", "E7", "Am", "Dm7", "G", "C"]
    ]
    voicings = lead_voices(chords, [67] * len(chords))
    moves = [abs(a - b) for pair in pairwise(voicings) for a, b in zip(*pair, strict=True)]
    assert max(moves) <= 4
    assert sum(moves) / len(moves) < 1.5


def test_a_waltz_goes_oom_pah_pah_and_its_bass_walks_to_the_next_chord():
    notes = accompany(typed("3/4", "[C] G - - | [F] A - - | [C] G - -"), "waltz")
    bar = [note for note in notes if 0 <= note.beat <= 3]
    assert [(note.beat, note.pitch % 12) for note in of("bass", bar)] == [(0, 0), (2, 7), (3, 5)]
    assert {note.beat for note in of("chords", bar)} == {1, 2}


def test_the_first_beat_of_a_bar_is_its_strongest():
    for style in STYLES:
        notes = accompany(BOOK["twinkle"], style)
        first, *others = [note.strength for note in of("bass", notes) if 0 <= note.beat < 4]
        assert first > max(others)


def test_a_blues_swings_unless_the_melody_is_straight():
    notes = accompany(typed("4/4", "[C] C E G E | (C C) (E E) (G G) (E E) | C - - -"), "blues")
    offbeats = [note.beat for note in of("percussion", notes) if note.beat > 0 and note.beat % 1]
    assert offbeats == pytest.approx([5 / 3, 11 / 3, 5.5, 7.5])


def test_a_style_is_chosen_to_suit():
    assert style_for(typed("3/4", "[C] C - -", 120)) == "waltz"
    assert style_for(typed("4/4", "[C] C - - -", 60)) == "ballad"
    assert style_for(typed("2/4", "[C] C -", 120)) == "march"
    assert style_for(typed("4/4", "[C7] C - - -")) == "blues"
    assert style_for(typed("6/8", "[C] C:6", 150)) == "folk"
    assert style_for(replace(typed("3/4", "[C] C - -"), style="hymn")) == "hymn"
