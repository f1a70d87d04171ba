"""Cells that have a unit of their own, such as 400G or 700 km."""

import re
from functools import lru_cache

from ..tables.cells import looks_numeric
from .units import Dimension, Unit, unit_spelt

_NUMBER_AND_LETTERS = re.compile(r"([+-]?[.,]?\d[\d.,'\u2019\s]{0,30}?)\s*([^\W\d_][^\d]{0,30}|%)")


@lru_cache(maxsize=10_000)
def split_cell(cell: str) -> tuple[str, Unit | None]:
    """Its number and its unit, or else all of it."""
    if not (found := _NUMBER_AND_LETTERS.fullmatch(cell)):
        return cell, None
    number, spelling = found.groups()
    letters = "mbs" if spelling == "M" else re.sub(r"[\s/.]", "", spelling.casefold())
    unit = unit_spelt(letters, is_after_a_number=True)
    return (number, unit) if unit else (cell, None)


def unit_of_cells(cells: list[str]) -> Unit | None:
    """The first cell's, if each that is filled has one of that dimension."""
    first = split_cell(next(filter(None, cells), ""))[1]
    if first is None:
        return None
    units = (split_cell(cell)[1] or Unit(Dimension.UNKNOWN) for cell in set(cells) if cell)
    return first if all(unit.dimension is first.dimension for unit in units) else None


def has_numbers(cells: list[str]) -> bool:
    likely = (cell for cell in cells if not cell[:1].isalpha())
    return any(looks_numeric(cell) or split_cell(cell)[1] for cell in likely if cell)
