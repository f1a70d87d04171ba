"""Whole lines that are comments, and those that only look like one."""

import re
from collections.abc import Iterator

from ...errors import quoted, warn
from .cells import Row, filled, looks_numeric
from .headers import HEADER_WITHIN, end_columns
from .remarks import CELL_ERROR
from .separators import split_rows


def without_comments(text: str) -> tuple[str, list[tuple[int, str]]]:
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
        line += text.count("\n", position, found.start())
        position = found.start()
        comments.append((line, found[0].strip()))
        return ""

    return re.sub(rf"(?m)^[^\S\n]*(?:{'|'.join(marks)}).*", blank, text), comments


def not_comments(
    comments: list[tuple[int, str]], rows: list[Row], delimiter: str, file: object
) -> Iterator[Row]:
    """Lines that start with a mark, but are the header, or a row whose first name starts with #."""
    if data := [row for row in rows if any(row.cells)]:
        yield from _rows_among(comments, data, delimiter, file)
        if header := _header_among(comments, data, delimiter):
            yield header


def _rows_among(
    comments: list[tuple[int, str]], data: list[Row], delimiter: str, file: object
) -> Iterator[Row]:
    is_spaced = delimiter == " "
    names = set() if is_spaced else {cell for row in data for cell in row.cells}
    is_numbered = len(data) > 1 and all(looks_numeric(row.cells[0]) for row in data[1:])
    takes_new_names = not (is_spaced or is_numbered)
    for line, text in comments:
        first = text.partition(delimiter)[0].strip()
        if not re.fullmatch(r"#\w[^#]*", first) or delimiter not in text:
            continue
        if takes_new_names and first[1:].isdecimal() and names.isdisjoint((first, first[1:])):
            warn(f"read {quoted(first)} on line {line} as a name; a comment starts '# '", file)
        elif first not in names and not CELL_ERROR.fullmatch(first):
            continue
        for row in split_rows(text, delimiter, file):
            yield Row(line, row.cells)


def _header_among(comments: list[tuple[int, str]], data: list[Row], delimiter: str) -> Row | None:
    """The last one above the data that names two ends, if the data have no header or title."""
    has_header = any(end_columns(row.cells) for row in data[:HEADER_WITHIN])
    if has_header or len(filled(data[0])) != len(filled(data[-1])):
        return None
    header = None
    for line, text in comments:
        for parting in dict.fromkeys((delimiter, " ", ",")):
            cells = _cells_of(text.lstrip("#%/!;"), parting)
            if line < data[0].line and len(cells) == len(data[-1].cells) and end_columns(cells):
                header = Row(line, cells)
    return header


def _cells_of(text: str, parting: str) -> list[str]:
    return text.split() if parting == " " else [cell.strip() for cell in text.split(parting)]
