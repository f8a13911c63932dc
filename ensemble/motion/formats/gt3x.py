"""ActiGraph's .gt3x: a zip with facts and a log of records, which pygt3x decodes one at a time."""

import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion import content
from ensemble.motion.arrays import array_source
from ensemble.motion.content import Content
from ensemble.motion.formats.archive import Archive
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.times import DAY_S

_MOST_DAYS = 120
_TICKS_IN_S, _TICKS_TO_1970 = 10**7, 621_355_968 * 10**9
_OLD_COUNTS_IN_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0}
"""By the start of a serial number, for firmware that states no scale. Later models have 256."""
_RECORD_START = b"\x1e"
_EVENT, _FALLS_ASLEEP, _WAKES = 3, b"\x08", b"\x09"
_PART_ROWS, _HELD_S = 30_000, 300
_TWO_SAMPLES = 9
"""In bytes, in the oldest files."""


@dataclass(frozen=True)
class _Facts:
    hz: int
    start_s: float
    end_s: float
    in_g: Callable[[Floats], Floats]


def open_gt3x(archive: Archive) -> Source | None:
    """The raw samples, if the zip is a .gt3x."""
    if not archive.has("info.txt") or not (archive.has("log.bin") or archive.has("activity.bin")):
        return None
    facts = _read_facts(archive)
    seconds = facts.end_s - facts.start_s
    if seconds > _MOST_DAYS * DAY_S:
        raise EnsembleError(
            f"{archive.name}: it spans over {_MOST_DAYS} days.",
            cure="Split it.",
            code=Code.TOO_LARGE,
        )
    if archive.limit <= content.LARGEST and seconds * facts.hz > content.MOST_SAMPLES:
        raise content.too_many_samples(archive.name)
    if archive.has("log.bin"):
        log = archive.member("log.bin")
        return array_source(archive.name, "ActiGraph", "g", lambda: _gathered(_rows(log, facts)))
    packed = archive.member("activity.bin")
    return array_source(archive.name, "ActiGraph", "g", lambda: _oldest_rows(packed, facts))


def _read_facts(archive: Archive) -> _Facts:
    text = archive.member("info.txt").whole().decode("utf-8-sig", "replace")
    facts = dict(re.findall(r"^([\w ]+): *(.*?)\s*$", text, re.MULTILINE))
    try:
        hz = int(facts["Sample Rate"])
        usual = _OLD_COUNTS_IN_G.get(facts.get("Serial Number", "")[:3], 256.0)
        counts = float(facts.get("Acceleration Scale", "0").replace(",", ".")) or usual
        start, end = (
            (int(facts.get(name, 0)) - _TICKS_TO_1970) / _TICKS_IN_S
            for name in ("Start Date", "Last Sample Time")
        )
        if not 1 <= hz <= 1000:
            raise ValueError("No ActiGraph has this rate.")
        in_g = _own_calibration(archive, hz) or (lambda raw: raw / counts)
    except (KeyError, ValueError, TypeError, AttributeError, OverflowError) as error:
        raise EnsembleError(
            f"{archive.name}: the facts in this ActiGraph file are damaged.",
            cure="Download it again.",
            code=Code.DAMAGED,
        ) from error
    return _Facts(hz, start, end if start > 0 else start, in_g)


def _own_calibration(archive: Archive, hz: int) -> Callable[[Floats], Floats] | None:
    """Some models leave their samples uncalibrated, and keep the calibration beside them."""
    from pygt3x.calibration import CalibrationV2Service

    if not archive.has("calibration.json"):
        return None
    stated = json.loads(archive.member("calibration.json").whole())
    if stated.get("isCalibrated", True):
        return None
    service = CalibrationV2Service(stated, hz)
    return lambda raw: np.asarray(service.calibrate_samples(raw))


def _rows(log: Content, facts: _Facts) -> Iterator[Floats]:
    """A device that lies still may sleep. As in ActiLife, its last sample then stands until it wakes."""
    from pygt3x import activity_payload as payloads

    decoders = {
        0x00: payloads.read_activity1_payload,
        0x1A: payloads.read_activity2_payload,
        0x1B: payloads.read_activity3_payload,
    }
    last, asleep = None, False
    for kind, second, payload in _records(log):
        if asleep and last is not None and 0 < second - last[0] < _MOST_DAYS * DAY_S:
            for rows in _held(last, second, facts.hz):
                yield rows
                last = rows[-1]
        if kind == _EVENT and payload in (_FALLS_ASLEEP, _WAKES):
            asleep = payload == _FALLS_ASLEEP
        elif kind in decoders and len(payload) > 1:
            try:
                rows = decoders[kind](payload, second, facts.hz)[:, :4]
            except ValueError:
                continue
            rows[:, 1:] = facts.in_g(rows[:, 1:])
            last, asleep = rows[-1] if len(rows) else last, False
            yield rows


def _held(last: Floats, until_s: int, hz: int) -> Iterator[Floats]:
    """A sample again and again, from the next whole second up to this one."""
    for start in range(int(last[0]) + 1, until_s, _HELD_S):
        t = start + np.arange(min(until_s - start, _HELD_S) * hz) / hz
        yield np.column_stack([t, np.tile(last[1:], (len(t), 1))])


def _records(log: Content) -> Iterator[tuple[int, int, bytes]]:
    """Each sound record's kind, second and payload. Padding and damage between them are passed over."""
    from pygt3x.reader import LogReader

    held = b""
    for chunk, last in log.chunks(lines=False):
        data = held + chunk
        file = io.BytesIO(data)
        reader = LogReader(file)
        start = data.find(_RECORD_START)
        while start >= 0:
            file.seek(start)
            record = reader.read_event()
            if record is None and not last:
                break
            sound = record is not None and record.is_checksum_valid
            if sound:
                yield record.header.event_type, record.header.timestamp, record.payload
            start = data.find(_RECORD_START, file.tell() if sound else start + 1)
        held = data[start:] if start >= 0 else b""


def _gathered(runs: Iterator[Floats]) -> Iterator[Floats]:
    """The same rows, in parts that are long enough to be worth handling."""
    waiting, count = [], 0
    for rows in runs:
        waiting.append(rows)
        count += len(rows)
        if count >= _PART_ROWS:
            yield np.concatenate(waiting)
            waiting, count = [], 0
    if waiting:
        yield np.concatenate(waiting)


def _oldest_rows(packed: Content, facts: _Facts) -> Iterator[Floats]:
    """Before firmware 3 there was no log, only samples from the start on."""
    from pygt3x.activity_payload import read_nhanes_payload

    held, count = b"", 0
    for chunk, _ in packed.chunks(lines=False):
        held += chunk
        whole = len(held) - len(held) % _TWO_SAMPLES
        rows = read_nhanes_payload(io.BytesIO(held[:whole]), 0, facts.hz)[:, :4]
        rows[:, 0] += facts.start_s + count / facts.hz
        held, count = held[whole:], count + len(rows)
        yield rows
