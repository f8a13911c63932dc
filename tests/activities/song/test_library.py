import json

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from ensemble.activities.song import library
from ensemble.activities.song.library_routes import router
from ensemble.errors import EnsembleError
from tests.music.songs.files import BEATS, TUNE, midi, notes
from tests.support.live import refusal, result

DUET = midi(notes([0, 4, 8], [43, 48, 43], 4), notes(BEATS, TUNE))
TYPED = "title: Mine\ntempo: 80\n# For Tuesdays\nnotes: C D E F | G - - -\n"


def own():
    return {entry["id"]: entry for entry in library.listing() if entry["own"]}


def test_a_file_is_kept_once_as_it_came_and_its_choices_are_remembered(home):
    song = library.add(DUET, "duet.mid")
    library.choose(song, {"track": 1, "transpose": 2, "tempo": 70, "style": "Waltz"})
    assert library.add(DUET, "copy.mid") == song
    assert [path.read_bytes() for path in home.rglob("*.song")] == [DUET]
    loaded = library.load(song)
    assert [tone.pitch for tone in loaded.melody] == [45, 50, 45]
    assert (loaded.title, loaded.tempo, loaded.style) == ("duet", 70, "waltz")
    library.choose(song, {"track": None, "tempo": None})
    assert (library.load(song).melody[0].pitch, library.load(song).tempo) == (69, 120)


def test_a_shipped_song_takes_choices_but_is_never_changed():
    shipped = library.listing()[0]["id"]
    before = library.load(shipped)
    assert library.save(TYPED, shipped) != shipped
    library.choose(shipped, {"transpose": -3})
    assert library.load(shipped) == before.transposed(-3)
    with pytest.raises(EnsembleError, match="Only your own"):
        library.delete(shipped)


@pytest.mark.parametrize("wrong", [{"track": 3}, {"verse": 2}, {"style": "x"}, {"tempo": 0}])
def test_a_wrong_choice_changes_nothing(wrong):
    song = library.add(DUET, "duet.mid")
    before = library.details(song)
    with pytest.raises(EnsembleError, match=next(iter(wrong))):
        library.choose(song, wrong)
    assert library.details(song) == before


def test_only_its_id_changes_a_typed_song():
    song = library.save(TYPED)
    library.choose(song, {"tempo": 50})
    assert library.save(TYPED.replace("80", "99"), song) == song
    assert library.save(TYPED) != song
    assert sorted(entry["tempo"] for entry in own().values()) == [80, 99]
    with pytest.raises(EnsembleError, match="line 4"):
        library.save(TYPED.replace("G", "X"), song)
    assert library.details(song)["text"] == TYPED.replace("80", "99")


def mend(song, old, new):
    """As the page does it."""
    text = library.details(song)["text"]
    assert old in text
    text = text.replace(old, new)
    return library.save(text, library.check(text, song)["replaces"], opened=song)


@pytest.mark.parametrize("kind", ["added", "typed", "shipped"])
def test_a_mended_song_stays_one_song_in_her_key_and_tempo(kind):
    song = {
        "added": lambda: library.add(DUET, "duet.mid"),
        "typed": lambda: library.save(TYPED),
        "shipped": lambda: library.listing()[0]["id"],
    }[kind]()
    library.choose(song, {"transpose": 2, "tempo": 70, "style": "waltz"})
    before, listed = library.load(song), library.listing()
    text = library.details(song)["text"] + "# Checked\n"
    assert library.save(text, library.check(text, song)["replaces"], opened=song) == song
    assert (library.listing(), library.details(song)["text"]) == (listed, text)
    assert library.load(song).melody == before.melody

    copy = mend(song, f"title: {before.title}", "title: Another")
    assert copy != song
    assert (library.load(copy).tonic, library.load(copy).tempo) == (before.tonic, 70)


