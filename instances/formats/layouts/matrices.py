"""Square matrices, with or without names, and what surrounds them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...errors import nearest, quoted
from ...problem.labels import plain_name
from ..tables.cells import Row, Table, filled, looks_numeric, whole_number
from ..tables.headers import names_a_total
from ..tables.listing import counts_up
from .choice import Misfit

BLANKS = ("", "-", "–", "\u2014")
_NOTHING = re.compile(
    r"(?i)[+-]?0*[.,]?0*(e[+-]?0+)?|-1([.,]0*)?(e\+0+)?|\+?inf(inity)?|∞|nan?|n/a|x|[–\u2014]"
)
_MOST_ROWS_ABOVE = 6


class Grid(NamedTuple):
    names: list[str] | None
    rows: list[Row]  # n rows of n cells, in the order of `names`
    has_header: bool = False

    def diagonal(self) -> list[str]:
        return [row.cells[index] for index, row in enumerate(self.rows)]

    def has_empty_diagonal(self) -> bool:
        return all(map(is_nothing, self.diagonal()))

    @property
    def what(self) -> str:
        return f"a matrix of {len(self.rows)} nodes {'with' if self.names else 'without'} names"

    @property
    def option(self) -> str:
        return "--header" if self.has_header else "--no-header"


def is_nothing(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(cell))


def _are_values(rows: list[Row]) -> bool:
    return all(looks_numeric(c) or is_nothing(c) for c in {c for row in rows for c in row.cells})


def find_grids(table: Table, header: bool | None, is_node: Callable[[str], bool]) -> list[Grid]:
    """Every way in which the table is one matrix, below at most a title and its size."""
    grids = list[Grid]()
    misfits = list[Misfit]()
    for rows, sizes in _below_preamble(table.rows if table.written else []):
        try:
            found = list(_with_names(table.part(rows), is_node))
        except Misfit as misfit:
            found = []
            misfits = [*misfits, misfit]
        grids += [grid for grid in found if not sizes or len(grid.rows) in sizes]
    for rows, sizes in _below_preamble(table.written):
        grids += [grid for grid in _without_names(rows) if not sizes or len(grid.rows) in sizes]
    if misfits and not grids:
        raise misfits[0]
    return [grid for grid in grids if header in (None, grid.has_header) and len(grid.rows) > 1]


def _below_preamble(rows: list[Row]) -> Iterator[tuple[list[Row], list[int]]]:
    """(the rows that are left, the numbers above them, of which one must be the size)."""
    sizes: list[int] = []
    for start, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        yield rows[start:], sizes
        words = filled(row)
        numbers = [n for word in words if (n := whole_number(word)) is not None]
        widest = max(len(filled(below)) for below in rows[start : start + _MOST_ROWS_ABOVE])
        if 0 < len(numbers) == len(words) < max(2, min(4, widest)):
            sizes = sizes + numbers
        elif any(map(looks_numeric, words[:2])) or 1 < len(words) == widest:
            return


def _without_names(rows: list[Row]) -> Iterator[Grid]:
    if not rows or max(len(row.cells) for row in rows) < len(rows) - 1:
        return
    size = len(rows)
    lengths = list(map(_extent, rows))
    # Between separators, a short row ends in blanks. Between spaces, it is part of a triangle.
    if max(lengths) <= size <= min(len(row.cells) for row in rows) and _are_values(rows):
        yield Grid(None, [Row(line, cells[:size]) for line, cells in rows])
    elif size > 2 and (triangle := _triangle(rows, lengths)) and _are_values(rows):
        yield Grid(None, triangle)


def _extent(row: Row) -> int:
    return max((place for place, cell in enumerate(row.cells, 1) if cell), default=0)


def _triangle(rows: list[Row], lengths: list[int]) -> list[Row] | None:
    """The square, if the rows grow or shrink by one and each holds its diagonal's zero."""
    size = len(rows)
    if lengths == list(range(1, size + 1)):
        square = [Row(line, (cells + [""] * size)[:size]) for line, cells in rows]
    elif lengths == list(range(size, 0, -1)):
        square = [Row(line, ([""] * i + cells)[:size]) for i, (line, cells) in enumerate(rows)]
    else:
        return None
    return square if Grid(None, square).has_empty_diagonal() else None


