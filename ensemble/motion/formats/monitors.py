"""The raw files of Axivity (.cwa) and GENEActiv (.bin), which actfast decodes.

It reads a whole file at once, so it is given a slice at a time, as a small file of the same kind.
"""

import logging
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.arrays import array_source
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.options import ReadOptions
from ensemble.motion.recording import Floats, Ints
from ensemble.motion.source import Source
from ensemble.scratch import scratch_folder

_CWA_START, _CWA_HEADER, _CWA_SECTOR, _CWA_NOTES = b"MD\xfc\x03", 1024, 512, 64
_BIN_START, _BIN_PAGE = b"Device Identity", b"Recorded Data"
_BIN_HEADER_LINES, _BIN_PAGE_LINES = 59, 10
_BIN_CALIBRATION = re.compile(rb"^((?:[xyz] gain|[xyz] offset|Volts|Lux):) *(-?\d+)", re.MULTILINE)
_BIN_CALIBRATED = 6
_LONGEST_PAGE = 100_000
_MOST_DRIFT = 0.1
_log = logging.getLogger(__name__)


def _open(content: Content, _: ReadOptions) -> Source | None:
    if content.head.startswith(_CWA_START):
        maker, slices = "Axivity", _cwa_slices
    elif content.head.startswith(_BIN_START):
        maker, slices = "GENEActiv", _bin_slices
    else:
        return None

    @cache
    def warn() -> None:
        _log.warning("%s: some of it is damaged, and is left out.", content.name)

    def parts() -> Iterator[Floats]:
        for data in slices(content):
            rows, damaged = _decoded(data)
            if damaged:
                warn()
            yield rows

    return array_source(content.name, maker, "g", parts)


def _cwa_slices(content: Content) -> Iterator[bytes]:
    """Whole sectors, under the header less its notes, which may name the wearer."""
    header, held = b"", b""
    for chunk, _ in content.chunks(lines=False):
        held += chunk
        if not header and len(held) >= _CWA_HEADER:
            header, held = held[:_CWA_NOTES].ljust(_CWA_HEADER), held[_CWA_HEADER:]
        if header and (whole := len(held) - len(held) % _CWA_SECTOR):
            yield header + held[:whole]
            held = held[whole:]


def _bin_slices(content: Content) -> Iterator[bytes]:
    """Whole pages, under a header that has the calibration alone."""
    header, held = b"", b""
    for chunk, last in content.chunks():
        *pages, held = (held + chunk + _BIN_PAGE * last).split(_BIN_PAGE)
        if len(held) > _LONGEST_PAGE:
            raise EnsembleError(
                f"{content.name}: it is damaged.", cure="Download it again.", code=Code.DAMAGED
            )
        if pages and not header:
            header = _bin_header(pages.pop(0), content.name)
        # In some countries the program writes its rate with a decimal comma.
        lines = [(_BIN_PAGE + page.replace(b",", b".")).rstrip().splitlines() for page in pages]
        if whole := [b"\n".join(page) for page in lines if len(page) == _BIN_PAGE_LINES]:
            yield b"\n".join([header, *whole, b""])


def _bin_header(written: bytes, name: str) -> bytes:
    facts = [b"".join(fact) for fact in _BIN_CALIBRATION.findall(written)]
    if len(facts) < _BIN_CALIBRATED:
        raise EnsembleError(
            f"{name}: its calibration is missing.", cure="Download it again.", code=Code.DAMAGED
        )
    lines = [_BIN_START, b"Calibration Data", *facts, *[b""] * _BIN_HEADER_LINES]
    return b"\n".join(lines[:_BIN_HEADER_LINES])


def _decoded(data: bytes) -> tuple[Floats, bool]:
    """A slice's rows, and whether any were lost."""
    import actfast

    with scratch_folder() as folder:
        (folder / "slice").write_bytes(data)
        try:
            found: Any = actfast.read(folder / "slice", lenient=True)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # A panic in its Rust code is no `Exception`.
            return np.zeros((0, 4)), True
    samples = found["timeseries"]["high_frequency"]
    if not len(samples["datetime"]):
        return np.zeros((0, 4)), bool(found["warnings"])
    sensors = [samples[name] for name in ("acceleration", "gyroscope") if name in samples]
    return np.column_stack([_even_seconds(samples["datetime"]), *sensors]), bool(found["warnings"])


def _even_seconds(nanoseconds: Ints) -> Floats:
    """Spread each block's samples up to the next block, as a chip is a little off its stated rate."""
    steps = np.diff(nanoseconds)
    first = np.append(0, np.flatnonzero(steps != steps[:1]) + 1)
    if len(first) < 2:
        return nanoseconds / 1e9
    counts = np.diff(first, append=len(nanoseconds))
    spacing = np.diff(nanoseconds[first]) / counts[:-1]
    spacing[np.abs(spacing - steps[0]) > _MOST_DRIFT * steps[0]] = steps[0]  # before a gap
    within = np.arange(len(nanoseconds)) - np.repeat(first, counts)
    offsets = within * np.repeat(np.append(spacing, spacing[-1]), counts)
    return np.asarray((np.repeat(nanoseconds[first], counts) + offsets) / 1e9)


FORMAT = Format(open=_open)
