"""An open file, as a stream of tables that share one header."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import find_column
from ensemble.motion.content import Content, text_blocks
from ensemble.motion.layout import Layout
from ensemble.motion.quick import Wanted, read_quickly
from ensemble.motion.table import Table, parse_table

_DEVICE = "devicename|设备名称"
_ENOUGH_ROWS = 1000


@dataclass(frozen=True)
class Source:
    """A file's rows, with what an export keeps beside them."""

    head: Table
    """The first rows, which settle how all are read."""
    rest: Callable[[Wanted | None], Iterator[Table]] = lambda _: iter(())
    """Goes through the rows after those, as often as it is called."""
    gravity: "Source | None" = None
    gyro: "Source | None" = None
    apple: bool = False
    """Whether the export says that it has Apple's signs."""
    layout: Layout | None = None
    """Where the samples are, if opening the file has settled that."""

    def tables(self, wanted: Wanted | None = None) -> Iterator[Table]:
        """All the rows, some at a time. Naming the `wanted` columns is far quicker."""
        yield self.head
        yield from self.rest(wanted)

    def whole(self) -> Table:
        """All the rows in one table."""
        return Table.join(list(self.tables()))


def text_source(content: Content, encoding: str | None) -> Source:
    """The table in a text file."""
    opening, complete = next(text_blocks(content, encoding))
    head = parse_table(opening, content.name, complete=complete)
    if complete:
        return Source(head)
    opening_lines = opening.count("\n") + 1

    def rest(wanted: Wanted | None) -> Iterator[Table]:
        blocks = text_blocks(content, encoding)
        next(blocks)
        first_line = opening_lines + 1
        for text, last in blocks:
            table: Table | None = None
            lines = range(first_line, first_line + text.count("\n") + 1)
            if wanted and not last:
                table = read_quickly(head, text, lines, wanted)
            if table is None:
                table = head.continued(text.split("\n"), first_line, last=last)
            first_line = lines.stop
            if len(table):
                yield table

    return Source(head, rest)


def one_device(source: Source, part: str | None) -> Source:
    """The rows of the one device in the file, or of the one that `part` names."""
    column = find_column(source.head, _DEVICE)
    if column is None:
        return source
    names = set(source.head.texts(column))
    if part:
        for table in source.rest(Wanted(texts=(column,))):
            names.update(table.texts(column))
    if len(names) < 2:
        return _with_no_other_device(source, column, names)
    chosen = [name for name in names if part and part in name]
    if len(chosen) != 1:
        raise _several_devices(source, names)
    return _rows_of_device(source, column, chosen[0])


def _with_no_other_device(source: Source, column: int, names: set[str]) -> Source:
    def rest(wanted: Wanted | None) -> Iterator[Table]:
        for table in source.rest(wanted and wanted | Wanted(texts=(column,))):
            if others := set(table.texts(column)) - names:
                raise _several_devices(source, names | others)
            yield table

    return replace(source, rest=rest)


def _rows_of_device(source: Source, column: int, name: str) -> Source:
    def own(table: Table) -> Table:
        return table.only([row for row, device in enumerate(table.texts(column)) if device == name])

    # The device may start late, and the head needs enough of its rows to settle their reading.
    opening = []
    for table in source.tables():
        opening.append(own(table))
        if sum(map(len, opening)) >= _ENOUGH_ROWS:
            break

    def rest(wanted: Wanted | None) -> Iterator[Table]:
        for number, table in enumerate(source.tables(wanted and wanted | Wanted(texts=(column,)))):
            if number >= len(opening) and len(rows := own(table)):
                yield rows

    return replace(source, head=Table.join(opening), rest=rest)


def _several_devices(source: Source, names: set[str]) -> EnsembleError:
    listed = ", ".join(sorted(names))[:200]
    return EnsembleError(
        f"{source.head.name}: it holds the devices {listed}.",
        cure="Export one device at a time.",
        terminal_cure="Choose one with --part.",
        code=Code.UNCLEAR,
    )
