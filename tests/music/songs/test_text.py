"""Typed songs."""

import contextlib
from dataclasses import astuple, replace
from itertools import accumulate, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ensemble import EnsembleError
from ensemble.music.songs.song import Change, Song, Syllable, Tone
from ensemble.music.songs.text import BLANK, parse_song, song_text
from tests.support.damage import EDITS, edited


def typed(notes, heading=""):
    return parse_song(f"{heading}\nnotes: {notes}", "mine")


def tones(song):
    return [astuple(tone) for tone in song.melody]


def letters(song):
    return "".join("C.D.EF.G.A.B"[tone.pitch % 12] for tone in song.melody)


def test_the_blank_example_is_a_whole_song():
    song = parse_song(BLANK, "blank")
    assert (song.title, song.tempo, song.style, song.bars) == ("My song", 90, "folk", (0, 4, 8, 12))
    assert [astuple(c) for c in song.chords] == [(0, "C"), (4, "F"), (6, "C"), (8, "G7"), (12, "C")]
    assert [syllable.beat for syllable in song.lyrics] == [tone.beat for tone in song.melody]
    assert song.lyrics[3:5] == (Syllable(4, "sing-"), Syllable(5, "ing"))


def test_notes_have_accidentals_octaves_lengths_rests_and_ties():
    assert tones(typed("F# bb3:1.5 .:1/2 C♯5 | - (C D E) (G:3 Cb) . | (C . -):2 B#-")) == [
        (0, 1, 66),
        (1, 1.5, 58),
        (3, 2, 73),
        (5, 1 / 3, 60),
        (16 / 3, 1 / 3, 62),
        (17 / 3, 1 / 3, 64),
        (6, 0.75, 67),
        (6.75, 0.25, 59),
        (8, 2 / 3, 60),
        (10, 2, 72),
    ]


def test_a_beat_is_the_metres_lower_number_and_the_metre_can_change():
    song = typed("G | C - D E - - | 2/2 F G | A -", "metre: 6/8")
    assert song.bars == (-2.5, 0.5, 3.5, 7.5)
    assert [tone.beats for tone in song.melody] == [0.5, 1, 0.5, 1.5, 2, 2, 4]


@pytest.mark.parametrize(
    ("notes", "played", "bars"),
    [
        ("C D :| E F", "CDCDEF", (0, 2, 4)),
        ("C - |: D - |1. E - | F - :|2. G - | A - |]", "CDEFDGA", (0, 2, 4, 6, 8, 10, 12)),
        ("|: C - :|: D - :|", "CCDD", (0, 2, 4, 6)),
        ("|: C - |1. D - :|2. E - :|3. F -", "CDCECF", (0, 2, 4, 6, 8, 10)),
        ("G | C D | E :| A | B -", "GCDEGCDEAB", (-1, 1, 3, 5, 7, 9)),
        ("C D | E\nnotes: F | G -", "CDEFG", (0, 2, 4)),
    ],
)
def test_repeats_are_played_out(notes, played, bars):
    song = typed(notes, "metre: 2/4")
    assert (letters(song), song.bars) == (played, bars)


def test_words_follow_the_notes_as_they_are_played():
    song = typed("|: C D E F :|\nwords: <b>one _ t-wo\nwords: 三 #4\nnotes: G - - -\nwords: end")
    sung = [(0, "<b>one"), (2, "t-"), (3, "wo"), (4, "三"), (5, "#4"), (8, "end")]
    assert [(syllable.beat, syllable.text) for syllable in song.lyrics] == sung


@pytest.mark.parametrize(
    ("key", "meant"),
    [("Bb", (10, False)), ("bm", (11, True)), ("F sharp Minor", (6, True)), ("", (9, True))],
)
def test_the_key_is_read_or_found(key, meant):
    song = typed("A B C5 A", f"key: {key}")
    assert (song.tonic, song.minor) == meant


def test_a_song_without_chords_is_given_some():
    song = typed("G B D5 B | C5 E5 C5 E5 | D5 A F# A | G - - -", "key: G")
    assert [song.chord_at(beat).tones[0] for beat in song.bars] == [7, 0, 2, 7]


def test_words_keep_their_place_after_a_passage_that_is_not_sung():
    song = typed("C D E F | " * 9 + "G - - -")
    song = replace(song, lyrics=(Syllable(33, "me a-"), Syllable(36, "men")))
    assert "words: _ me~a- _ _ men" in song_text(song)
    assert parse_song(song_text(song), "a") == song


