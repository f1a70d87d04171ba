"""A planner's own demands, with their ids and rates, and which lightpaths serve each."""

import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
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

    def carried_by(self, number: int) -> float | None:
        """Of the volume, by its lightpath of this number. Only the last may be partly filled."""
        if self.volume is None or (self.unit is None and self.requests > 1):
            return None
        unit = self.unit or self.volume
        return round(min(unit, self.volume - number * unit), 9)


Share = tuple[int, int]  # a row's index, and a lightpath's number among that row's


def shares_by_pair(
    rows: Iterable[DemandRow], pairs: Iterable[Pair], opposite_demands: str | None
) -> dict[Pair, list[list[Share]]]:
    """What each pair's first, second, ... lightpath serves. Rows are served in the file's order.

    Where opposite demands are merged by max, a lightpath serves a row of each direction.
    """
    queues: dict[Pair, list[Share]] = defaultdict(list)
    pairs = dict.fromkeys(pairs)
    for index, row in enumerate(rows):
        ends = row.source, row.target
        is_turned = opposite_demands == "sum" and ends not in pairs
        queues[ends[::-1] if is_turned else ends] += [(index, n) for n in range(row.requests)]

    def served(pair: Pair) -> Iterator[list[Share]]:
        ways = [queues[pair], queues[pair[::-1]] if opposite_demands == "max" else []]
        for place in range(max(map(len, ways))):
            yield [way[place] for way in ways if place < len(way)]

    return {pair: list(served(pair)) for pair in pairs}


def make_up(rows: Iterable[DemandRow], demands: Mapping[Pair, int], merged_by: str | None) -> bool:
    """Whether these are the rows of those demands."""
    counts: Counter[Pair] = Counter()
    for row in rows:
        counts[row.source, row.target] += row.requests
    merge = _MERGES[merged_by]
    is_covered = all(p in demands or (merged_by and p[::-1] in demands) for p in counts)
    return is_covered and all(merge((counts[p], counts[p[::-1]])) == n for p, n in demands.items())
