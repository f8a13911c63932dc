"""The songs that can be played: the shipped songbook, and the therapist's own.

In the home folder's `songs/`, `own/KEY.song` is a file exactly as it came, and `own/KEY.json`
holds its name and her choices. `book/KEY.json` holds her choices for a shipped song. Beside
either, `KEY.mended` is the song as she has retyped it, which is then played in its place.
"""

import hashlib
import itertools
import json
import threading
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ensemble.errors import Code, EnsembleError
from ensemble.files import MB, home, read_bytes, write_whole
from ensemble.music import songs
from ensemble.music.songs.reading import Reading, read_data, song_bytes
from ensemble.music.songs.score import FASTEST, SLOWEST, one_line
from ensemble.music.songs.song import Song
from ensemble.music.songs.spelling import key_name
from ensemble.music.songs.styles import STYLES
from ensemble.music.songs.text import parse_song, song_text
from ensemble.music.songs.xml_file import is_xml
from ensemble.settings import Settings, one_of

FORMAT = 1
BOOK = Path(songs.__file__).parent / "book"
_OWN = "own/"
_TYPED = "The song"
_CARRIED = {"transpose", "tempo", "style"}
"""The choices that still mean something once a song is typed."""
_changing = threading.RLock()

Entry = dict[str, Any]


class Choices(Settings):
    """How the therapist wants a song. What she has not chosen is as its file has it."""

    track: int | None = Field(default=None, ge=1)
    verse: int = Field(default=1, ge=1)
    transpose: int = Field(default=0, ge=-24, le=24)
    style: Annotated[str, BeforeValidator(lambda name: name and one_of(name, STYLES))] = ""
    tempo: float | None = Field(default=None, ge=SLOWEST, le=FASTEST)

    def applied(self, song: Song) -> Song:
        """The song in her key, style and tempo."""
        song = song.transposed(self.transpose)
        if not all(0 <= tone.pitch <= 127 for tone in song.melody):
            raise EnsembleError(
                "That takes the tune past every instrument.",
                cure="Transpose it less.",
                code=Code.INVALID,
            )
        return replace(song, style=self.style or song.style, tempo=self.tempo or song.tempo)


class _Record(Settings):
    """What is kept beside a song."""

    format: int = FORMAT
    name: str = ""
    """The name that its file came with."""
    choices: Choices = Choices()


def load(song_id: str) -> Song:
    """A song, with the therapist's choices applied."""
    record = _record(song_id)
    return record.choices.applied(_reading(song_id, record).song)


def listing() -> list[Entry]:
    """Every song by title, her own first. One that is broken says why."""
    entries = [entry(song_id) for song_id in _files()]
    return sorted(entries, key=lambda found: (not found["own"], found["title"].casefold()))


def entry(song_id: str) -> Entry:
    """What a list shows of a song."""
    known = {"id": song_id, "own": song_id.startswith(_OWN)}
    name = song_id.removeprefix(_OWN)
    try:
        name = _record(song_id).name or name
        return known | summary(load(song_id))
    except EnsembleError as error:
        blank = {"about": "", "metre": "", "key": "", "tempo": 0, "style": ""}
        return known | blank | {"title": name, "problem": error.for_a_page}


def summary(song: Song) -> Entry:
    """A song in a few words."""
    return {
        "title": song.title,
        "about": song.about,
        "metre": f"{song.metre[0]}/{song.metre[1]}",
        "key": key_name(song.tonic, song.minor),
        "tempo": song.tempo,
        "style": song.style,
    }


def details(song_id: str) -> Entry:
    """A song's entry, with what can be chosen, and its text in the key that it came in."""
    path = _played_file(song_id)
    mended = path == _mended_file(song_id)
    try:
        record = _record(song_id)
        reading = _reading(song_id, record)
    except EnsembleError:
        # A typed song that was spoilt outside can still be put right here.
        data = song_bytes(path)[:MB]
        text = "" if b"\0" in data or is_xml(data) else data.decode(errors="replace")
        nothing = {"tracks": [], "track": 1, "verses": 0, "verse": 1, "transpose": 0}
        return entry(song_id) | nothing | {"text": text, "typed": bool(text), "mended": mended}
    return entry(song_id) | {
        "text": reading.text or song_text(reading.song),
        "typed": reading.text is not None,
        "mended": mended,
        "tracks": [asdict(track) for track in reading.tracks],
        "track": reading.track,
        "verses": reading.verses,
        "verse": 1 if mended else record.choices.verse,
        "transpose": record.choices.transpose,
    }


