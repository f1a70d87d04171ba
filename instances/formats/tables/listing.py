"""Tables in which each row names two nodes: where their header, their ends and their counts are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...errors import InputError, counted, nearest, quoted, warn
from ..layouts.choice import Misfit
from .cells import Row, Table, filled, looks_numeric, whole_number
from .headers import HEADER_WITHIN, end_columns, names_a_total
from .remarks import CELL_ERROR

_NO_COLUMN = -1
_CONNECTORS = ("-", "--", "->", "<->", "→", "↔", "–", "=>", ":")
_COUNT_WORDS = re.compile(
    r"(?i)(#|num(ber)?|no|of|nodes?|vertices|links?|edges?|arcs?|demands?|requests?|[\s_.:=])+"
)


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
        width = len(self.header or self.rows[0].cells)
        return [c for c in range(width) if c not in ends and any(r.cells[c] for r in self.rows)]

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
        source, target = row.cells[self.source], row.cells[self.target]
        for end, name in (("source", source), ("target", target)):
            if not name or (name[0] == "#" and CELL_ERROR.match(name)):
                fault = f"this row has no {end}" + f", but {name}" * bool(name)
                raise InputError(fault, self.table.file, row.line)
        return source, target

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
        if max(source, target) >= len(self.header or self.rows[0].cells):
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


def find_listing(
    table: Table, ends: str | None = None, header: bool | None = None, is_data: bool | None = None
) -> Listing | None:
    """Its ends are those that the user or a header names, or else the first two columns.

    `is_data` says whether its first row names known nodes, if any are known.
    """
    wanted = [end.strip().casefold() for end in ends.split(",")] if ends else []
    titles = {end for end in wanted if not end.isdecimal()}
    listing = _under_header(table, titles, bool(ends)) or _without_names(table, header, is_data)
    if not (listing and ends):
        return listing
    keys = [title.casefold() for title in listing.header or ()]
    width = len(table.rows[0].cells)
    column = dict(zip(keys, range(width), strict=False)) | {str(c + 1): c for c in range(width)}
    for unknown in (end for end in wanted if end not in column or keys.count(end) > 1):
        fault = f"no single column is {quoted(unknown)}{nearest(unknown, table.rows[0].cells)}"
        raise InputError(fault, table.file)
    source, target = (column[end] for end in wanted)
    if source == target or not (chosen := listing.between(source, target)):
        raise InputError(f"the ends {quoted(ends)} are not two of its columns", table.file)
    return replace(chosen, is_named=True)


def _under_header(table: Table, titles: set[str], has_ends: bool) -> Listing | None:
    """The listing, if a row near the top has these titles, or else names that we know."""
    for index, (line, cells) in enumerate(table.rows[:HEADER_WITHIN]):
        has_titles = titles and titles <= {cell.casefold() for cell in cells} and len(cells) > 1
        if not (columns := ([0], [1]) if has_titles else None if titles else end_columns(cells)):
            continue
        (source, *_), (target, *_) = columns
        rows = [row for row in table.rows[index + 1 :] if row.cells != cells]
        if not rows and index > 1:
            continue  # a legend below the table
        is_wider = rows and not any(row.cells[-1] for row in rows)
        if table.delimiter == " " and is_wider and max(source, target) > 1:
            continue  # its names have spaces, so they do not stand above their columns
        listing = Listing(table, cells, source, target, rows, is_named=True)
        above = table.rows[:index]
        names = (cells[source], cells[target])
        known = listing.names.union(*((row.cells[source], row.cells[target]) for row in above))
        is_repeated = len(names[0]) > 2 and names[0] in known and names in listing.pairs
        if known.intersection(names) and not (titles or is_repeated):
            continue  # nodes that happen to be called "s" and "t", or "Node 1" and "Node 2"
        if len(columns[0] + columns[1]) > 2 and not has_ends:
            listed = ", ".join(repr(cells[column]) for column in sorted(columns[0] + columns[1]))
            fault = f"{listed} could all be an end; name two with --ends, or with --demands-ends"
            raise InputError(fault, table.file, line)
        if skipped := sum(bool(row.cells[source] and row.cells[target]) for row in above):
            listing.skipped.append(f"skipped {counted(skipped, 'row')} above line {line}")
        if repeats := len(table.rows) - index - 1 - len(rows):
            listing.skipped.append(f"skipped {counted(repeats, 'repeat')} of the header")
        has_totals = rows and not rows[-1].cells[target] and names_a_total(filled(rows[-1])[0])
        return replace(listing, rows=rows[:-1] if has_totals else rows)
    return None


def _without_names(table: Table, header: bool | None, is_data: bool | None) -> Listing | None:
    """Below any title, and any header whose names we do not know."""
    if (start := _title_rows(table.rows)) == len(table.rows):
        return None
    rows = table.part(table.rows[start:]).rows if start else table.rows
    if len(rows[0].cells) > 2 and all(row.cells[1] in _CONNECTORS for row in rows):
        rows = [Row(line, [cells[0], *cells[2:]]) for line, cells in rows]
    (line, first) = rows[0]
    later = rows[1:]
    skipped = [f"skipped {counted(start, 'title row')}"] * bool(start)
    if is_data is None:
        words = {cell for cell in first if cell and not looks_numeric(cell)}
        recurs = any(not words.isdisjoint(row.cells) for row in later)
        is_data = recurs or sum(map(looks_numeric, first[:3])) > 1
    # Text at the top of a column of numbers is a title, whatever else it may be.
    columns = zip(first, *(row.cells for row in later[:3]), strict=True)
    has_title = any(title and all(map(looks_numeric, below)) for title, *below in columns)
    has_title = has_title and len(later) > 1 and not any(map(looks_numeric, first))
    if header is False or (is_data and not has_title):
        return Listing(table, None, 0, 1, rows, skipped)
    listing = Listing(table, first, 0, 1, later, skipped)
    if is_data and not header:
        skipped.append(f"read line {line} as a header; if it is not, pass --no-header")
    elif not (header or has_title):
        doubt = f"cannot tell whether {quoted(', '.join(first))} is a header or data"
        listing.doubt = Misfit(f"{doubt}; pass --header or --no-header", table.file, line)
    return listing


def _title_rows(rows: list[Row]) -> int:
    """A title is one cell of text, or any words above rows of numbers of another width."""
    last = filled(rows[-1])
    is_numbers = len(last) > 1 and all(map(looks_numeric, last))
    for index, row in enumerate(rows):
        words = filled(row)
        is_prose = is_numbers and len(words) != len(last) and not any(map(looks_numeric, words[:2]))
        if not (is_prose or (len(words) == 1 and not looks_numeric(words[0]))):
            return index if len(words) > 1 or any(len(filled(r)) > 1 for r in rows) else len(rows)
    return len(rows)


def leading_counts(table: Table) -> list[tuple[list[int], int]]:
    """Ways to take counts off the top: (the numbers, the index of the first row after them)."""
    ways: list[tuple[list[int], int]] = []
    numbers: list[int] = []
    for index, row in enumerate(table.rows[:6]):
        words = re.split(r"[\s:=]+", " ".join(filled(row)))
        own = [number for word in words if (number := whole_number(word)) is not None]
        text = " ".join(word for word in words if whole_number(word) is None)
        if own and not (numbers and len(own) > 1) and (not text or _COUNT_WORDS.fullmatch(text)):
            numbers = numbers + own
            ways.append((numbers, index + 1))
            if len(own) > 1 or len(numbers) > 2:
                break
        elif numbers and len(filled(row)) == 1:  # a name below the counts
            ways.append((numbers, index + 1))
        elif numbers or (own and len(words) < 3) or len(filled(row)) == len(filled(table.rows[-1])):
            break
    return [(numbers, start) for numbers, start in ways if len(numbers) <= 4]


def below_counts(table: Table, rows: list[Row], ends: str | None = None) -> Listing | None:
    """The listing in these rows, whose first is no header unless its names show it."""
    is_wide = any(len(filled(row)) > 1 for row in rows[:1])
    listing = find_listing(table.part(rows), ends, is_data=True) if is_wide else None
    return listing if listing and len(listing.rows) >= max(1, len(rows) - 2) else None
