"""An export's file: gzipped lines of JSON, each of one of these kinds."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import MB, writing
from ensemble.store.visits import Fields

FORMAT = 1
_LONGEST_LINE, _LARGEST = 40 * MB, 8000 * MB
_Id = Annotated[str, msgspec.Meta(pattern=r"^[\w-]{1,64}$")]
_Time = Annotated[float, msgspec.Meta(ge=0, le=1e11)]


class Line(msgspec.Struct, tag=True):
    """One line."""


class Header(Line):
    """The file's first line."""

    format: int
    id: _Id
    name: Annotated[str, msgspec.Meta(min_length=1, max_length=60)]
    profile: Fields
    model: bytes | None


class Wearer(Line):
    """The person's share of one session. Its events and motion follow."""

    id: _Id
    session: _Id
    started: _Time
    ended: _Time
    zone_s: Annotated[int, msgspec.Meta(ge=-86_400, le=86_400)]
    device: str
    joined: _Time
    measures: Fields


class EventRow(Line, tag="Event"):
    """A row of the table `events`."""

    t: float
    kind: str
    fields: Fields


class Samples(Line):
    """A row of the table `motion`."""

    run: Annotated[int, msgspec.Meta(ge=0, le=2**53)]
    to_room: float
    t: bytes
    acc: bytes
    gyro: bytes | None

    def __post_init__(self) -> None:
        count, left_over = divmod(len(self.t), 8)
        sizes = {len(self.acc), len(self.gyro or self.acc)}
        if left_over or sizes != {count * 3 * 4}:
            raise ValueError("its samples do not fit their times")


class File(Line):
    """A take of one of the person's gesture sets, or a sound of theirs."""

    folder: Literal["sets", "sounds"]
    set: str
    name: Annotated[str, msgspec.Meta(pattern=r"^[^./\\:\x00][^/\\:\x00]{0,200}$")]
    data: bytes


class End(Line):
    """The last line, which shows that nothing was cut off."""


def write_lines(path: Path, lines: Iterable[Line]) -> None:
    """Write the file whole, or not at all."""
    with writing(path) as file, gzip.GzipFile("", "wb", 3, file) as packed:
        for line in lines:
            packed.write(msgspec.json.encode(line) + b"\n")


def read_lines(path: Path) -> Iterator[Line]:
    """The file's lines, as they are unpacked."""
    decoder = msgspec.json.Decoder(Header | Wearer | EventRow | Samples | File | End)
    try:
        with gzip.open(path) as file:
            while line := file.readline(_LONGEST_LINE):
                if file.tell() > min(_LARGEST, 200 * path.stat().st_size + MB):
                    raise EnsembleError(f"{path}: it unpacks to more than any export does.")
                yield decoder.decode(line)
    except FileNotFoundError:
        raise EnsembleError(f"{path}: there is no such file. Check its name and folder.") from None
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise EnsembleError(
            f"{path}: it is no person's export, or it is damaged. Export it again."
        ) from error