def add(data: bytes, name: str, choices: Mapping[str, object] | None = None) -> str:
    """Keep a file that reads as a song, and give its id. One that is there already is not added."""
    name = one_line(name) or _TYPED
    record = _Record(name=name, choices=Choices.checked(choices or {}, name))
    record.choices.applied(_read(data, name, record.choices.track, record.choices.verse).song)
    with _changing:
        if song_id := _holding(data):
            if choices:
                choose(song_id, choices)
            return song_id
        # A typed song keeps its id when it is changed, so the id of this content may be taken.
        digest = hashlib.sha256(data).hexdigest()[:12]
        ids = (f"{_OWN}{digest}-{n}" if n else _OWN + digest for n in itertools.count())
        song_id = next(free for free in ids if free not in _files())
        _keep(song_id, record)
        write_whole(_record_file(song_id).with_suffix(".song"), data)
        return song_id


def choose(song_id: str, changes: Mapping[str, object]) -> None:
    """Remember choices, once the song reads with them. `None` takes one back."""
    with _changing:
        record = _record(song_id)
        if changes.keys() & {"track", "verse"} and _mended_file(song_id).exists():
            raise EnsembleError(
                "A song that you have changed has one track and one verse.",
                cure="Go back to the original to choose another.",
                code=Code.INVALID,
            )
        wanted = record.choices.model_dump() | dict(changes)
        if "track" in changes and "verse" not in changes:
            # Another track may have fewer verses.
            other = Choices.checked({"track": changes["track"]}, "")
            verses = _reading(song_id, _Record(name=record.name, choices=other)).verses
            wanted["verse"] = min(record.choices.verse, max(verses, 1))
        choices = Choices.checked({k: v for k, v in wanted.items() if v is not None}, "")
        record = _Record(name=record.name, choices=choices)
        choices.applied(_reading(song_id, record).song)
        _keep(song_id, record)


def check(text: str, song_id: str | None = None) -> Entry:
    """A typed song's title, and the id of the song that it would take the place of.

    That is the one that is being changed, if it keeps its title or no longer reads.
    Otherwise it is her own typed song with that title. An added song often has only its file's name
    for a title, so with a new one `renames` gives the old, for the page to ask what she meant.
    """
    title = parse_song(text, _TYPED).title
    candidates = (found for found in listing() if found["own"] or found["id"] == song_id)
    for found in sorted(candidates, key=lambda found: found["id"] != song_id):
        opened, broken = found["id"] == song_id, "problem" in found
        same = (opened and broken) or found["title"].casefold() == title.casefold()
        if same and (opened or details(found["id"])["typed"]):
            return {"title": title, "replaces": found["id"]}
    if song_id and song_id.startswith(_OWN) and song_id in _files():
        opened_song = details(song_id)
        if opened_song["mended"] or not opened_song["typed"]:
            return {"title": title, "replaces": None, "renames": opened_song["title"]}
    return {"title": title, "replaces": None}


def save(text: str, song_id: str | None = None, opened: str | None = None) -> str:
    """Keep a typed song in the place of `song_id`, or as a new one, and give its id.

    `opened` is the song that the text began as, whose key, tempo and style it keeps. An added or
    shipped song is only replaced if it is that one, and its file stays as it came.
    """
    song, data = parse_song(text, _TYPED), text.encode(errors="replace")
    with _changing:
        path = _typed_file(song_id, song_id == opened) if song_id in _files() and song_id else None
        if not (path and song_id):
            return add(
                data, _TYPED, _carried(opened, song) if opened in _files() and opened else None
            )
        choices = _carried(song_id, song)
        Choices.checked(choices, "").applied(song)
        write_whole(path, data)
        choose(song_id, dict.fromkeys(_CARRIED) | choices)
        return song_id


def unmend(song_id: str) -> None:
    """Go back to a song as it came. Her choices stay."""
    with _changing:
        _file(song_id)
        try:
            _mended_file(song_id).unlink(missing_ok=True)
        except OSError as error:
            raise EnsembleError(
                f"The changes cannot be removed: {error.strerror}.", code=Code.UNAVAILABLE
            ) from error


