"""A demand's value and modes in whole numbers, as methods and the checker take them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from .demand_table import DemandTable, by_row
from .demands import Mode
from .rules import to_metres
from .values import Value, to_exact


class Terms(NamedTuple):
    """Only useful modes are kept: each has a route, and reaches farther than the narrower ones."""

    units: int  # the value, in the table's `unit`
    modes: tuple[tuple[int, int], ...]  # (slots, metres), or none if the demand has no route


def terms_of(table: DemandTable, longest: int, shortest: Sequence[int | None]) -> Sequence[Terms]:
    """A column of them.

    `longest` caps each reach. `shortest` has the metres of each demand's shortest route, or None.
    """

    @cache
    def in_units(value: Value) -> int:
        return int(to_exact(value) // table.unit)

    def terms(value: Value, modes: Sequence[Mode], needed: int | None) -> Terms:
        useful = []
        for slots, reach in modes:
            metres = longest if reach is None else min(to_metres(reach), longest)
            if needed is not None and metres >= needed:
                useful.append((slots, metres))
                needed = metres + 1
        return Terms(in_units(value), tuple(useful))

    return by_row(terms, table.value, table.modes, shortest)
