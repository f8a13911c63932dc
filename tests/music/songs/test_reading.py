import random
from itertools import pairwise

import mido
import pytest
from hypothesis import given, settings

from benchmarks.corpus import DATA
from ensemble.errors import EnsembleError
from ensemble.music.chords import Chord
from ensemble.music.songs.reading import read_data, read_song
from ensemble.music.songs.text import parse_song, song_text
from tests.music.songs.files import BEATS, TUNE, lyric, midi, note, notes, texts, xml, zipped
from tests.support.damage import EDITS, edited
from tests.support.needs import shared

OPEN = '<barline><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'
SEGNO, CODA = (f"<direction><{sign}/></direction>" for sign in ("segno", "coda"))
BASS = notes(range(0, 20, 4), [43, 48, 43, 50, 43], 4, channel=1)
CHORDS = notes(
    [beat for beat in range(0, 20, 4) for _ in range(3)],
    [55, 59, 62, 55, 60, 64, 55, 59, 62, 54, 57, 62, 55, 59, 62],
    4,
    channel=2,
)
DRUMS = notes(range(20), [80, 81] * 10, channel=9)


def song(data, **choices):
    return read_data(data, "my_song.dat", **choices).song


def pitches(found):
    return [tone.pitch for tone in found.melody]


def timed(found):
    return [(round(tone.beat, 2), round(tone.beats, 2), tone.pitch) for tone in found.melody]


def sung(found):
    return " ".join(syllable.text for syllable in found.lyrics)


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def volta(number):
    return f'<ending number="{number}" type="start"/><ending number="{number}" type="stop"/>'


def harmony(step, kind, more=""):
    root = f"<root><root-step>{step}</root-step></root>"
    return f"<harmony>{root}<kind>{kind}</kind>{more}</harmony>"


def check_playable(found):
    assert all(tone.beat >= 0 and tone.beats > 0 for tone in found.melody)
    assert all(a.beat + a.beats <= b.beat + 1e-6 for a, b in pairwise(found.melody))
    assert found.bars[0] <= 0
    assert all(a < b for a, b in pairwise(found.bars))
    assert [Chord.named(change.name) for change in found.chords]


@pytest.mark.parametrize("seed", range(4))
def test_the_tune_is_found_among_shuffled_tracks_or_channels(seed):
    tracks = random.Random(seed).sample([notes(BEATS, TUNE, channel=5), BASS, CHORDS, DRUMS], 4)
    for data in (midi(*tracks), midi([event for track in tracks for event in track])):
        found = song(data)
        assert (pitches(found), found.tonic, found.minor) == (TUNE, 7, False)
        assert [change.name[0] for change in found.chords] == list("GCGDG")
        assert found.title == "my song"


def test_another_track_can_be_chosen():
    data = midi(BASS, notes(BEATS, TUNE))
    assert pitches(song(data, track=1)) == [43, 48, 43, 50, 43]
    with pytest.raises(EnsembleError, match=r"no track 3\. Choose from 1 to 2"):
        song(data, track=3)


def test_a_keyboard_gives_its_top_line():
    left = notes([0.5, 1, 1.5, 2.5, 3], [55, 52, 55, 55, 52])
    assert pitches(song(midi(notes([0, 0, 2], [48, 72, 74], 2) + left))) == [72, 74]


def test_loose_playing_after_silence_is_put_on_the_beat():
    chance = random.Random(1)
    found = song(midi(notes([8 + b + chance.uniform(-0.05, 0.05) for b in BEATS], TUNE, 0.55)))
    assert [tone.beat for tone in found.melody] == BEATS
    assert found.bars == (0, 4, 8, 12, 16)


def test_an_unmarked_pick_up_moves_the_bar_lines():
    long, short = range(1, 37, 4), range(0, 36, 4)
    assert song(midi(notes(long, [67] * 9, 3) + notes(short, [62] * 9))).bars[:2] == (-3, 1)


def test_a_pick_up_with_a_time_signature_of_its_own():
    metres = [
        (beat, mido.MetaMessage("time_signature", numerator=n)) for beat, n in ((0, 1), (1, 3))
    ]
    found = song(midi(metres + notes(BEATS, TUNE)))
    assert (found.metre, found.bars[:3]) == ((3, 4), (-2, 1, 4))