def _typed_file(song_id: str, may_mend: bool) -> Path | None:
    """Where this song's new text belongs, if it may have one."""
    mended = _mended_file(song_id)
    if song_id.startswith(_OWN) and not mended.exists() and details(song_id)["typed"]:
        return _file(song_id)
    return mended if may_mend or mended.exists() else None


def _carried(song_id: str, typed: Song) -> dict[str, object]:
    """The choices that a song's new text keeps. What she has just typed counts for more."""
    choices = _record(song_id).choices.model_dump(include=_CARRIED, exclude_defaults=True)
    try:
        old = parse_song(details(song_id)["text"], _TYPED)
    except EnsembleError:
        return choices
    retyped = [name for name in ("tempo", "style") if getattr(old, name) != getattr(typed, name)]
    return {name: value for name, value in choices.items() if name not in retyped}


def delete(song_id: str) -> None:
    """Forget one of her own songs."""
    with _changing:
        if song_id not in _files():
            return
        if not song_id.startswith(_OWN):
            raise EnsembleError(
                "That song is part of the songbook.",
                cure="Only your own can be deleted.",
                code=Code.FORBIDDEN,
            )
        try:
            _file(song_id).unlink()
            _mended_file(song_id).unlink(missing_ok=True)
            _record_file(song_id).unlink(missing_ok=True)
        except OSError as error:
            raise EnsembleError(
                f"The song cannot be deleted: {error.strerror}.", code=Code.UNAVAILABLE
            ) from error


def _files() -> dict[str, Path]:
    own = sorted((home() / "songs" / "own").glob("[!.]*.song"))
    shipped = {path.stem: path for path in sorted(BOOK.glob("*.txt"))}
    return shipped | {_OWN + path.stem: path for path in own}


def _file(song_id: str) -> Path:
    if not (path := _files().get(song_id)):
        raise EnsembleError(
            "That song is no longer there.", cure="Choose another.", code=Code.NOT_FOUND
        )
    return path


def _holding(data: bytes) -> str | None:
    """The id of her song that has this content."""
    for song_id, path in _files().items():
        alike = song_id.startswith(_OWN) and path.is_file() and path.stat().st_size == len(data)
        if alike and song_bytes(path) == data:
            return song_id
    return None


def _record_file(song_id: str) -> Path:
    place = song_id if song_id.startswith(_OWN) else f"book/{song_id}"
    return home() / "songs" / f"{place}.json"


def _mended_file(song_id: str) -> Path:
    return _record_file(song_id).with_suffix(".mended")


def _played_file(song_id: str) -> Path:
    original, mended = _file(song_id), _mended_file(song_id)
    return mended if mended.exists() else original


def _record(song_id: str) -> _Record:
    _file(song_id)
    path = _record_file(song_id)
    if not path.exists():
        return _Record()
    try:
        kept = json.loads(read_bytes(path, MB))
        is_newer = kept["format"] > FORMAT
    except (ValueError, LookupError, TypeError, RecursionError):
        raise EnsembleError(
            f"{path}: it is damaged.", cure="Delete it, and choose again.", code=Code.DAMAGED
        ) from None
    if is_newer:
        raise EnsembleError(
            f"{path}: a newer Ensemble wrote it.", cure="Update Ensemble.", code=Code.TOO_NEW
        )
    return _Record.checked(kept, str(path))


def _keep(song_id: str, record: _Record) -> None:
    write_whole(_record_file(song_id), record.model_dump_json(indent=1).encode())


def _reading(song_id: str, record: _Record) -> Reading:
    path = _played_file(song_id)
    # Her track and verse are the original's, and are kept for when she goes back to it.
    choices = Choices() if path == _mended_file(song_id) else record.choices
    return _read(song_bytes(path), record.name or path.name, choices.track, choices.verse)


_readings: dict[tuple[bytes, str, int | None, int], Reading] = {}
_MOST_REMEMBERED = 1000


def _read(data: bytes, name: str, track: int | None, verse: int) -> Reading:
    """A reading, remembered by its file's digest so that a list is quick the second time."""
    key = hashlib.sha256(data).digest(), name, track, verse
    if not (reading := _readings.get(key)):
        if len(_readings) >= _MOST_REMEMBERED:
            _readings.clear()
        reading = _readings[key] = read_data(data, name, track=track, verse=verse)
    return reading