def _with_names(table: Table, is_node: Callable[[str], bool]) -> Iterator[Grid]:
    rows = table.rows
    (_, top) = rows[0]
    body = rows[1:]
    width = len(rows[0].cells)
    if width < 2 or len(rows) > 2 * width + 2:
        return
    if len(body) == width and _are_names(top) and _are_values(body):
        yield Grid(top, body, has_header=True)
    firsts = [row.cells[0] for row in rows]
    rest = [Row(line, cells[1:]) for line, cells in rows]
    if len(rows) == width - 1 and _are_names(firsts) and _are_values(rest):
        yield Grid(firsts, rest)
    # pandas and R leave out the corner cell. Some put the names last.
    shifted = [Row(rows[0].line, ["", *top[:-1]]), *body]
    names_last = [Row(line, [cells[-1], *cells[:-1]]) for line, cells in rows]
    misfit = None
    for arranged in (rows, *([shifted, names_last] if not top[-1] else [])):
        try:
            if grid := _labelled(table, arranged, is_node):
                yield grid
                return
        except Misfit as error:
            misfit = misfit or (None if looks_numeric(arranged[0].cells[0]) else error)
    if misfit:
        raise misfit


def _are_names(cells: list[str]) -> bool:
    is_text = all(cell and not looks_numeric(cell) and not is_nothing(cell) for cell in cells)
    return len(set(cells)) == len(cells) and (is_text or counts_up(cells))


def _labelled(table: Table, rows: list[Row], is_node: Callable[[str], bool]) -> Grid | None:
    """With names in the first row and column. Totals and remarks may lie beside it."""
    (line, (corner, *titles)) = rows[0]
    body = rows[1:]
    exact = Counter(plain_name(row.cells[0]) for row in body)
    folded = Counter(name.casefold() for name in exact)

    def key(name: str) -> str:
        plain = plain_name(name)
        return plain.casefold() if folded[plain.casefold()] == 1 else plain

    def is_total(name: str) -> bool:
        return names_a_total(name) and not is_node(name)

    across = [key(title) for title in titles]
    down = {key(row.cells[0]) for row in body}
    shared = [t for t, k in zip(titles, across, strict=True) if t and k in down and not is_total(t)]
    # In a table of numbers, a row's name is found in the first row by chance.
    is_chance = all(map(looks_numeric, shared)) and looks_numeric(corner) and not counts_up(shared)
    has_values = any(looks_numeric(cell) for row in body for cell in row.cells[1:])
    if len(set(shared)) < 2 or 2 * len(shared) < len(body) or is_chance or not has_values:
        return None
    body = [row for row in body if not is_total(row.cells[0])]
    while not (filled(body[-1])[1:] or key(note := body[-1].cells[0]) in across or is_node(note)):
        body.pop()  # a note below
    columns = {}
    for column, (title, name) in enumerate(zip(titles, across, strict=True), 1):
        has_numbers = any(looks_numeric(row.cells[column]) for row in body)
        if is_total(title) or not (has_numbers or is_node(title) or name in down):
            continue
        if name in columns or name not in down:
            raise _unmatched("column", title, name in columns, exact, table, line)
        columns[name] = column
    seen = set()
    for row in body:
        if (name := key(row.cells[0])) in seen or name not in columns:
            raise _unmatched("row", row.cells[0], name in seen, titles, table, row.line)
        seen.add(name)
    order = [columns[key(row.cells[0])] for row in body]
    square = [Row(row.line, [row.cells[column] for column in order]) for row in body]
    lengths = list(map(_extent, square))
    if table.delimiter == " " and min(lengths) < len(square):  # spaces do not keep a blank's place
        if not (triangle := _triangle(square, lengths)):
            raise Misfit("its rows differ in length; write 0 for a blank", table.file, line)
        square = triangle
    return Grid([row.cells[0] for row in body], square, has_header=True)


def _unmatched(
    what: str, name: str, is_twice: bool, others: Iterable[str], table: Table, line: int
) -> Misfit:
    fault = "appears twice" if is_twice else f"has no match{nearest(name, others, 1)}"
    return Misfit(f"the matrix's {what} {quoted(name)} {fault}", table.file, line)


def resembles_a_matrix(table: Table) -> str | None:
    """In words, if the table is a block of numbers that is too wide to be a list."""
    rows = [row for row in table.rows if len(filled(row)) > 2]
    width = len(table.rows[0].cells)
    is_block = width > 3 and abs(len(rows) - width) <= max(2, width // 3)
    if rows and is_block and _are_values([Row(line, cells[1:]) for line, cells in rows[1:]]):
        return f"this looks like a matrix of {len(rows)} rows and {width} columns"
    return None
