"""Reading users' files as they really are, and writing files so that nothing is lost."""

import codecs
import contextlib
import gzip
import io
import os
import re
import secrets
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote

import platformdirs

from ensemble.errors import Code, EnsembleError

MB = 1_000_000
PARTIAL = ".partial"
"""The folder in the home that has a note for each file being written, wherever that file lies.

A note has the name of the partial file, which gives the writer's process id, and holds its folder.
"""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP_MARK = b"\x1f\x8b"
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}"  # a run of letters, as in Cyrillic or Chinese
    rb"|[\xc2\xc3][\x80-\xbf]"  # an accent in UTF-8
    rb"|([\x80-\x9f].){2}"  # two characters of two bytes each, as in Shift JIS
)


def home() -> Path:
    """The folder for everything that Ensemble keeps, readable by its owner alone."""
    folder = _place_of_home()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise EnsembleError(
            f"{folder}: {error.strerror}.",
            cure="Ask whoever looks after this computer to let you write to that folder.",
            terminal_cure="Set ENSEMBLE_HOME to a folder that you can write to.",
            code=Code.UNAVAILABLE,
        ) from error
    return folder


def _place_of_home() -> Path:
    if chosen := os.environ.get("ENSEMBLE_HOME"):
        return Path(chosen).expanduser().absolute()
    return platformdirs.user_data_path("ensemble")


def shipped(folder: str) -> Path:
    """One of the project's data folders: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return (
        package / "shipped" / folder if (package / "shipped").is_dir() else package.parent / folder
    )


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, unpacked if it is gzipped. More than `limit` bytes of it are refused."""
    return read_limited(io.BytesIO(read_head(path, limit + 1)), limit, str(path))


def read_head(path: Path, count: int) -> bytes:
    """The first bytes of a file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            return unpacked(file).read(count)
    except FileNotFoundError:
        raise EnsembleError(
            f"{path}: there is no such file.",
            cure="Check its name and folder.",
            code=Code.NOT_FOUND,
        ) from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise EnsembleError(
            f"{path}: the gzip data is damaged.", cure="Copy it again.", code=Code.DAMAGED
        ) from error
    except OSError as error:
        raise EnsembleError(
            f"{path}: {error.strerror}.",
            cure="Name a file that you can read.",
            code=Code.UNAVAILABLE,
        ) from error


def unpacked(file: io.BufferedReader) -> io.BufferedIOBase:
    """An open file's content, whether or not it is gzipped."""
    return gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP_MARK else file


def read_limited(file: IO[bytes], limit: int, name: str) -> bytes:
    """All of an open file, or a refusal as soon as it passes `limit` bytes."""
    data = file.read(limit + 1)
    if len(data) > limit:
        raise EnsembleError(
            f"{name}: it holds over {limit / MB:g} MB.",
            cure="Use a smaller file.",
            code=Code.TOO_LARGE,
        )
    return data


def decode(data: bytes, name: str, encoding: str | None = None, *, lenient: bool = False) -> str:
    """Text in one Unicode form, with plain line ends. If `lenient`, what cannot be read is U+FFFD."""
    try:
        text = data.decode(encoding or find_encoding(data), "replace" if lenient else "strict")
    except (UnicodeError, LookupError) as error:
        raise not_text(name, encoding) from error
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Some programs end a file with zeros, or with Ctrl-Z.
    text = text.rstrip("\x00\x1a")
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def not_text(name: str, encoding: str | None) -> EnsembleError:
    """The refusal of bytes that are not in the `encoding` given, or in any that can be found."""
    return EnsembleError(
        f"{name}: it cannot be read as text.",
        cure="Save it as UTF-8 text.",
        terminal_cure="Check --encoding." if encoding else None,
        code=Code.DAMAGED,
    )


def find_encoding(data: bytes) -> str:
    """The encoding that the bytes mark or show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    # In UTF-16, every other byte of plain text is zero.
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # WitMotion's Chinese program writes GBK. Windows and Excel write the Western code page,
        # in which accents stand alone. Any other is not guessed at: it fails as UTF-8.
        if "加速度".encode("gbk") in head:
            return "gb18030"
        if not _NOT_WESTERN.search(data):
            return "cp1252"
    return "utf-8"


def write_whole(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one whole."""
    with writing(path) as file:
        file.write(data)


@contextlib.contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """A file, readable by its owner alone, that takes the place of `path` once it is complete."""
    partial = path.parent / f".ensemble-{os.getpid()}-{secrets.token_hex(4)}.v1.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _removed_afterwards(partial):
            with open(partial, "x+b", opener=_for_owner_alone) as file:
                yield file
                sync(file)
            partial.replace(path)
    except OSError as error:
        raise EnsembleError(
            f"{path}: it cannot be written: {error.strerror}. Choose another place."
        ) from error


def _for_owner_alone(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


@contextlib.contextmanager
def _removed_afterwards(partial: Path) -> Iterator[None]:
    """Remove a file after the block. If this process is killed, a note leaves that to the next."""
    note = _place_of_home() / PARTIAL / partial.name
    try:
        # A program that has no home folder, or a full one, can still write elsewhere.
        with contextlib.suppress(OSError):
            note.parent.mkdir(exist_ok=True)
            note.write_bytes(os.fsencode(partial.absolute().parent))
        yield
    finally:
        partial.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            note.unlink()


def sync(file: IO[bytes]) -> None:
    """Wait until what was written is on the disk."""
    file.flush()
    os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Wait until a folder's list of files is on the disk, where the system can say so."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def named(folder: str, name: str, suffix: str = "") -> Path:
    """The place in the home folder for what a user calls `name`, whatever characters that has."""
    name = " ".join(name.split())
    safe = re.sub(r"[^\w ()+,-]", _escaped, name)
    if not 0 < len(name) <= 60 or len(safe.encode()) > 200:
        raise EnsembleError("A name needs 1 to 60 letters.", code=Code.INVALID)
    return home() / folder / (safe + suffix)


def _escaped(character: re.Match[str]) -> str:
    """A character as in a URL. A dot is escaped too, so that no name is hidden or means a parent."""
    return quote(character[0], safe="", errors="replace").replace(".", "%2E")


def names_in(folder: str, suffix: str = "") -> list[str]:
    """The names that `named` has places for."""
    paths = (home() / folder).glob(f"[!.]*{suffix}")
    return sorted((unquote(path.name.removesuffix(suffix)) for path in paths), key=str.casefold)
