"""Rows of cells, from delimited text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ...errors import InputError, quoted, warn
from ...limits import MAX_NODES, check_size
from ..text.decoding import lines_of
from .headers import HEADER_WITHIN, end_columns
from .remarks import CELL_ERROR, Remarks

_MOST_CELLS = 50_000_000
_MOST_COLUMNS = MAX_NODES + 100
_MOST_SHARED = 100_000  # distinct texts that are kept once, however often they occur
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,'\u2019\s]*([eE][+-]?\d+)?")
_SPACED_NUMBERS = re.compile(r"-?[\d.]+(\s+-?[\d.]+)+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})+(\.\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    """`rows` have equal width, and no row or column of them is empty."""

    file: object
    format: str
    rows: list[Row]
    delimiter: str | None = None
    is_hidden: bool = False
    written: list[Row] = field(default_factory=list)  # before that tidying, if it may be a matrix

    def __post_init__(self) -> None:
        widths = {len(row.cells) for row in self.rows}
        if len(self.rows) <= _MOST_COLUMNS:
            self.written = [row for row in self.rows if len(row.cells) > 1 or any(row.cells)]
        self.rows = [row for row in self.rows if any(row.cells)]
        if not self.rows:
            raise InputError("the table is empty", self.file)
        width = max(widths)
        check_size(width * len(self.rows), _MOST_CELLS, "cells", self.file)
        if len(widths) > 1:
            self.rows = [Row(n, cells + [""] * (width - len(cells))) for n, cells in self.rows]
        used = [column for column in range(width) if any(row.cells[column] for row in self.rows)]
        if len(used) < width:
            self.rows = [Row(line, [cells[column] for column in used]) for line, cells in self.rows]

    def part(self, rows: list[Row]) -> "Table":
        return Table(self.file, self.format, rows, self.delimiter)


def looks_numeric(cell: str) -> bool:
    return cell.isdecimal() or bool(_NUMERIC.fullmatch(cell))


def whole_number(cell: str) -> int | None:
    """Also as NumPy writes one: 3.000e+00."""
    if cell.isascii() and cell.isdigit():
        return int(cell) if len(cell) < 19 else None
    is_float = re.fullmatch(r"[0-9]{1,15}\.0{0,2}|[0-9]\.[0-9]+[eE]\+0[0-9]", cell)
    return int(float(cell)) if is_float and float(cell).is_integer() else None


def filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def parse_delimited(text: str, file: object, most_rows: int) -> Table:
    if text.count("\n") > most_rows + HEADER_WITHIN:
        beyond = islice(re.finditer(r"\w[^\n]*", text), most_rows + HEADER_WITHIN, None)
        if next(beyond, None):
            raise InputError(f"the table has more than the limit of {most_rows:,} rows", file)
    text, comments = _without_comments(text)
    if hint := re.match(r'"?sep=([^\n"])"?[^\n]*', text):  # Excel's own mark
        delimiter = hint[1]
        text = text[hint.end() :]
    else:
        delimiter = _find_delimiter(text)
    if delimiter != " ":
        check_size(text.count(delimiter), _MOST_CELLS, "cells", file)
    rows = list(_split(text, delimiter, file))
    if re.search(r"[#%]|//", text):
        rows = _without_remarks(rows, delimiter, text)
    if delimiter != " ":
        rows = _with_spaces_split(rows, delimiter)
    if comments:
        rows = sorted(rows + list(_not_comments(comments, rows, delimiter, file)))
    name = {"\t": "TSV", " ": "space-separated"}.get(delimiter, "CSV")
    return Table(file, name, rows, delimiter)


def _without_comments(text: str) -> tuple[str, list[tuple[int, str]]]:
    """The text with its comment lines blank, and those lines with their numbers."""
    if "/*" in text:
        text = re.sub(r"(?ms)^[ \t]*/\*.*?(\*/|\Z)", lambda m: "\n" * m[0].count("\n"), text)
    marks = [mark for mark in ("#", "%", "//", "!") if mark in text]
    if re.match(r"\s*;", text) and not re.search(r"(?m)^[^;\n]*[^;\s][^;\n]*;", text[:200_000]):
        marks.append(";")  # as it is no separator here
    if not marks:
        return text, []
    comments = []
    line = 1
    position = 0

    def blank(found: re.Match[str]) -> str:
        nonlocal line, position
        line = line + text.count("\n", position, found.start())
        position = found.start()
        comments.append((line, found[0].strip()))
        return ""

    return re.sub(rf"(?m)^[^\S\n]*(?:{'|'.join(marks)}).*", blank, text), comments


def _not_comments(
    comments: list[tuple[int, str]], rows: list[Row], delimiter: str, file: object
) -> Iterator[Row]:
    """Lines that start with a mark, but are the header, or a row whose first name starts with #."""
    if not (data := [row for row in rows if any(row.cells)]):
        return
    has_header = any(end_columns(row.cells) for row in data[:HEADER_WITHIN])
    names = {cell for row in data for cell in row.cells} if delimiter != " " else set()
    is_numbered = len(data) > 1 and all(looks_numeric(row.cells[0]) for row in data[1:])
    headers = []
    for line, text in comments:
        for parting in dict.fromkeys((delimiter, " ", ",")):
            body = text.lstrip("#%/!;").replace("\t", " " if parting == " " else "\t")
            cells = [c.strip() for c in (body.split() if parting == " " else body.split(parting))]
            is_above = line < data[0].line and not has_header
            if is_above and len(cells) == len(data[-1].cells) and end_columns(cells):
                headers.append(Row(line, cells))
        first = text.partition(delimiter)[0].strip()
        if not re.fullmatch(r"#\w[^#]*", first) or delimiter not in text:
            continue
        is_name = first[1:].isdecimal() and names.isdisjoint((first, first[1:]))
        if is_name := is_name and delimiter != " " and not is_numbered:
            warn(f"read {quoted(first)} on line {line} as a name; a comment starts '# '", file)
        if is_name or first in names or CELL_ERROR.fullmatch(first):
            yield from (Row(line, row.cells) for row in _split(text, delimiter, file))
    if headers and len(filled(data[0])) == len(filled(data[-1])):
        yield headers[-1]


