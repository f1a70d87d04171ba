"""A table in which each row names two nodes."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...errors import InputError, nearest, quoted, warn
from .cells import Misfit, Row, Table, whole_number
from .remarks import CELL_ERROR

_NO_COLUMN = -1


@dataclass
class Listing:
    table: Table
    header: list[str] | None
    source: int
    target: int
    rows: list[Row]
    skipped: list[str] = field(default_factory=list)  # warnings, for if this reading is taken
    doubt: Misfit | None = None  # and an error
    is_named: bool = False  # the header or the user says which columns are the ends

    def other_columns(self) -> list[int]:
        ends = (self.source, self.target)
        return [
            c for c in range(self.width) if c not in ends and any(r.cells[c] for r in self.rows)
        ]

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0].cells)

    def title(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def name_of(self, column: int) -> str:
        return quoted(self.title(column)) if self.title(column) else f"column {column + 1}"

    def column(self, column: int) -> list[str]:
        if column not in self._columns:
            self._columns[column] = [row.cells[column] for row in self.rows]
        return self._columns[column]

    @cached_property
    def _columns(self) -> dict[int, list[str]]:
        return {}

    def is_called(self, column: int, wanted: str) -> bool:
        words = str(wanted).casefold().split()
        return words in ([str(column + 1)], self.title(column).casefold().split())

    def column_called(self, wanted: str) -> int | None:
        """By its name or its number, or None for "none"."""
        for column in self.other_columns():
            if self.is_called(column, wanted):
                return column
        if wanted == "none":
            return None
        unknown = f"no column {quoted(wanted)}{nearest(wanted, self.header or ())}"
        raise InputError(unknown, self.table.file)

    def ends(self, row: Row) -> tuple[str, str]:
        ends = row.cells[self.source], row.cells[self.target]
        for end, name in zip(("source", "target"), ends, strict=True):
            if not name:
                raise InputError(f"this row has no {end}", self.table.file, row.line)
            if name[0] == "#" and CELL_ERROR.match(name):
                raise InputError(f"this row has no {end}, but {name}", self.table.file, row.line)
        return ends

    @cached_property
    def names(self) -> set[str]:
        return {*self.column(self.source), *self.column(self.target)}

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        return [(row.cells[self.source], row.cells[self.target]) for row in self.rows]

    @property
    def loops(self) -> int:
        return sum(source == target for source, target in self.pairs)

    def between(self, source: int, target: int) -> "Listing | None":
        """The same rows with other ends, if they have such columns."""
        if max(source, target) >= self.width:
            return None
        return replace(self, source=source, target=target, skipped=[*self.skipped])

    def take(self) -> None:
        """Say what it costs to read the table this way."""
        if self.doubt:
            raise self.doubt
        for message in self.skipped:
            warn(message, self.table.file)


def under_header(table: Table, index: int | None) -> Listing:
    """A table whose rows name no two ends. Its header is the row of this index, if it has one."""
    if index is None:
        return Listing(table, None, _NO_COLUMN, _NO_COLUMN, table.rows)
    return Listing(table, table.rows[index].cells, _NO_COLUMN, _NO_COLUMN, table.rows[index + 1 :])


def counts_up(cells: Iterable[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = list(map(whole_number, cells))
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def number_range(names: Iterable[str]) -> range | None:
    """The range that the names fill, if they are the numbers from 0 or 1 with no gap."""
    numbers = set(map(whole_number, names))
    spans = (range(first, first + len(numbers)) for first in (0, 1))
    return next((span for span in spans if numbers == set(span)), None)
