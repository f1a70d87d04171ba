"""The one form in which an instance holds its demands: a table, with a row for each."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import repeat
from operator import mul
from typing import Any, TypeVar

from .demands import ONE_SLOT, Demand, Draft, Mode
from .labels import Pair
from .values import Exact, Value, to_exact, unit_of

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Same(Sequence[_Entry]):
    """A column that has one entry in every row, and so takes no memory."""

    entry: _Entry
    rows: int

    def __len__(self) -> int:
        return self.rows

    def __getitem__(self, row: Any) -> Any:
        return self.entry

    def __iter__(self) -> Iterator[_Entry]:
        return repeat(self.entry, self.rows)


def distinct(column: Sequence[_Entry]) -> set[_Entry]:
    if isinstance(column, Same) and column.rows:
        return {column.entry}
    return set(column)


def by_row(function: Callable[..., _Entry], *columns: Sequence[Any]) -> Sequence[_Entry]:
    """A new column. The function is called once for each distinct row of the others."""
    rows = len(columns[0])
    if rows and all(isinstance(column, Same) for column in columns):
        return Same(function(*(column[0] for column in columns)), rows)
    return tuple(map(cache(function), *columns))


@dataclass(frozen=True)
class DemandTable:
    """The columns are the fields of a `Demand`. A demand's number is its row.

    A plain table was given only a count for each pair. Nothing that is computed depends on that,
    but its lightpaths name no demand and its results state no value, as in the first file formats.
    """

    pair: Sequence[Pair]  # its key in `instance.demands`
    is_turned: Sequence[bool]  # it is bidirectional, and was given the other way round
    count: Sequence[int]
    value: Sequence[Value]
    modes: Sequence[tuple[Mode, ...]]
    name: Sequence[str] = field(compare=False)
    gbps: Sequence[float | None] = field(compare=False)
    is_plain: bool

    @classmethod
    def of_counts(cls, counts: Mapping[Pair, int]) -> "DemandTable":
        rows = len(counts)
        return cls(
            pair=tuple(counts),
            is_turned=Same(False, rows),
            count=tuple(counts.values()),
            value=Same(1, rows),
            modes=Same(ONE_SLOT, rows),
            name=Same("", rows),
            gbps=Same(None, rows),
            is_plain=True,
        )

    @classmethod
    def of_demands(cls, demands: Sequence[Draft], pairs: Container[Pair]) -> "DemandTable":
        """`pairs` has the ends of each demand, one way round or the other."""
        ends = [(demand.source, demand.target) for demand in demands]
        return cls(
            pair=tuple(own if own in pairs else own[::-1] for own in ends),
            is_turned=tuple(own not in pairs for own in ends),
            count=tuple(demand.count for demand in demands),
            value=tuple(demand.value for demand in demands),
            modes=tuple(tuple(demand.modes) for demand in demands),
            name=tuple(demand.name for demand in demands),
            gbps=tuple(demand.gbps for demand in demands),
            is_plain=False,
        )

    def __len__(self) -> int:
        return len(self.pair)

    def ends(self, number: int) -> Pair:
        """The source and target of a demand, as they were given."""
        pair = self.pair[number]
        return pair[::-1] if self.is_turned[number] else pair

    def demand(self, number: int) -> Demand:
        source, target = self.ends(number)
        return Demand(
            source,
            target,
            count=self.count[number],
            value=self.value[number],
            modes=self.modes[number],
            name=self.name[number],
            gbps=self.gbps[number],
        )

    @cached_property
    def distinct_modes(self) -> set[Mode]:
        return {mode for modes in distinct(self.modes) for mode in modes}

    @cached_property
    def unit(self) -> Exact:
        """The greatest common divisor of the values."""
        return unit_of(distinct(self.value))

    @cached_property
    def total_value(self) -> Exact:
        total: Exact = sum(map(mul, self.count, by_row(to_exact, self.value)))
        return total