@pytest.mark.parametrize(
    ("encoding", "line"),
    [
        ("utf-8", "Grüß dich 月"),
        ("cp1252", "déjà l’été où"),
        ("cp1250", "wlazł kotek na płotek"),
        ("cp1251", "во поле берёза стояла"),
        ("koi8_r", "во поле берёза стояла"),
        ("cp1253", "το φεγγαράκι μου λαμπρό"),
        ("shift_jis", "さくら さくら 野山も 里も"),
        ("gbk", "好一朵 美丽的 茉莉花"),
        ("big5", "好一朵 美麗的 茉莉花"),
        ("euc_kr", "아리랑 고개로 넘어간다"),
    ],
)
def test_words_are_read_in_their_encoding(encoding, line):
    events = texts(BEATS, [f"{word} " for word in line.split()], encoding=encoding)
    assert sung(song(midi(notes(BEATS, TUNE) + events))) == line


@pytest.mark.parametrize(
    ("kind", "typed"),
    [
        ("text", ["\\Mor", "ning", " comes", "/o", "ver", " <b>"]),
        ("lyrics", ["Mor", "ning ", "comes\r", "o", "ver ", " <b> "]),
        ("lyrics", ["Mor-", "ning", "comes", "o-", "ver", "<b>"]),
    ],
)
def test_karaoke_words_become_syllables(kind, typed):
    heading = texts([0, 0], ["@KMIDI KARAOKE FILE", "@TDawn"], "text")
    found = song(midi(heading, texts(BEATS, typed, kind), notes(BEATS, TUNE)))
    assert (found.title, sung(found)) == ("Dawn", "Mor- ning comes o- ver <b>")


def test_midi_as_other_programs_write_it():
    data = midi([(0, mido.MetaMessage("key_signature", key="G")), *notes(BEATS, TUNE)])
    for odd in (
        b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data,
        data[:14] + b"XFIH\0\0\0\2ab" + data[14:] + b"\0" * 9,
        data.replace(b"\xff\x59\x02\x01\x00", b"\xff\x59\x02\x10\xff"),
    ):
        assert song(odd) == song(data)


def test_pick_ups_ties_tuplets_graces_and_voices():
    triplet = note("E", 2) + note("F", 2) + note("G", 2)
    alto = "<backup><duration>24</duration></backup>" + note("C", 24, "<voice>2</voice>")
    found = song(
        xml(
            note("D", 6),
            note("B", 0, first="<grace/>") + triplet + note("A", 18, '<tie type="start"/>') + alto,
            note("A", 6, '<tie type="stop"/>')
            + note("", 6)
            + note("E", 12)
            + note("G", 12, first="<chord/>"),
        )
    )
    triplets = [(1, 0.33, 64), (1.33, 0.33, 65), (1.67, 0.33, 67)]
    assert timed(found) == [(0, 1, 62), *triplets, (2, 4, 69), (7, 2, 67)]
    assert found.bars == (-3, 1, 5)


@pytest.mark.parametrize(
    ("signs", "played"),
    [
        (["", CLOSE, "", CLOSE], "CDCDEFEF"),
        (["", OPEN + '<repeat direction="backward" times="3"/>', ""], "CDDDE"),
        ([OPEN, volta(1) + CLOSE, volta(2), OPEN + CLOSE], "CDCEFF"),
        ([OPEN, volta("1, 2") + CLOSE, volta(3)], "CDCDCE"),
        ([OPEN, volta(1) + CLOSE, volta(3)], "CDCDCE"),
        ([OPEN, volta(1), CLOSE, volta(2)], "CDECF"),
        ([OPEN, volta(1) + CLOSE, ""], "CDCE"),
        ([CLOSE, words("Fine"), words("D.C. al Fine")], "CCDECD"),
        ([words("Fine"), OPEN + CLOSE + words("D.C.")], "CDDC"),
        (["", volta(1) + CLOSE, volta(2) + words("Fine"), '<sound dacapo="yes"/>'], "CDCEFCE"),
        (["", SEGNO, words("To Coda"), words("D.S. al Coda"), CODA], "CDEFDEG"),
        (["", CODA, words("D.C. al Coda"), CODA, ""], "CDECDFG"),
    ],
)
def test_repeats_are_played_out(signs, played):
    found = song(xml(*(note(step) + sign for step, sign in zip("CDEFG", signs, strict=False))))
    assert pitches(found) == [{"C": 60, "D": 62, "E": 64, "F": 65, "G": 67}[n] for n in played]


