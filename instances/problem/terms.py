"""A demand's value and modes in whole numbers, as methods and the checker take them."""

from bisect import bisect_left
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

    def reach_in_metres(mode: Mode) -> int:
        return longest if mode.reach is None else min(to_metres(mode.reach), longest)

    def terms(value: Value, modes: Sequence[Mode], needed: int | None) -> Terms:
        useful = []
        for mode in modes:
            metres = reach_in_metres(mode)
            if needed is not None and metres >= needed:
                useful.append((mode.slots, metres))
                needed = metres + 1
        return Terms(in_units(value), tuple(useful))

    reaches = sorted(map(reach_in_metres, table.distinct_modes))

    def least_reach(metres: int | None) -> int | None:
        """Routes that the same modes reach have the same terms."""
        place = len(reaches) if metres is None else bisect_left(reaches, metres)
        return reaches[place] if place < len(reaches) else None

    return by_row(terms, table.value, table.modes, by_row(least_reach, shortest))
