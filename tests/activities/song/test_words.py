"""Verses, phrases, and the lines and chords that the Stage shows."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.corpus import DATA
from ensemble.activities.song.along import Along
from ensemble.activities.song.words import LONGEST_LINE, SongSheet
from ensemble.music.chords import KINDS, Chord
from ensemble.music.scales import KEYS
from ensemble.music.songs.karaoke import syllables
from ensemble.music.songs.phrases import phrase_starts
from ensemble.music.songs.reading import read_data, read_song
from ensemble.music.songs.song import Syllable
from ensemble.music.songs.spelling import chord_name, key_name
from ensemble.music.songs.text import parse_song
from tests.activities.song.arms import led, lifts
from tests.music.songs.files import lyric, note, xml
from tests.support.needs import shared
from tests.support.virtual import VirtualRoom, Watch

SHEETS = DATA / "songs" / "lead_sheets"
TWINKLE = parse_song(
    """key: E
notes: [E] E E B B | [Dbm] C#5 C#5 [E] B - | [A] A A [E] G# G# | [B7] F# F# [E] E -
words: Twin-kle, twin-kle, lit-tle star, how I won-der what you are!""",
    "twinkle",
)
TWO_VERSES = replace(
    TWINKLE,
    verses=(TWINKLE.lyrics, tuple(replace(s, text=s.text.upper()) for s in TWINKLE.lyrics)),
)


def sheet_of(song):
    return SongSheet(song, phrase_starts(song))


def said(words):
    return " ".join(syllable.text for syllable in words).replace("- ", "")


def lines_of(song, verse=1):
    return [
        said(s for word in line for s in word.syllables) for line in sheet_of(song).lines(verse)
    ]


def shown(view):
    """Each line's verse and words, with a star after each syllable that has been sung."""

    def spelt(word):
        return "".join(each["text"] + "*" * each["sung"] for each in word["syllables"])

    return [(line["verse"], " ".join(map(spelt, line["words"]))) for line in view["lines"]]


def words_split_by_phrases(song):
    split = []
    for start in phrase_starts(song)[1:]:
        for words in song.all_verses:
            before = [s for s in words if s.beat < song.melody[start].beat - 0.01]
            if 0 < len(before) < len(words) and before[-1].text.endswith("-"):
                split.append(before[-1])
    return split


@shared
def test_in_every_verse_of_the_lead_sheets_words_stay_whole_and_lines_fit():
    paths = sorted(SHEETS.iterdir())
    assert len(paths) > 40
    for path in paths:
        data = path.read_bytes()
        count = max(read_data(data, path.name).verses, 1)
        choices = [read_data(data, path.name, verse=n + 1).song for n in range(count)]
        for song in choices:
            assert song.all_verses[0] == song.lyrics, path.name
            assert words_split_by_phrases(song) == [], path.name
            for verse, words in enumerate(song.all_verses, 1):
                lines = lines_of(song, verse)
                assert " ".join(lines) == said(words), path.name
                assert max(map(len, lines), default=0) <= LONGEST_LINE, path.name
        written = {s.text for song in choices for s in song.lyrics}
        assert {s.text for words in choices[0].all_verses for s in words} == written, path.name


@shared
def test_real_verses_come_once_each_with_their_own_pick_ups_and_lines():
    def verses(name, verse=1):
        return [said(words) for words in read_song(SHEETS / name, verse=verse).all_verses]

    (molly,) = verses("molly_malone.mxl")
    assert molly.count('oh!" She ') == 2
    assert [molly.count(words) for words in ("In ", "She was a", "She died of")] == [1, 1, 1]
    assert verses("molly_malone.mxl", 3)[0].startswith("She died of a fever")
    assert verses("banks_of_the_ohio.mxl", 2)[0].startswith("I held a knife")
    assert "Christ is born. The shepherds" in verses("go_tell_it_on_the_mountain.mxl")[0]
    smoky = [words[:11] for words in verses("on_top_of_old_smoky.mxl")]
    assert (len(smoky), smoky[:2]) == (4, ["On top of o", "For a thief"])
    assert [words[:5] for words in verses("i_saw_three_ships.mxl", 2)] == [
        "And w",
        "The V",
        "I saw",
    ]
    assert lines_of(read_song(SHEETS / "scarborough_fair.mxl"))[:3] == [
        "Are you going to Scarborough fair?",
        "parsley sage rosemary and thyme;",
        "remember me to one who lives there,",
    ]


