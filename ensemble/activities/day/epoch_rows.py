"""The times and figures of a table of epochs or events, read a piece at a time."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from ensemble.activities.day.days import EPOCH_S
from ensemble.activities.day.remarks import Remark
from ensemble.activities.day.tally import MOST_DAYS
from ensemble.activities.day.wallclock import on_the_wall
from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import find_column, find_time
from ensemble.motion.formats import actigraph
from ensemble.motion.options import ReadOptions
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import DAY_S, Counted, Times, Timing, column_timing

MOST_ROWS = MOST_DAYS * DAY_S
_FITABASE_TIME = "activity(minute|hour|day|date)"
_OTHER_TIMES = (_FITABASE_TIME, "start(time|date)?", "date|day|minute")
_WHOSE = "id|eid|(participant|subject|person|patient|user)(id)?"


@dataclass(frozen=True, eq=False)
class EpochRows:
    """The rows that have a time."""

    seconds: Floats
    """On the file's own clock, which may be UTC."""
    wall: Floats
    figures: Floats
    dated: bool
    notes: list[Remark]

    def steps_s(self) -> Floats:
        """The steps between the different times."""
        steps = np.diff(np.unique(self.seconds.round(3)))
        return steps if len(steps) else np.array([float(EPOCH_S)])


def read_rows(
    source: Source,
    wanted: Wanted,
    figures_of: Callable[[Table], Floats],
    options: ReadOptions,
    zone: tzinfo | None,
) -> EpochRows:
    """The rows of one wearer, with the figures that `figures_of` makes of the `wanted` columns."""
    name = source.head.name
    timing = _timing(source, options)
    whose = _Whose(source, options.part)
    parts = []
    days: set[float] = set()
    count, dated = 0, False
    for table in source.tables(wanted | timing.wanted | whose.wanted):
        times = timing.read(table)
        if "ActiGraph" in source.head.preamble and times.offsets is not None:
            # ActiLife writes the wearer's own time, and then a Z.
            times = Times(times.seconds + times.offsets, "local", None, times.date_doubtful)
        dated = dated or bool(times.calendar)
        wall = on_the_wall(times, zone, name)
        kept = np.isfinite(wall) & whose.own(table)
        parts.append((times.seconds[kept], wall[kept], figures_of(table)[kept]))
        days.update(np.unique(wall[kept] // DAY_S).tolist())
        count += len(table)
        if len(days) > MOST_DAYS:
            raise EnsembleError(
                f"{name}: it spans over {MOST_DAYS} days.", cure="Split it.", code=Code.TOO_LARGE
            )
        if count > MOST_ROWS:
            raise EnsembleError(
                f"{name}: it has over {MOST_ROWS:,} rows.", cure="Split it.", code=Code.TOO_LARGE
            )
    if not days:
        raise EnsembleError(
            f"{name}: none of its rows has a time.",
            cure="Check its time column.",
            code=Code.UNCLEAR,
        )
    seconds, wall, figures = map(np.concatenate, zip(*parts, strict=True))
    return EpochRows(seconds, wall, figures, dated, whose.notes)


class _Whose:
    """Keeps to one person, and to one of the devices that counted their steps side by side."""

    def __init__(self, source: Source, part: str | None) -> None:
        head = source.head
        device = find_column(head, "datasource")
        self._column = find_column(head, _WHOSE) if device is None else device
        self._chosen: str | None = None
        self.wanted = Wanted()
        self.notes: list[Remark] = []
        if self._column is None:
            return
        self.wanted = Wanted(texts=(self._column,))
        if len(set(head.texts(self._column))) > len(head) / 2:
            return  # It numbers the rows.
        rows: Counter[str] = Counter()
        for table in source.tables(self.wanted):
            rows.update(filter(None, table.texts(self._column)))
            if rows.total() > MOST_ROWS:
                raise EnsembleError(
                    f"{head.name}: it has over {MOST_ROWS:,} rows.",
                    cure="Split it.",
                    code=Code.TOO_LARGE,
                )
        if len(rows) < 2:
            return
        if part in rows:
            self._chosen = part
        elif part or device is None:
            raise EnsembleError(
                f"{head.name}: its column {head.header[self._column]!r} tells {len(rows)} wearers "
                "or devices apart.",
                cure="Export one of them at a time.",
                terminal_cure="Give one of its values with --part.",
                code=Code.UNCLEAR,
            )
        else:
            self._chosen = rows.most_common(1)[0][0]
            text = f"The file has {len(rows)} data sources, and the one with most rows is used."
            self.notes.append(
                Remark("sources", text, terminal_text=f"{text} --part names another.")
            )

    def own(self, table: Table) -> np.typing.NDArray[np.bool_]:
        """Which rows to keep."""
        if self._column is None or self._chosen is None:
            return np.ones(len(table), bool)
        return np.array([text == self._chosen for text in table.texts(self._column)])


class _DateAndClock:
    """Times whose date and clock have a column each."""

    def __init__(self, source: Source, columns: tuple[int, int], options: ReadOptions) -> None:
        self.wanted = Wanted(texts=columns)
        self._columns = columns
        self._form = replace(source.head, header=["time"])

        def rest(_: Wanted | None) -> Iterator[Table]:
            return map(self._joined, source.rest(self.wanted))

        self._timing = column_timing(Source(self._joined(source.head), rest), 0, options, slow=True)

    def read(self, table: Table) -> Times:
        """The times of the next rows."""
        return self._timing.read(self._joined(table))

    def _joined(self, table: Table) -> Table:
        cells = zip(*map(table.texts, self._columns), strict=True)
        rows = [[f"{date} {clock}" if date and clock else ""] for date, clock in cells]
        return Table(self._form.name, self._form.header, rows, table.lines, self._form.preamble)


def _timing(source: Source, options: ReadOptions) -> Timing:
    """A row's own time beats the start that a header states."""
    head = source.head
    column = find_time(head)
    if column is None:
        column = find_column(head, *_OTHER_TIMES)
    date = find_column(head, "date|day|datum")
    first = head.texts(column)[0] if column is not None and len(head) else ""
    only_clock = re.fullmatch(r"[\d:.]+:[\d.]+( ?[AP]M)?", first, re.IGNORECASE)
    if only_clock and column is not None and date is not None and _is_date(head.texts(date)[0]):
        return _DateAndClock(source, (date, column), options)
    step_s, start = actigraph.epoch_s(head), actigraph.start_s(head, options)
    if step_s and start and not (_is_date(first) and ":" in first):
        return Counted(1 / step_s, start)
    if column is None:
        raise EnsembleError(
            f"{head.name}: it has no time column.",
            cure="Name that column 'time'.",
            code=Code.UNCLEAR,
        )
    if find_column(head, "activitycode.*|eventtype") is not None and re.match(
        r"[3-6]\d{4}\b", first
    ):
        # activPAL counts days as spreadsheets do, however far apart its events are.
        options = replace(options, time_unit=options.time_unit or "days")
    timing = column_timing(source, column, options, slow=True)
    if column == find_column(head, _FITABASE_TIME) and _is_doubtful(source, column, options):
        return column_timing(source, column, replace(options, date_order="mdy"), slow=True)
    return timing


def _is_date(text: str) -> bool:
    return bool(re.match(r"\d+[-/. ]\w+[-/. ]\d+", text))


def _is_doubtful(source: Source, column: int, options: ReadOptions) -> bool:
    return column_timing(source, column, options, slow=True).read(source.head).date_doubtful
