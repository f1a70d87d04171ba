"""Comments at the end of a row. Cutting one off must never leave another column blank."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .headers import HEADER_WITHIN, end_columns

CELL_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")
# A name such as "Oslo #2" has none.
_SET_APART = re.compile(r"(?:^|(?<=\S)\s+)(?:#|//|%)\s+[^\d\s]")
_AFTER_A_NUMBER = re.compile(r"[\d.]+(?=\s*(?:#|//)|\s+%\s*[A-Za-z])")
_PERCENT_AFTER_A_NUMBER = re.compile(r"[\d.]+(?=%\s*[A-Za-z])")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_NUMBER = re.compile(r"[\d.,]+\s*($|[#%/])")
_MARK = re.compile(r"#|//|%")


class Remarks:
    def __init__(self, rows: Sequence[list[str]], delimiter: str, text: str) -> None:
        self._is_spaced = delimiter == " "
        quoted = (cell for cell in _QUOTED.findall(text) if _MARK.search(cell))
        self._quoted = {cell.replace('""', '"').strip() for cell in quoted}
        wide = [cells for cells in rows[: 10 * HEADER_WITHIN] if sum(map(bool, cells)) > 1]
        header = _header_among(wide[:HEADER_WITHIN])
        self._header = header
        widths = Counter(len(cells) for cells in wide if not any(map(_MARK.search, cells)))
        self._width = len(header) if header else max(widths, key=widths.__getitem__, default=0)

    def cut_off(self, cells: list[str]) -> list[str]:
        for column, cell in enumerate(cells):
            kept = self._before_the_remark(cells, column) if _MARK.search(cell) else None
            is_a_heading = not kept and cells is self._header  # as "# slots" is
            if kept is not None and not (is_a_heading or end_columns(cells)):
                return [*cells[:column], kept] if kept else cells[:column]
        return cells

    def _before_the_remark(self, cells: list[str], column: int) -> str | None:
        """What is left of this cell, or None if no remark starts in it."""
        cell = cells[column]
        if cell in self._quoted or CELL_ERROR.match(cell):
            return None
        if self._is_spaced:
            is_a_word = self._header and len(cells) == self._width and not _MARK.fullmatch(cell)
            return "" if _MARK.match(cell) and not is_a_word else None
        would_blank_others = column < self._width - 1 and any(cells[column + 1 :])
        if column == 0 or would_blank_others:
            return None
        if number := _AFTER_A_NUMBER.match(cell):
            return number[0]
        if not self._header and (number := _PERCENT_AFTER_A_NUMBER.match(cell)):
            return number[0]
        found = _SET_APART.search(cell)
        return cell[: found.start()] if found else None


def _header_among(rows: list[list[str]]) -> list[str] | None:
    """It names two ends, or else it has only words, above a row that has numbers."""
    if with_ends := next(filter(end_columns, rows), None):
        return with_ends
    for cells, below in pairwise(rows):
        if any(map(_NUMBER.match, cells)):
            return None
        if len(cells) == len(below) and any(map(_NUMBER.match, below)):
            return cells
    return None