def test_a_pick_up_at_the_end_of_a_repeat_goes_with_its_line():
    data = xml(
        note("", 18) + note("C", 6, lyric("In")),
        note("D", 24, lyric("town", 1) + lyric("sang", 2)),
        note("E", 18, lyric("oh!"))
        + note("C", 6, lyric("She"))
        + '<barline><ending number="1" type="start"/><ending number="1" type="stop"/>'
        + '<repeat direction="backward"/></barline>',
        '<barline><ending number="2" type="start"/></barline>' + note("C", 24, lyric("oh!")),
    )
    songs = [read_data(data, "air", verse=verse).song for verse in (1, 2)]
    assert [[said(words) for words in song.all_verses] for song in songs] == [
        ["In town oh! She sang oh!"],
        ["She sang oh! In town oh!"],
    ]


def test_typed_and_karaoke_lines_are_followed_without_any_punctuation():
    typed = "notes: C D E F | G A G F | E D C D | E F G A\nwords: {}\nwords: {}"
    lines = ["here we all sit down and sing", "all of the songs that we know and love"]
    song = parse_song(typed.format(*lines), "ours")
    assert (lines_of(song), phrase_starts(song)) == (lines, [0, 7])
    events = ["/one ", "two\r", "three ", "four ", "\n", "fi", "ve ", "\\six "]
    found = syllables([Syllable(beat, text) for beat, text in enumerate(events)])
    assert [each.text for each in found if each.opens_line] == ["one", "three", "fi-", "six"]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["la", "la-", "la-", "_", "Oh,", "long" * 12]), max_size=40))
def test_any_words_are_all_shown_and_no_phrase_splits_one(texts):
    song = parse_song(f"notes: {'C D E F | ' * 10}\nwords: {' '.join(texts)}", "any")
    assert words_split_by_phrases(song) == []
    lines = sheet_of(song).lines(1)
    assert tuple(s for line in lines for word in line for s in word.syllables) == song.lyrics


def test_this_line_and_the_next_go_on_into_the_next_verse_and_round_again():
    sheet = sheet_of(TWO_VERSES)
    first, second = "Twinkle, twinkle, little star,", "how I wonder what you are!"
    assert shown(sheet.view(-4, 1)) == shown(sheet.view(0, 1)) == [(1, first), (1, second)]
    assert shown(sheet.view(2.5, 1))[0] == (1, "Twin*kle,* twin*kle, little star,")
    assert shown(sheet.view(7.5, 1)) == [(1, second), (2, first.upper())]
    assert shown(sheet.view(7.5, 2)) == [(2, second.upper()), (3, first)]
    assert sheet.view(0, 2)["words"][:2] == [
        {"text": "TWIN-", "sung": True},
        {"text": "KLE,", "sung": False},
    ]


def test_chords_stand_over_their_words_and_a_song_without_words_has_them_too():
    view = sheet_of(TWINKLE).view(4, 1)
    assert [word["chords"] for word in view["lines"][0]["words"]] == [("E",), (), ("C#m",), ("E",)]
    bare = sheet_of(replace(TWINKLE, lyrics=())).view(4, 1)
    assert bare == {"words": [], "lines": [], "key": "E major", "chords": ["C#m", "E"]}


def test_playing_along_counts_in_and_a_led_song_waits_at_an_unsung_word():
    world, counts = VirtualRoom(), []
    along = Along(world.room, TWO_VERSES)
    world.start(along)
    for _ in range(100):
        counts.append(along.view(world.run(0.15).room.now)["count_in"])
    assert list(dict.fromkeys(counts))[-5:] == [4, 3, 2, 1, None]
    world, leading = led(TWINKLE)
    world.stream(Watch("a"), lifts([30]))
    view = leading.view(world.run(15).room.now)
    assert (view["count_in"], shown(view)[0]) == (None, (1, "Twinkle, twinkle, little star,"))


@pytest.mark.parametrize(
    ("tonic", "minor", "key", "given", "spelt"),
    [
        (4, False, "E major", "Dbm Abm B7/Eb", "C#m G#m B7/D#"),
        (5, False, "F major", "A# C7/A# F#dim D#", "Bb C7/Bb F#dim Eb"),
        (0, False, "C major", "G# E/Ab Dbdim7 Fmin/G#", "Ab E/G# C#dim7 Fm/Ab"),
        (1, True, "C# minor", "Dbm Ab7 Gbm", "C#m G#7 F#m"),
        (3, True, "Eb minor", "F# B A#7", "Gb Cb Bb7"),
    ],
)
def test_chords_are_spelt_for_their_key(tonic, minor, key, given, spelt):
    assert key_name(tonic, minor) == key
    assert [chord_name(name, tonic, minor) for name in given.split()] == spelt.split()


def test_spelling_never_changes_a_chord():
    names = [f"{root}{kind}" for root in KEYS for kind in KINDS]
    names += [f"{root}/{bass}" for root in KEYS for bass in KEYS]
    for name in names:
        spellings = {chord_name(name, tonic, minor) for tonic in range(12) for minor in (0, 1)}
        assert {Chord.named(spelt) for spelt in spellings} == {Chord.named(name)}