def test_a_mended_song_can_go_back_to_its_file_and_its_track(home):
    song = library.add(DUET, "duet.mid", {"track": 1, "tempo": 70, "transpose": 2})
    before = library.load(song)
    assert mend(song, "tempo: 120", "tempo: 90") == song
    assert (library.load(song).tempo, library.details(song)["mended"]) == (90, True)
    with pytest.raises(EnsembleError, match="Go back to the original"):
        library.choose(song, {"track": 5})
    with pytest.raises(EnsembleError, match="past every instrument"):
        library.save("title: duet\nnotes: G9 - - -", song, opened=song)
    assert library.load(song).melody == before.melody
    retitled = library.details(song)["text"].replace("title: duet", "title: Duet in G")
    assert library.check(retitled, song) == {
        "title": "Duet in G",
        "replaces": None,
        "renames": "duet",
    }
    library.unmend(song)
    assert (library.load(song).melody, len(library.details(song)["tracks"])) == (before.melody, 2)
    mend(song, "tempo: 120", "tempo: 90")
    library.delete(song)
    assert not list((home / "songs" / "own").iterdir())


def test_broken_and_newer_files_hide_nothing_and_are_left_alone(home):
    good, spoilt, newer = (library.save(TYPED.replace("Mine", name)) for name in "ABC")
    (home / "songs" / f"{spoilt}.song").write_text("notes: X")
    (home / "songs" / f"{newer}.json").write_text('{"format": 2}')
    assert ["problem" in own()[song] for song in (good, spoilt, newer)] == [False, True, True]
    with pytest.raises(EnsembleError, match="newer Ensemble"):
        library.choose(newer, {"tempo": 60})
    assert library.details(spoilt)["text"] == "notes: X"
    assert library.load(library.save(TYPED, spoilt)).title == "Mine"


def test_format_1_opens(home):
    (folder := home / "songs" / "own").mkdir(parents=True)
    (folder / "a.song").write_bytes(DUET)
    choices = {"track": 1, "verse": 1, "transpose": 1, "style": "", "tempo": None}
    (folder / "a.json").write_text(json.dumps({"format": 1, "name": "B.mid", "choices": choices}))
    assert (library.load("own/a").title, library.load("own/a").melody[0].pitch) == ("B", 44)


def test_the_routes():
    app = FastAPI()
    app.include_router(router)
    client = TestClient(app)
    song = client.put("/api/songs/file", params={"name": "../a/Duet.mid"}, content=DUET).json()
    assert (song["title"], song["key"], song["metre"]) == ("Duet", "G major", "4/4")
    chosen = client.post("/api/songs/choose", json={"song": song["id"], "transpose": 2}).json()
    assert (chosen["key"], chosen["track"], len(chosen["tracks"])) == ("A major", 2, 2)
    assert client.get("/api/songs/one", params={"song": song["id"]}).json() == chosen
    copy = client.post("/api/songs/save", json={"text": chosen["text"], "song": song["id"]}).json()
    assert own().keys() == {song["id"], copy["id"]}
    client.post("/api/songs/delete", json={"song": song["id"]})
    assert [entry for entry in client.get("/api/songs").json()["songs"] if entry["own"]] == [copy]
    with pytest.raises(EnsembleError, match="no longer there"):
        client.get("/api/songs/one", params={"song": "own/../../devices"})


def test_the_commands(tmp_path):
    (good := tmp_path / "duet.xml").write_bytes(DUET)
    (bad := tmp_path / "photo.mid").write_bytes(b"\x89PNG\0\1")
    found = result("song", "inspect", good, "--transpose", -2)
    assert (found["beats_in_bar"], found["lyrics"]) == (4, [])
    assert found["melody"][0] == {"beat": 0, "beats": 0.5, "pitch": 65}
    assert "photo.mid: it is no song" in refusal("song", "add", bad, good)
    assert [song["title"] for song in result("song", "list")["songs"] if song["own"]] == ["duet"]
