"""Tables in which each row names two nodes: where their header, their ends and their counts are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...errors import InputError, counted, nearest, quoted, warn
from .cells import Row, Table, filled, looks_numeric, whole_number
from .choice import Misfit
from .headers import HEADER_WITHIN, end_columns, names_a_total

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

    def other_columns(self) -> list[int]:
        ends, width = (self.source, self.target), len(self.header or self.rows[0].cells)
        return [c for c in range(width) if c not in ends and any(r.cells[c] for r in self.rows)]

    def title(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def name_of(self, column: int) -> str:
        return quoted(self.title(column)) if self.title(column) else f"column {column + 1}"

    def column(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def column_called(self, wanted: str) -> int | None:
        """By its name or its number, or None for "none"."""
        for column in self.other_columns():
            if str(wanted).casefold() in (str(column + 1), self.title(column).casefold()):
                return column
        if wanted == "none":
            return None
        raise InputError(
            f"no column {quoted(wanted)}{nearest(wanted, self.header or ())}", self.table.file
        )

    def ends(self, row: Row) -> tuple[str, str]:
        source, target = row.cells[self.source], row.cells[self.target]
        if not source or not target:
            missing = "target" if source else "source"
            raise InputError(f"this row has no {missing}", self.table.file, row.line)
        return source, target

    @cached_property
    def names(self) -> set[str]:
        return {*self.column(self.source), *self.column(self.target)}

    def has_loops(self) -> bool:
        return any(row.cells[self.source] == row.cells[self.target] for row in self.rows)

    def after_ids(self) -> "Listing | None":
        """The reading in which the first column only numbers the rows, if it can do that."""
        ids = self.column(0)
        if len(self.rows[0].cells) < 3 or len(ids) < 2 or len(set(ids)) < len(ids):
            return None
        if all(map(looks_numeric, ids)) and not counts_up(ids):
            return None
        return replace(self, source=1, target=2)

    def warn_of_skipped(self) -> None:
        for message in self.skipped:
            warn(message, self.table.file)


def counts_up(cells: Iterable[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = list(map(whole_number, cells))
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))


def number_range(names: Iterable[str]) -> range | None:
    """The range that the names fill, if they are the numbers from 0 or 1 with no gap."""
    numbers = set(map(whole_number, names))
    spans = (range(first, first + len(numbers)) for first in (0, 1))
    return next((span for span in spans if numbers == set(span)), None)


def named_listing(table: Table) -> Listing | None:
    """The listing, if a row near the top names its source and target columns."""
    for index, (line, cells) in enumerate(table.rows[:HEADER_WITHIN]):
        if (columns := end_columns(cells)) is None:
            continue
        source, target = columns[0][0], columns[1][0]
        rows = [row for row in table.rows[index + 1 :] if row.cells != cells]
        names = {cells[source], cells[target]}
        others = (*table.rows[:index], *rows)
        again = next(
            (r for r in others if r.cells[source] in names or r.cells[target] in names), None
        )
        if again and len(cells[source]) > 2 and again.cells[: target + 1] == cells[: target + 1]:
            raise InputError(
                "a second table starts here; give each its own file", table.file, again.line
            )
        if again:
            continue  # nodes that happen to be called "s" and "t", or "Node 1" and "Node 2"
        if len(columns[0]) + len(columns[1]) > 2:
            listed = ", ".join(repr(cells[column]) for column in sorted(columns[0] + columns[1]))
            message = f"the columns {listed} could all name an end; rename those that do not"
            raise InputError(message, table.file, line)
        listing = Listing(table, cells, source, target, rows)
        if above := sum(bool(r.cells[source] and r.cells[target]) for r in table.rows[:index]):
            listing.skipped.append(
                f"skipped {counted(above, 'row')} above the header on line {line}"
            )
        if repeats := len(table.rows) - index - 1 - len(rows):
            listing.skipped.append(f"skipped {counted(repeats, 'repeat')} of the header")
        if rows and not rows[-1].cells[target] and names_a_total(filled(rows[-1])[0]):
            rows.pop()
        return listing
    return None


def plain_listing(table: Table, is_data: bool | None, header: bool | None) -> Listing | None:
    """The listing whose first two columns are the ends, below any title.

    `is_data` says whether its first row names known nodes, if any are known.
    """
    start = _title_rows(table.rows)
    if start == len(table.rows):
        return None
    rows = table.part(table.rows[start:]).rows if start else table.rows
    if len(rows[0].cells) > 2 and all(row.cells[1] in _CONNECTORS for row in rows):
        rows = [Row(line, [cells[0], *cells[2:]]) for line, cells in rows]
    listing = Listing(table, None, 0, 1, rows)
    if start:
        listing.skipped.append(f"skipped {counted(start, 'title row')}")
    first, later = rows[0].cells, rows[1:]
    if is_data is None:
        is_data = all(map(looks_numeric, first[:2])) or any(
            cell in first[:2] for row in later for cell in row.cells[:2]
        )
    # Text at the top of a column of numbers is a title, whatever else it may be.
    has_title = (
        len(later) > 1
        and not any(map(looks_numeric, first))
        and any(
            cell and all(looks_numeric(row.cells[column]) for row in later)
            for column, cell in enumerate(first)
        )
    )
    if header is not False and (has_title or (header and not is_data)):
        return replace(listing, header=first, rows=later)
    if header is None and not is_data:
        raise Misfit(
            f"cannot tell whether {', '.join(repr(cell[:30]) for cell in first[:2])} is a header "
            "or data; name the columns source and target, or pass --header or --no-header",
            table.file,
            rows[0].line,
        )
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


def below(table: Table, start: int, end: int | None = None) -> Listing | None:
    """The listing in these rows, which have at most a header that names its ends."""
    if not table.rows[start:end]:
        return None
    part = table.part(table.rows[start:end])
    if len(part.rows[0].cells) < 2:
        return None
    return named_listing(part) or Listing(part, None, 0, 1, part.rows)


def first_uneven_row(listing: Listing) -> Row | None:
    """A row whose numbers, or between spaces whose words, are not where the others have theirs."""
    extra = range(max(listing.source, listing.target), len(listing.rows[0].cells))
    only_numbers = listing.table.delimiter != " " or all(map(looks_numeric, listing.names))
    for column in extra:
        kinds = {
            cell: looks_numeric(cell) if only_numbers and column > listing.target else bool(cell)
            for cell in set(listing.column(column))
        }
        if len(set(kinds.values())) > 1 and (
            listing.table.delimiter == " " or column == listing.target
        ):
            usual = kinds[listing.rows[len(listing.rows) // 2].cells[column]]
            return next(row for row in listing.rows if kinds[row.cells[column]] != usual)
    return None
