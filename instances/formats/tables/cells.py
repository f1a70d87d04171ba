"""Rows of cells, from delimited text, and how their header is found."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...errors import InputError, counted, warn

_SOURCES = "source src from origin orig tail start begin ingress von quelle origem origen"
_TARGETS = "target dst dest destination to head end sink tgt egress nach ziel destino"
_FILLER = r"node|site|city|name|id"
# These name the two ends only together: on its own, "a" or "u" is likely a node.
_END_PAIRS = [
    *((f"{word}1", f"{word}2") for word in ("node", "site", "city", "end", "endpoint")),
    *(
        (f"{word}a", f"{word}{other}")
        for word in ("node", "site", "city", "end", "endpoint")
        for other in "bz"
    ),
    ("aend", "zend"),
    ("aend", "bend"),
    ("de", "para"),
    ("u", "v"),
    ("s", "t"),
    ("s", "d"),
    ("i", "j"),
]
HEADER_WITHIN = 30


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    """Rows of equal width, trimmed, without empty rows and columns."""

    file: object
    format: str
    rows: list[Row]
    delimiter: str | None = None

    def __post_init__(self) -> None:
        self.rows = [row for row in self.rows if any(row.cells) and not _is_comment(row)]
        if not self.rows:
            raise InputError("the table is empty", self.file)
        width = max(len(row.cells) for row in self.rows)
        if width * len(self.rows) > 50_000_000:
            raise InputError("the table has more than the limit of 50,000,000 cells", self.file)
        for _, cells in self.rows:
            if len(cells) < width:
                cells.extend([""] * (width - len(cells)))
        used = [column for column in range(width) if any(row.cells[column] for row in self.rows)]
        if len(used) < width:
            self.rows = [Row(line, [cells[column] for column in used]) for line, cells in self.rows]


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])


def parse_delimited(text: str, file: object, most_rows: int) -> Table:
    if text.count("\n") > most_rows + HEADER_WITHIN:
        filled = islice(re.finditer(r"\w[^\n]*", text), most_rows + HEADER_WITHIN, None)
        if next(filled, None):
            raise InputError(f"the table has more than the limit of {most_rows:,} rows", file)
    if hint := re.match(r'"?sep=([^\n"])"?[^\n]*', text):  # Excel's own mark
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = _find_delimiter(text)
    name = {"\t": "TSV", " ": "space-separated text"}.get(delimiter, "CSV")
    return Table(file, name, list(_split(text, delimiter, file)), delimiter)


def _split(text: str, delimiter: str, file: object) -> Iterator[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^[^\S\n]*#.*", "", text.replace("\t", " "))
    # Padding after a closing quote is ordinary, but a strict reader would refuse it.
    padding = "[ ]+" if delimiter == "\t" else "[ \t]+"
    if '"' in text and delimiter != " ":
        text = re.sub(f'(?m)"{padding}(?={re.escape(delimiter)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot split this row ({error}); check its quotes", file, line) from None


def _find_delimiter(text: str) -> str:
    """The one that shows a header, or else gives the most rows the same number of cells."""
    sample = [line for line in text[:200_000].split("\n") if line.strip()][:100]

    def merit(delimiter: str) -> tuple[bool, int]:
        try:
            split = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return False, 0
        widths = Counter(len(cells) for cells in split if sum(bool(c.strip()) for c in cells) > 1)
        named = any(_end_columns(cells) for cells in split[:HEADER_WITHIN])
        return named and widths.total() > min(1, len(split) - 1), max(widths.values(), default=0)

    # In this order, since a decimal comma splits rows as evenly as the semicolon beside it.
    best = max("\t;,|", key=merit)
    return best if merit(best)[0] or merit(best)[1] * 2 > merit(" ")[1] else " "


def header_key(cell: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", cell[:100].casefold())


def _end_columns(cells: list[str]) -> tuple[list[int], list[int]] | None:
    keys = [header_key(cell) for cell in cells]
    bare = [re.sub(_FILLER, "", key) for key in keys]
    sources = [column for column, key in enumerate(bare) if key in _SOURCES.split()]
    targets = [column for column, key in enumerate(bare) if key in _TARGETS.split()]
    if sources and targets:
        return sources, targets
    for first, second in _END_PAIRS:
        if first in keys and second in keys:
            return [keys.index(first)], [keys.index(second)]
    return None


@dataclass
class Listing:
    """A table in which each row names a source and a target."""

    file: object
    header: list[str] | None
    source: int
    target: int
    rows: list[Row]

    def other_columns(self) -> list[int]:
        width = len(self.header or self.rows[0].cells)
        return [
            column
            for column in range(width)
            if column not in (self.source, self.target) and any(r.cells[column] for r in self.rows)
        ]

    def ends(self, row: Row) -> tuple[str, str]:
        source, target = row.cells[self.source], row.cells[self.target]
        if not source or not target:
            missing = "target" if source else "source"
            raise InputError(f"this row has no {missing}", self.file, row.line)
        return source, target


def named_listing(table: Table) -> Listing | None:
    """The listing, if a row near the top names its source and target columns."""
    for index, (line, cells) in enumerate(table.rows[:HEADER_WITHIN]):
        if (columns := _end_columns(cells)) is None:
            continue
        source, target = columns[0][0], columns[1][0]
        rows = [row for row in table.rows[index + 1 :] if row.cells != cells]
        others = (*table.rows[:index], *rows)
        names = {cells[source], cells[target]}
        if any(row.cells[source] in names or row.cells[target] in names for row in others):
            continue  # nodes that happen to be called "s" and "t", or "Node 1" and "Node 2"
        if len(columns[0]) + len(columns[1]) > 2:
            listed = ", ".join(repr(cells[column]) for column in sorted(columns[0] + columns[1]))
            message = f"the columns {listed} could all name an end; rename those that do not"
            raise InputError(message, table.file, line)
        skipped = sum(bool(row.cells[source] and row.cells[target]) for row in table.rows[:index])
        if skipped:
            warn(f"skipped {counted(skipped, 'row')} above the header on line {line}", table.file)
        if repeats := len(table.rows) - index - 1 - len(rows):
            warn(f"skipped {counted(repeats, 'repeat')} of the header", table.file)
        return Listing(table.file, cells, source, target, rows)
    return None


def without_title(table: Table) -> list[Row]:
    """The rows from the first that fills two cells, for a table with no named header."""
    start = next((i for i, row in enumerate(table.rows) if sum(map(bool, row.cells)) > 1), None)
    if start is None:
        raise InputError(
            "the format is not recognised: no row has a source and a target "
            "(docs/formats.md lists what can be read)",
            table.file,
            table.rows[0].line,
        )
    if start:
        warn(f"skipped {counted(start, 'title row')}", table.file)
    return Table(table.file, table.format, table.rows[start:]).rows


def positional_listing(
    table: Table, rows: list[Row], starts_with_data: bool, header: bool | None
) -> Listing:
    """The listing whose first two columns are the ends."""
    if header is None and not starts_with_data:
        first = ", ".join(repr(cell[:30]) for cell in rows[0].cells[:2])
        raise InputError(
            f"cannot tell whether {first} is a header or data; name the columns "
            "source and target, or pass --header or --no-header",
            table.file,
            rows[0].line,
        )
    if header and not starts_with_data:
        return Listing(table.file, rows[0].cells, 0, 1, rows[1:])
    return Listing(table.file, None, 0, 1, rows)
