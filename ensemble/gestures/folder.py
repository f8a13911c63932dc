"""A gesture set that is being recorded: a folder with one file for each take."""

import hashlib
import itertools
import re
from dataclasses import replace
from pathlib import Path

from ensemble.errors import Code, EnsembleError
from ensemble.gestures.sets import LONGEST_LABEL, Take, read_takes, tidy_label, write_takes
from ensemble.gestures.vetting import SetAside, vet


class SetFolder:
    """Each take is on disk as soon as it is added. A deleted one is kept in `deleted/`."""

    def __init__(self, path: Path) -> None:
        if path.is_file():
            raise EnsembleError(
                f"{path} is a file.",
                cure="Choose another name.",
                terminal_cure="Name a folder, and `merge` the file into it.",
                code=Code.INVALID,
            )
        self.path = path

    def takes(self) -> dict[str, Take]:
        """The takes that have a file to themselves, by its name."""
        files = sorted(self.path.glob("*.csv"), key=lambda file: (len(file.name), file.name))
        read = {file.name: read_takes(file) for file in files}
        return {name: takes[0] for name, takes in read.items() if len(takes) == 1}

    def labels(self) -> set[str]:
        """The gestures' names, for which one file of each is read."""
        one_each = {
            file.stem.rpartition("-")[0] or file.stem: file for file in self.path.glob("*.csv")
        }
        return {take.label for file in one_each.values() for take in read_takes(file)}

    def add(self, take: Take) -> str:
        """Save a take under its gesture's next free number, and give the file's name."""
        label = checked_label(take.label)
        stem = "take-" + re.sub(r"[\W_]+", "_", label.casefold())[:40]
        number = next(n for n in itertools.count(1) if not (self.path / f"{stem}-{n}.csv").exists())
        name = f"{stem}-{number}.csv"
        write_takes(self.path / name, [replace(take, label=label, take=str(number))])
        return name

    def delete(self, name: str) -> Path:
        """Move a take out of the set, and say where to."""
        file = self.path / Path(name).name
        if not file.is_file():
            raise EnsembleError(
                f"{self.path.name} no longer has that example.", code=Code.NOT_FOUND
            )
        (self.path / "deleted").mkdir(exist_ok=True)
        return file.replace(self.path / "deleted" / f"{file.stat().st_mtime_ns}-{file.name}")

    def merge(self, takes: list[Take]) -> int:
        """Add the takes that the set does not hold yet, and say how many those were."""
        known = {_fingerprint(take) for take in self.takes().values()}
        new = {key: take for take in takes if (key := _fingerprint(take)) not in known}
        for take in new.values():
            self.add(take)
        return len(new)


def set_aside_among(takes: dict[str, Take]) -> dict[str, SetAside]:
    """Those of a folder's takes that are not learnt from, by their files' names."""
    files = {take: file for file, take in takes.items()}
    return {files[found.take]: found for found in vet(list(files))[1]}


def checked_label(label: str) -> str:
    """A gesture's name as it is saved."""
    label = tidy_label(label)
    if not 0 < len(label) <= LONGEST_LABEL:
        raise EnsembleError(
            f"A gesture's name needs 1 to {LONGEST_LABEL} letters.", code=Code.INVALID
        )
    return label


def _fingerprint(take: Take) -> bytes:
    samples = take.recording.acc.round(3) + 0
    return hashlib.sha256(take.label.encode() + samples.tobytes()).digest()
