"""What parts the cells of a text, and the rows that this gives."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...errors import InputError
from ...limits import check_size
from ..text.decoding import lines_of
from .cells import MOST_COLUMNS, Row
from .headers import HEADER_WITHIN, end_columns

_MOST_SHARED = 100_000  # distinct texts that are kept once, however often they occur


_SPACED_NUMBERS = re.compile(r"-?[\d.]+(\s+-?[\d.]+)+")


_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})+(\.\d+)?")


def with_spaces_split(rows: list[Row], delimiter: str) -> list[Row]:
    """Files of numbers mix their separators: a line of counts with spaces, then rows with tabs."""
    top = rows[:HEADER_WITHIN]
    if any(end_columns(row.cells) for row in top):
        return rows
    extent = len(rows) if delimiter == "\t" and len(rows) < 200_000 else len(top)

    def split(row: Row) -> Row:
        is_mixed = any(_holds_several(cell, column) for column, cell in enumerate(row.cells))
        if is_mixed and (delimiter == "\t" or not any(row.cells[1:])):
            return Row(row.line, " ".join(row.cells).split())
        return row

    return [*map(split, rows[:extent]), *rows[extent:]]


def _holds_several(cell: str, column: int) -> bool:
    """Whether it is numbers with spaces between. After the two ends, 1 200 is one number."""
    if " " not in cell or not _SPACED_NUMBERS.fullmatch(cell):
        return False
    return column < 2 or not _THOUSANDS.fullmatch(cell)


def split_rows(text: str, delimiter: str, file: object) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    # Padding after a closing quote is ordinary, but a strict reader would refuse it.
    padding = "[ ]+" if delimiter == "\t" else "[ \t]+"
    if '"' in text and delimiter != " ":
        text = re.sub(f'(?m)"{padding}(?={re.escape(delimiter)}|$)', '"', text)

    def checked(line: str) -> str:
        if len(line) > MOST_COLUMNS:
            columns = line.count(delimiter) if delimiter != " " else len(line.split(None, 10**5))
            check_size(columns, MOST_COLUMNS, "columns", file)
        return line.strip() + "\n" if delimiter == " " else line

    lines = map(checked, lines_of(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    trimmed = _Trimmed()
    try:
        for cells in reader:
            yield Row(line, list(map(trimmed.__getitem__, cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"cannot split this row ({error}); check its quotes", file, line) from None


class _Trimmed(dict[str, str]):
    def __missing__(self, cell: str) -> str:
        return self.setdefault(cell, cell.strip()) if len(self) < _MOST_SHARED else cell.strip()


class _Merit(NamedTuple):
    shows_a_header: bool
    rows_split: int


def find_delimiter(text: str) -> str:
    """The one that shows a header, or else gives the most rows the same number of cells."""
    sample = [line for line in text[:200_000].split("\n") if line.strip()][:100]
    sample[1:] = (re.sub(r"\s(#|//|%)\s.*", "", line) for line in sample[1:])
    # In this order, since a decimal comma splits rows as evenly as the semicolon beside it.
    best = max("\t;,|", key=partial(_merit, sample))
    merit = _merit(sample, best)
    if merit.shows_a_header:
        return best
    if best == "," and all(map(_has_decimal_commas_only, sample)):
        return " "
    return best if 2 * merit.rows_split > _merit(sample, " ").rows_split else " "


def _merit(lines: list[str], delimiter: str) -> _Merit:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return _Merit(False, 0)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    names_ends = any(end_columns(cells) for cells in rows[:HEADER_WITHIN])
    return _Merit(
        shows_a_header=names_ends and widths.total() > min(1, len(rows) - 1),
        rows_split=max(widths.values(), default=0) if delimiter == " " else widths.total(),
    )


def _has_decimal_commas_only(line: str) -> bool:
    words = line.split()
    are_numbers = all(re.fullmatch(r"[^,]+|[\d.]+,\d+", word) for word in words)
    return "," not in line or (len(words) > 2 and are_numbers)
