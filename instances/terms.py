"""A demand's value and modes in whole numbers, as methods and the verifier take them."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from .demands import Demand, Mode
from .rules import to_metres
from .values import Exact, Value, exact


class Terms(NamedTuple):
    units: int  # the value, in the instance's `value_unit`
    modes: tuple[
        tuple[int, int], ...
    ]  # (slots, metres): those with a route, each wider and farther


def listed_terms(
    demands: Sequence[Demand], unit: Exact, longest: int, shortest: Sequence[int | None]
) -> tuple[Terms, ...]:
    """`longest` caps each reach, and `shortest` is by demand: its shortest route, if it has one."""

    @cache
    def in_units(value: Value) -> int:
        return int(exact(value) // unit)

    def useful(modes: Sequence[Mode], needed: int | None) -> Iterator[tuple[int, int]]:
        for slots, reach in modes:
            metres = longest if reach is None else min(to_metres(reach), longest)
            if needed is not None and metres >= needed:
                yield slots, metres
                needed = metres + 1

    return tuple(
        Terms(in_units(demand.value), tuple(useful(demand.modes, metres)))
        for demand, metres in zip(demands, shortest, strict=True)
    )
