"""A cell that is merged over several rows holds for each of them."""

from typing import Any

from .headers import end_columns


def unmerge(rows: list[list[Any]], span: range, column: int) -> None:
    """A workbook stores it in the top row alone. Rows that have nothing else stay empty."""
    if span.start >= len(rows) or column >= len(rows[span.start]):
        return
    top, *below = rows[span.start : span.stop]
    below = [row for row in below if any(cell != "" for cell in row)]
    if below and end_columns(list(map(str, top))):
        for row in below:
            _join_headings(top, row)
        return
    for row in below:
        row += [""] * (column + 1 - len(row))
        row[column] = top[column]


def _join_headings(header: list[Any], second: list[Any]) -> None:
    """A header of two rows, as with units below the names, becomes one."""
    header += [""] * (len(second) - len(header))
    for column, cell in enumerate(second):
        header[column] = f"{header[column]} {cell}".strip()
        second[column] = ""
