"""A zip, whose files are read where they lie."""

import contextlib
import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from lzma import LZMAError
from typing import IO

from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import DAMAGE, HEAD_BYTES, LARGEST, MOST_PACKING, Content

_MOST_MEMBERS = 1000


class Archive:
    """Each file in it is held to the zip's own limit, by the size that it states and cannot pass."""

    def __init__(self, content: Content) -> None:
        self.name, self.limit = content.name, content.limit
        self._content = content
        with self._opened() as archive:
            self.members = {member.filename: member for member in archive.filelist}
        if len(self.members) > _MOST_MEMBERS:
            raise EnsembleError(
                f"{self.name}: it holds over {_MOST_MEMBERS} files.",
                cure="Unpack it first.",
                code=Code.TOO_LARGE,
            )

    def has(self, name: str) -> bool:
        """Whether it holds a file of this path."""
        return name in self.members

    def member(self, name: str) -> Content:
        """One of its files."""

        @contextlib.contextmanager
        def opened() -> Iterator[IO[bytes]]:
            with self._opened() as archive, archive.open(name) as file:
                yield file

        member = self.members[name]
        with opened() as file:
            head = file.read(HEAD_BYTES)
        return replace(
            self._content,
            name=f"{self.name}/{name}",
            head=head,
            open=opened,
            size=member.file_size,
            limit=min(self.limit, max(MOST_PACKING * member.compress_size, LARGEST)),
        ).within_limit()

    @contextlib.contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with self._content.open() as file:
                seeks_well = isinstance(file, io.BufferedReader | io.BytesIO)
                whole = file if seeks_well else io.BytesIO(self._content.whole())
                with zipfile.ZipFile(whole) as archive:
                    yield archive
        except (*DAMAGE, RuntimeError, ValueError, LZMAError) as error:
            raise EnsembleError(
                f"{self.name}: the zip is damaged or locked.",
                cure="Export it again.",
                code=Code.DAMAGED,
            ) from error
