"""Square matrices, with or without names, and what surrounds them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...errors import nearest, quoted
from ...problem.labels import plain_name
from ..tables.cells import Misfit, Row, Table, filled, looks_numeric, whole_number
from ..tables.headers import names_a_total
from ..tables.listing import counts_up

BLANKS = ("", "-", "–", "\u2014")
_NOTHING = re.compile(
    r"(?i)[+-]?0*[.,]?0*(e[+-]?0+)?|-1([.,]0*)?(e\+0+)?|\+?inf(inity)?|∞|nan?|n/a|x|[–\u2014]"
)
_MOST_ROWS_ABOVE = 6


class Matrix(NamedTuple):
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


def find_matrices(
    table: Table, header: bool | None, is_node: Callable[[str], bool]
) -> list[Matrix]:
    """Every way in which the table is one matrix, below at most a title and its size."""
    matrices: list[Matrix] = []
    misfits: list[Misfit] = []
    for rows, sizes in _below_preamble(table.rows if table.written else []):
        try:
            found = list(_with_names(table.part(rows), is_node))
        except Misfit as misfit:
            found = []
            misfits.append(misfit)
        matrices += [matrix for matrix in found if not sizes or len(matrix.rows) in sizes]
    for rows, sizes in _below_preamble(table.written):
        matrices += [
            matrix for matrix in _without_names(rows) if not sizes or len(matrix.rows) in sizes
        ]
    if misfits and not matrices:
        raise misfits[0]
    return [
        matrix
        for matrix in matrices
        if header in (None, matrix.has_header) and len(matrix.rows) > 1
    ]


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


def _without_names(rows: list[Row]) -> Iterator[Matrix]:
    if not rows or max(len(row.cells) for row in rows) < len(rows) - 1:
        return
    size = len(rows)
    lengths = list(map(_extent, rows))
    # Between separators, a short row ends in blanks. Between spaces, it is part of a triangle.
    if max(lengths) <= size <= min(len(row.cells) for row in rows) and _are_values(rows):
        yield Matrix(None, [Row(line, cells[:size]) for line, cells in rows])
    elif size > 2 and (triangle := _triangle(rows, lengths)) and _are_values(rows):
        yield Matrix(None, triangle)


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
    return square if Matrix(None, square).has_empty_diagonal() else None


def _with_names(table: Table, is_node: Callable[[str], bool]) -> Iterator[Matrix]:
    """With names above the columns, before the rows, or both."""
    rows = table.rows
    top = rows[0].cells
    if len(top) < 2 or len(rows) > 2 * len(top) + 2:
        return
    if len(rows) == len(top) + 1 and _are_names(top) and _are_values(rows[1:]):
        yield Matrix(top, rows[1:], has_header=True)
    firsts = [row.cells[0] for row in rows]
    rest = [Row(line, cells[1:]) for line, cells in rows]
    if len(rows) == len(top) - 1 and _are_names(firsts) and _are_values(rest):
        yield Matrix(firsts, rest)
    if matrix := _named_both_ways(table, is_node):
        yield matrix


def _named_both_ways(table: Table, is_node: Callable[[str], bool]) -> Matrix | None:
    misfits = []
    for rows in _arrangements(table.rows):
        try:
            if matrix := _Labelled(table, rows, is_node).matrix():
                return matrix
        except Misfit as misfit:
            if not looks_numeric(rows[0].cells[0]):
                misfits.append(misfit)
    if misfits:
        raise misfits[0]
    return None


def _arrangements(rows: list[Row]) -> Iterator[list[Row]]:
    """Ways to have the names first. pandas and R leave out the corner, and some put them last."""
    yield rows
    line, top = rows[0]
    if not top[-1]:
        yield [Row(line, ["", *top[:-1]]), *rows[1:]]
        yield [Row(row.line, [row.cells[-1], *row.cells[:-1]]) for row in rows]


def _are_names(cells: list[str]) -> bool:
    is_text = all(cell and not looks_numeric(cell) and not is_nothing(cell) for cell in cells)
    return len(set(cells)) == len(cells) and (is_text or counts_up(cells))


class _Labelled:
    """A table with names in its first row and column. Totals and remarks may lie beside it."""

    def __init__(self, table: Table, rows: list[Row], is_node: Callable[[str], bool]) -> None:
        self._table = table
        self._is_node = is_node
        self._line = rows[0].line
        self._corner = rows[0].cells[0]
        self._titles = rows[0].cells[1:]
        self._body = rows[1:]
        self._names = dict.fromkeys(plain_name(row.cells[0]) for row in self._body)
        self._spellings = Counter(name.casefold() for name in self._names)
        self._down = {self._key(row.cells[0]) for row in self._body}

    def matrix(self) -> Matrix | None:
        if not self._has_the_same_names_both_ways():
            return None
        rows = self._rows_of_nodes()
        column_of = self._columns_of_nodes(rows)
        self._check_rows(rows, column_of)
        order = [column_of[self._key(row.cells[0])] for row in rows]
        square = [Row(row.line, [row.cells[column] for column in order]) for row in rows]
        return Matrix([row.cells[0] for row in rows], self._completed(square), has_header=True)

    def _key(self, name: str) -> str:
        """Case counts only where it tells two names apart."""
        plain = plain_name(name)
        return plain.casefold() if self._spellings[plain.casefold()] == 1 else plain

    def _is_total(self, name: str) -> bool:
        return names_a_total(name) and not self._is_node(name)

    def _has_the_same_names_both_ways(self) -> bool:
        titles = [title for title in self._titles if title and not self._is_total(title)]
        shared = [title for title in titles if self._key(title) in self._down]
        # In a table of numbers, a row's name is found in the first row by chance.
        is_chance = all(map(looks_numeric, [self._corner, *shared])) and not counts_up(shared)
        has_values = any(looks_numeric(cell) for row in self._body for cell in row.cells[1:])
        are_enough = len(set(shared)) >= 2 and 2 * len(shared) >= len(self._body)
        return are_enough and has_values and not is_chance

    def _rows_of_nodes(self) -> list[Row]:
        across = set(map(self._key, self._titles))

        def is_a_note(row: Row) -> bool:
            name = row.cells[0]
            return not (filled(row)[1:] or self._key(name) in across or self._is_node(name))

        rows = [row for row in self._body if not self._is_total(row.cells[0])]
        while is_a_note(rows[-1]):
            rows.pop()
        return rows

    def _columns_of_nodes(self, rows: list[Row]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, title in enumerate(self._titles, 1):
            key = self._key(title)
            has_numbers = any(looks_numeric(row.cells[column]) for row in rows)
            is_a_remark = not (has_numbers or self._is_node(title) or key in self._down)
            if is_a_remark or self._is_total(title):
                continue
            if key in columns or key not in self._down:
                is_twice = key in columns
                raise _unmatched("column", title, is_twice, self._names, self._table, self._line)
            columns[key] = column
        return columns

    def _check_rows(self, rows: list[Row], columns: dict[str, int]) -> None:
        seen = set()
        for line, (name, *_) in rows:
            key = self._key(name)
            if key in seen or key not in columns:
                raise _unmatched("row", name, key in seen, self._titles, self._table, line)
            seen.add(key)

    def _completed(self, square: list[Row]) -> list[Row]:
        """Spaces do not keep a blank's place, so short rows must then make a triangle."""
        lengths = list(map(_extent, square))
        if self._table.delimiter != " " or min(lengths) >= len(square):
            return square
        if triangle := _triangle(square, lengths):
            return triangle
        raise Misfit("its rows differ in length; write 0 for a blank", self._table.file, self._line)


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