def _without_remarks(rows: list[Row], delimiter: str, text: str) -> list[Row]:
    remarks = Remarks([row.cells for row in rows], delimiter, text)
    return [Row(line, remarks.cut_off(cells)) for line, cells in rows]


def _with_spaces_split(rows: list[Row], delimiter: str) -> list[Row]:
    """Files of numbers mix their separators: a line of counts with spaces, then rows with tabs."""
    top = rows[:HEADER_WITHIN]
    if any(end_columns(row.cells) for row in top):
        return rows
    extent = len(rows) if delimiter == "\t" and len(rows) < 200_000 else len(top)

    def split(row: Row) -> Row:
        spaced = (i for i, c in enumerate(row.cells) if " " in c and _SPACED_NUMBERS.fullmatch(c))
        is_mixed = any(i < 2 or not _THOUSANDS.fullmatch(row.cells[i]) for i in spaced)
        if is_mixed and (delimiter == "\t" or not any(row.cells[1:])):
            return Row(row.line, " ".join(row.cells).split())
        return row

    return [*map(split, rows[:extent]), *rows[extent:]]


def _split(text: str, delimiter: str, file: object) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    # Padding after a closing quote is ordinary, but a strict reader would refuse it.
    padding = "[ ]+" if delimiter == "\t" else "[ \t]+"
    if '"' in text and delimiter != " ":
        text = re.sub(f'(?m)"{padding}(?={re.escape(delimiter)}|$)', '"', text)

    def checked(line: str) -> str:
        if len(line) > _MOST_COLUMNS:
            columns = line.count(delimiter) if delimiter != " " else len(line.split(None, 10**5))
            check_size(columns, _MOST_COLUMNS, "columns", file)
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


def _find_delimiter(text: str) -> str:
    """The one that shows a header, or else gives the most rows the same number of cells."""
    sample = [line for line in text[:200_000].split("\n") if line.strip()][:100]
    sample[1:] = (re.sub(r"\s(#|//|%)\s.*", "", line) for line in sample[1:])

    def merit(delimiter: str) -> tuple[bool, int]:
        lines = [line.replace("\t", " ").strip() for line in sample] if delimiter == " " else sample
        try:
            split = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return False, 0
        widths = Counter(len(cells) for cells in split if len(cells) > 1)
        named = any(end_columns(cells) for cells in split[:HEADER_WITHIN])
        most = max(widths.values(), default=0) if delimiter == " " else widths.total()
        return named and widths.total() > min(1, len(split) - 1), most

    # In this order, since a decimal comma splits rows as evenly as the semicolon beside it.
    best = max("\t;,|", key=merit)
    if best == "," and not merit(best)[0] and all(map(_has_decimal_commas_only, sample)):
        return " "
    return best if merit(best)[0] or merit(best)[1] * 2 > merit(" ")[1] else " "


def _has_decimal_commas_only(line: str) -> bool:
    words = line.split()
    are_numbers = all(re.fullmatch(r"[^,]+|[\d.]+,\d+", word) for word in words)
    return "," not in line or (len(words) > 2 and are_numbers)
