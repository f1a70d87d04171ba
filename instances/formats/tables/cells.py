"""A table of cells, and what a cell looks like."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import InputError
from ...limits import MAX_NODES, check_size

MOST_CELLS = 50_000_000
MOST_COLUMNS = MAX_NODES + 100
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,'\u2019\s]*([eE][+-]?\d+)?")


class Misfit(InputError):
    """The file looks like some layout, but that layout does not explain all of it."""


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
        if len(self.rows) <= MOST_COLUMNS:
            self.written = [row for row in self.rows if len(row.cells) > 1 or any(row.cells)]
        self.rows = [row for row in self.rows if any(row.cells)]
        if not self.rows:
            raise InputError("the table is empty", self.file)
        width = max(widths)
        check_size(width * len(self.rows), MOST_CELLS, "cells", self.file)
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
