"""A file's bytes, in memory or on disk, and its text a block at a time."""

import codecs
import contextlib
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from gzip import GzipFile
from pathlib import Path
from typing import IO

from ensemble.errors import Code, EnsembleError
from ensemble.files import (
    MB,
    find_encoding,
    not_text,
    read_bytes,
    read_head,
    read_limited,
    unpacked,
)

LARGEST = 100 * MB
"""The most of a file whose samples are held in memory."""
MOST_SAMPLES = 25_000_000
"""The most that are held in memory."""
LARGEST_STREAMED = 20_000 * MB
HEAD_BYTES = 2000
FIRST_BLOCK = MB // 4
BLOCK = 4 * MB
_BLOCK_SHARE = 1 / 40
"""Blocks grow to this share of what has been read, so they stay small beside its samples."""
_LONGEST_LINE = MB
_FOOTER = 50_000
"""So many characters wait for the next block, in case they prove to be the file's last."""
MOST_PACKING = 300
_ALWAYS_ALLOWED = 20 * MB
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile)
"""What reading a damaged file raises."""

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes] | io.BufferedIOBase]]


@dataclass(frozen=True)
class Content:
    """What a file holds, unpacked if it is gzipped or in a zip."""

    name: str
    head: bytes
    """Enough of the start to tell the format."""
    open: Opener
    size: int
    """How many bytes there are. For a gzipped file that is streamed, it is the packed size."""
    limit: int
    """The most bytes that may be read, of this file or of one within it."""
    report: Callable[[float], None] = lambda _: None
    """Is told the share that has been read."""

    @classmethod
    def of_bytes(cls, data: bytes, name: str) -> "Content":
        """Content that is in memory already."""
        return cls(name, data[:HEAD_BYTES], lambda: io.BytesIO(data), len(data), LARGEST)

    @classmethod
    def loaded(cls, path: Path) -> "Content":
        """A file whose samples will all be kept. It is refused at once if it is too large."""
        if not path.is_file():
            # A pipe can be read only once.
            return cls.of_bytes(read_bytes(path, LARGEST), str(path))
        head = read_head(path, HEAD_BYTES)
        with _named_damage(str(path)), _opened(path) as file:
            # A gzipped file does not seek past its end, and so tells its length.
            size = file.seek(LARGEST + 1) if isinstance(file, GzipFile) else path.stat().st_size
        return cls(str(path), head, partial(_opened, path), size, LARGEST).within_limit()

    @classmethod
    def streamed(cls, path: Path, report: Callable[[float], None]) -> "Content":
        """A file of any length, which stays on disk."""
        head = read_head(path, HEAD_BYTES)
        size = path.stat().st_size
        return cls(
            str(path), head, partial(_opened, path), size, LARGEST_STREAMED, report
        ).within_limit()

    def within_limit(self) -> "Content":
        """Itself, unless it is too large."""
        if self.size > self.limit:
            cause = f"{self.name}: it holds over {self.limit / MB:g} MB."
            if self.limit < LARGEST_STREAMED:
                raise _only_for_day(cause)
            raise EnsembleError(cause, cure="Split it.", code=Code.TOO_LARGE)
        return self

    def whole(self) -> bytes:
        """All of it, for a format that cannot be read in parts."""
        with _named_damage(self.name), self.open() as file:
            return read_limited(file, LARGEST, self.name)  # type: ignore[arg-type]

    def chunks(self, *, lines: bool = True) -> Iterator[tuple[bytes, bool]]:
        """From the start: each chunk, and whether it is the last.

        With `lines` a chunk ends with a line, so that each one can show its encoding.
        """
        size, start = FIRST_BLOCK, b""
        with _named_damage(self.name), self.open() as file:
            while True:
                chunk = start + file.read(size) + file.readline(_FOOTER if lines else 0)
                start = file.read(1)
                self._note_progress(file)
                yield chunk, not start
                if not start:
                    return
                size = min(max(FIRST_BLOCK, round(file.tell() * _BLOCK_SHARE)), BLOCK)

    def _note_progress(self, file: IO[bytes] | io.BufferedIOBase) -> None:
        packed = getattr(file, "fileobj", file).tell()
        # A file that is held whole has been measured already, however well it packs.
        allowance = _ALWAYS_ALLOWED if self.limit > LARGEST else LARGEST
        if file.tell() > min(MOST_PACKING * packed + allowance, LARGEST_STREAMED):
            raise _no_table(self.name)
        self.report(min(packed / max(self.size, 1), 1))


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[io.BufferedIOBase]:
    with path.open("rb") as packed:
        yield unpacked(packed)


@contextlib.contextmanager
def _named_damage(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        why = getattr(error, "strerror", None) or "it is damaged"
        raise EnsembleError(
            f"{name}: it cannot be read ({why}).", cure="Copy it again.", code=Code.DAMAGED
        ) from error


def text_blocks(content: Content, encoding: str | None) -> Iterator[tuple[str, bool]]:
    """Blocks of whole lines, and whether each is the last. That one holds all of any footer."""
    held, first = "", True
    for more, last in decoded(content, encoding):
        text = _plain_text(held + more, last)
        if first and last:
            yield text, True
            return
        cut = _last_cut(text)
        held = text[cut + 1 :]
        if len(held) > _LONGEST_LINE + _FOOTER:
            raise _no_table(content.name)
        if cut >= 0:
            yield text[:cut], False
            first = False
    yield held, True


def decoded(content: Content, encoding: str | None) -> Iterator[tuple[str, bool]]:
    """Unless it is given, the encoding is left open for as long as the text is plain ASCII."""
    wide = b"\x00" in content.head
    decoder = None
    try:
        for chunk, last in content.chunks():
            if not decoder and (encoding or wide or not chunk.isascii()):
                found = encoding or find_encoding(chunk)
                b" ".decode(found, "replace")  # Refuses a codec that is not for text.
                decoder = codecs.getincrementaldecoder(found)("replace")
            yield decoder.decode(chunk, last) if decoder else chunk.decode("ascii"), last
    except (UnicodeError, LookupError) as error:
        raise not_text(content.name, encoding) from error


def _plain_text(text: str, last: bool) -> str:
    """The text with plain line ends, in one Unicode form."""
    if "\r" in text:
        # A return at the very end may be the first half of a line end.
        end = len(text) if last else len(text.rstrip("\r"))
        ended = text[:end].replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        text = ended + text[end:]
    if last or text.endswith("\x00\x00"):
        text = text.rstrip("\x00\x1a")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _last_cut(text: str) -> int:
    """The line end at which a block can stop, outside any quoted cell. It is -1 if there is none."""
    cut = text.rfind("\n", 0, len(text) - min(_FOOTER, len(text) // 10))
    within_quotes = cut > 0 and '"' in text and text.count('"', 0, cut) % 2
    if within_quotes and (rest_of_row := re.match(r'[^"]*"[^\n]*\n', text[cut:])):
        return cut + rest_of_row.end() - 1
    return cut


def too_many_samples(name: str) -> EnsembleError:
    """The refusal of a small file that stands for more samples than can be held."""
    return _only_for_day(f"{name}: it holds over {MOST_SAMPLES:,} samples.")


def _only_for_day(cause: str) -> EnsembleError:
    return EnsembleError(
        cause,
        cure="Use a smaller file.",
        terminal_cure="Use a smaller file. Only `ensemble day` reads longer ones.",
        code=Code.TOO_LARGE,
    )


def _no_table(name: str) -> EnsembleError:
    return EnsembleError(
        f"{name}: it is no table of samples.", cure="Export it again as CSV.", code=Code.WRONG_KIND
    )