def test_chords_and_verses():
    bass = "<bass><bass-step>B</bass-step><bass-alter>-1</bass-alter></bass>"
    data = xml(
        harmony("G", "minor-13th", bass)
        + note("G", 12, lyric("1. Sun", 1, "begin") + lyric("Moon", 2))
        + harmony("C", "none")
        + note("A", 12, lyric("rise", 1, "end") + lyric("sets", 2)),
        harmony("D", "dominant", "<offset>12</offset>") + note("D", 24, lyric("la")),
    )
    assert [(c.beat, c.name) for c in song(data).chords] == [(0, "Gm7/Bb"), (6, "D7")]
    assert [sung(song(data, verse=n)) for n in (1, 2)] == ["Sun- rise la", "Moon sets la"]


def test_musicxml_as_it_is_really_saved():
    data = xml(note("C"), note("G"), title="Été &amp; hiver")
    text = data.decode()
    for odd in (
        text.encode("utf-16"),
        text.encode("utf-8-sig"),
        text.encode("cp1252"),
        b"\n" + data.replace(b"&amp;", b"&").replace("É".encode(), b"&Eacute;"),
        data.replace(b"<score-partwise>", b'<score-partwise xmlns="urn:music">'),
        zipped({"META-INF/container.xml": "<rootfile full-path='it's.xml'", "it's.xml": data}),
        zipped(
            {"META-INF/container.xml": '<r full-path="b.xml"/>', "a.xml": 9 * data, "b.xml": data}
        ),
    ):
        assert song(odd) == song(data)
    assert song(data).title == "Été & hiver"


def test_a_typed_song_without_chords_is_given_some():
    tune = "notes: C E G E | F A C5 A | G B D5 B | C5 - - -"
    assert [c.name for c in song(tune.encode("utf-16")).chords] == ["C", "F", "G", "C"]
    assert [c.name for c in song(tune.replace(":", ": [C]").encode()).chords] == ["C"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\x89PNG\r\n\0\0\0\1", "no song"),
        (lambda: b"<html></html>", "no MusicXML"),
        (lambda: midi(DRUMS), "only drums"),
        (lambda: midi(BASS)[:-9], "cut short"),
        (lambda: midi(notes([0, 20_000], [60, 60])), "10,000 beats"),
        (lambda: xml(note("")), "no notes"),
        (lambda: xml(note("C"))[:-9], "damaged"),
        (lambda: xml(note("C", "1e999999999")), "where a number belongs"),
        (lambda: xml(note("C") + '<repeat direction="backward" times="9999"/>'), "2,000 bars"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><score-partwise>&b;</score-partwise>', "entities"),
        (lambda: zipped({"a.xml": b" " * 20_000_001}), "20 MB"),
        (lambda: zipped({"a.txt": "la"}), "no MusicXML"),
    ],
)
def test_what_is_no_song_gets_one_line(make, cause):
    with pytest.raises(EnsembleError, match=f"^my_song.dat: [^\n]*{cause}[^\n]*$"):
        song(make())


SHEET = xml(
    harmony("C", "major") + note("C", 6, lyric("la")),
    OPEN + note("E", 24, '<tie type="start"/>'),
    volta(1) + note("E") + CLOSE,
    volta(2) + note("G") + words("D.C."),
)
KARAOKE = midi(notes(BEATS, TUNE) + texts(BEATS, ["la ", "lé "]), BASS)


@pytest.mark.parametrize(
    "data", [KARAOKE, SHEET, zipped({"a.xml": SHEET})], ids=["kar", "xml", "mxl"]
)
@settings(max_examples=100, derandomize=True, deadline=None)
@given(edits=EDITS)
def test_a_damaged_file_is_playable_or_refused(data, edits):
    # Damage that keeps the length gets past the sizes that a binary file states.
    for damage in (edits, [(place ** (1 / 3), len(new), new) for place, _, new in edits]):
        try:
            found = song(edited(data, damage))
        except EnsembleError:
            continue
        check_playable(found)


@shared
def test_every_shared_song_is_playable_and_can_be_typed():
    paths = sorted((DATA / "songs").glob("*/*"))
    assert paths
    for path in paths:
        found = read_song(path)
        check_playable(found)
        typed = parse_song(song_text(found), path.name)
        assert pitches(typed) == pitches(found), path.name
        assert typed.ends == pytest.approx(found.ends, abs=0.02), path.name


@shared
def test_melodies_agree_with_music21():
    from benchmarks.songs import SHEETS, reference, rounded

    for path in SHEETS[::11]:
        assert rounded(read_song(path).melody) == rounded(reference(path)), path.name
