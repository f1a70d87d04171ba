"""A planner's own rows of demands, with their ids and rates."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from .labels import Label, Pair

_MERGES: dict[str | None, Callable[[tuple[int, int]], int]] = {
    "sum": sum,
    "max": max,
    None: operator.itemgetter(0),
}


class DemandRow(NamedTuple):
    """A row of a demand file. It changes no solution: an instance's `demands` are the problem."""

    source: Label
    target: Label
    requests: int
    name: str = ""
    volume: float | None = None
    unit: float | None = None  # the volume of one lightpath, where that made the requests
    is_gbps: bool = False
    priority: int | None = None  # its rank, which its demand's value already holds
    others: tuple[tuple[str, str], ...] = ()  # (heading, text) of the columns that were not read

    @property
    def has_more(self) -> bool:
        """Than a `Demand` can hold."""
        return self.priority is not None or bool(self.others)

    def carried_by(self, number: int) -> float | None:
        """Of the volume, by its lightpath of this number. Only the last may be partly filled."""
        if self.volume is None or (self.unit is None and self.requests > 1):
            return None
        unit = self.unit or self.volume
        return round(min(unit, self.volume - number * unit), 9)


def make_up(rows: Iterable[DemandRow], demands: Mapping[Pair, int], merged_by: str | None) -> bool:
    """Whether these are the rows of those demands."""
    counts: Counter[Pair] = Counter()
    for row in rows:
        counts[row.source, row.target] += row.requests
    for pair in counts:
        if pair not in demands and not (merged_by and pair[::-1] in demands):
            return False
    merge = _MERGES[merged_by]
    return all(merge((counts[pair], counts[pair[::-1]])) == n for pair, n in demands.items())
