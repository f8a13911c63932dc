"""A file's bytes, in memory or on disk, and its text a block at a time."""

import codecs
import io
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ensemble.errors import EnsembleError
from ensemble.files import MB, find_encoding, read_bytes, read_head, unpacked

LARGEST = 100 * MB
"""The most that is held in memory. Only text that is streamed from disk may be longer."""
HEAD_BYTES = 2000
FIRST_BLOCK = MB
BLOCK = 3 * MB
_LONGEST_LINE = MB
_FOOTER = 50_000
"""So many characters wait for the next block, in case they prove to be the file's last."""
_MOST_PACKING = 300


@dataclass(frozen=True)
class Content:
    """What a file holds, unpacked if it is gzipped."""

    name: str
    head: bytes
    """Enough of the start to tell the format."""
    whole: Callable[[], bytes]
    chunks: Callable[[], Iterator[tuple[bytes, bool]]]
    """From the start: each chunk, and whether it is the last."""

    @classmethod
    def of_bytes(cls, data: bytes, name: str) -> "Content":
        """Content that is in memory already."""
        return cls(
            name,
            data[:HEAD_BYTES],
            whole=lambda: data,
            chunks=lambda: _chunks(io.BufferedReader(io.BytesIO(data))),
        )

    @classmethod
    def loaded(cls, path: Path) -> "Content":
        """A file that is read at once, or refused at once if it is too large."""
        return cls.of_bytes(read_bytes(path, LARGEST), str(path))

    @classmethod
    def streamed(cls, path: Path, report: Callable[[float], None]) -> "Content":
        """A file that stays on disk. `report` is told the share that has been read."""
        return cls(
            str(path),
            read_head(path, HEAD_BYTES),
            whole=lambda: read_bytes(path, LARGEST),
            chunks=lambda: _chunks_from_disk(path, report),
        )


def text_blocks(content: Content, encoding: str | None) -> Iterator[tuple[str, bool]]:
    """Blocks of whole lines, and whether each is the last. That one holds all of any footer."""
    held, first = "", True
    for decoded, last in _decoded(content, encoding):
        text = _plain_text(held + decoded, last)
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


def _chunks(file: io.BufferedIOBase) -> Iterator[tuple[bytes, bool]]:
    """Chunks that end with a line, so that each one can show its encoding."""
    size = FIRST_BLOCK
    start = b""
    while True:
        chunk = start + file.read(size) + file.readline(_FOOTER)
        start = file.read(1)
        yield chunk, not start
        if not start:
            return
        size = BLOCK


def _chunks_from_disk(path: Path, report: Callable[[float], None]) -> Iterator[tuple[bytes, bool]]:
    try:
        with path.open("rb") as packed:
            file = unpacked(packed)
            for chunk in _chunks(file):
                if file.tell() > _MOST_PACKING * packed.tell() + 20 * MB:
                    raise _no_table(str(path))
                report(packed.tell() / max(path.stat().st_size, 1))
                yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise EnsembleError(f"{path}: it cannot be read ({error}). Copy it again.") from error


def _decoded(content: Content, encoding: str | None) -> Iterator[tuple[str, bool]]:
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
        cure = "Check --encoding." if encoding else "Save it as UTF-8 text."
        raise EnsembleError(f"{content.name}: it cannot be read as text. {cure}") from error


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


def _no_table(name: str) -> EnsembleError:
    return EnsembleError(f"{name}: it is no table of samples. Export it again as CSV.")