def test_a_word_processors_text_reads_like_a_clean_one():
    untidy = "\ufeff" + BLANK.replace("notes:", " Notes :\t").replace(" - ", "\u00a0– ")
    untidy = untidy.replace("metre: 4/4", "Meter: 4 / 4").replace(".5", ",5").replace("\n", " \r\n")
    assert parse_song(untidy, "a") == parse_song(BLANK, "a")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("notes: C D E F | G A B | C - - -", "line 1, bar 2: it has 3 beats and needs 4"),
        ("\nnotes: C D E F G", "line 2, bar 1: it has 5 beats and needs 4. Is a | missing?"),
        ("notes: C - - - | D - | E - | F", "bar 2: it has 2 beats"),
        ("notes: C - - - | H", "bar 2: 'H' is no note"),
        ("notes: C:0", "'0' is no length"),
        ("notes: C 1/2", "follows a colon"),
        ("notes: [Cx] C", "bar 1: 'Cx' is no chord"),
        ("notes: (C D | E", "a ( has no )"),
        ("notes: - C", "a dash holds the note before it"),
        ("notes: C - - - |: D - - -", "bar 2: this repeat needs a :|"),
        ("notes: C - - - |2. D - - -", "ending 2 must follow"),
        ("notes: C D\nwords: one two three", "line 2: there are more syllables than notes"),
        ("chords: C G", "line 1: chords go among the notes"),
        ("C D:2 E", "line 1: it needs to start with"),
        ("title: A\ntempi: 80", "line 2: 'tempi' is no setting. Did you mean 'tempo'?"),
        ("metre: 3/5", "line 1: metre: '3/5' is no metre"),
        ("version: 2\nswing: yes", "newer Ensemble"),
        ("notes: . . . .", "it has no notes"),
        pytest.param("x" * 1_000_001, "too many for a song", id="huge"),
    ],
)
def test_a_mistake_says_where_it_is(text, said):
    with pytest.raises(EnsembleError, match=r"^mine") as error:
        parse_song(text, "mine")
    assert said in str(error.value)


@settings(max_examples=100)
@given(EDITS)
def test_damaged_text_is_a_song_or_a_clear_error(edits):
    with contextlib.suppress(EnsembleError):
        song = parse_song(edited(BLANK.encode(), edits).decode(errors="replace"), "a")
        assert len(parse_song(song_text(song), "a").melody) == len(song.melody)


@st.composite
def songs(draw):
    """Songs on twelfths or thousandths of a beat, with uneven bars and any words."""
    ticks = draw(st.sampled_from([12, 1000]))
    lengths = st.integers(1, 5 * ticks)
    edges = [0, *accumulate(draw(st.lists(lengths, min_size=1, max_size=10)))]
    melody = [
        Tone(start / ticks, draw(st.integers(1, end - start)) / ticks, draw(st.integers(0, 127)))
        for start, end in pairwise(edges)
    ]
    times = st.lists(st.sampled_from(edges) | st.integers(0, edges[-1]), min_size=1, max_size=5)
    names = st.sampled_from(["C", "F#m7", "Bb/D"])
    words = st.text(max_size=4) | st.sampled_from(["la", "la-", "_", "a b", '"', "\u2028", "|"])
    bars = [-draw(st.integers(0, ticks - 1)), *accumulate(draw(st.lists(lengths, max_size=6)))]
    return Song(
        title="A: #1",
        tempo=draw(st.floats(20, 400)),
        metre=draw(st.sampled_from([(4, 4), (6, 8), (2, 2), (5, 4)])),
        bars=tuple(start / ticks for start in bars),
        tonic=draw(st.integers(0, 11)),
        minor=draw(st.booleans()),
        melody=tuple(melody),
        chords=tuple(Change(at / ticks, draw(names)) for at in sorted(draw(times))),
        lyrics=tuple(Syllable(at / ticks, draw(words)) for at in sorted(draw(times))),
    )


@settings(max_examples=100)
@given(songs())
def test_any_song_comes_back_from_its_text(song):
    assert parse_song(song_text(song), "a") == song


def test_freely_played_times_are_rounded_finely():
    song = replace(typed("C D"), melody=(Tone(0.01234, 0.98761, 60), Tone(1.00049, 0.7, 62)))
    assert tones(parse_song(song_text(song), "a")) == [(0.012, 0.988, 60), (1, 0.7, 62)]
