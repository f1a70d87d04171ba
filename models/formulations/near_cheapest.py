"""Lists every lightpath that a better solution could hold.

Prices prove a bound, and each lightpath of a solution lowers it by what it wastes: its cost above
its demand's cheapest, or above its gain. So none wastes more than the gap.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from ...heuristics.building_blocks import Network

MOST_LISTED = 20_000  # HiGHS gets nowhere with more
_MOST_STEPS = 300_000
_ROUNDING = 1e-3  # of a gain: the most by which the bound may be too low


class Placement(NamedTuple):
    demand: int
    slots: range
    arcs: list[int]


class Incomplete(Exception):
    """There are too many routes, or the bound had missed a cheap one."""


def lightpaths_within(
    network: "Network",
    costs: Callable[[int], Any],
    cheapest: Any,
    gap: float,
    checkpoint: Callable[[], None],
) -> Iterator[Placement]:
    """Those that cost at most `gap` more than their mode's `cheapest`.

    `costs` gives those of a width, as [arc, first slot]. None is listed on a route that a narrower
    mode reaches.
    """
    allowed = cheapest + gap + _ROUNDING
    search = _Search(network)
    for mode in range(len(allowed)):
        checkpoint()
        demand = int(network.demand[mode])
        width = int(network.width[mode])
        least = network.reach[mode - 1] + 1 if mode > network.first_mode[demand] else 0
        for arcs, spent, length in search.routes(mode, costs(width), allowed[mode]):
            if spent.min() < cheapest[mode] - _ROUNDING / network.requests.sum():
                raise Incomplete
            if length >= least:
                for first in np.flatnonzero(spent <= allowed[mode]).tolist():
                    yield Placement(demand, range(first, first + width), arcs)


class _Search:
    """A depth-first search, with one limit on its steps for all modes together."""

    def __init__(self, network: "Network") -> None:
        self._network = network
        self._heads = network.head.tolist()
        self._metres = network.metres.tolist()
        self._first_out = network.first_out.tolist()
        self._steps = 0

    def routes(self, mode: int, cost: Any, allowed: float) -> Iterator[tuple[list[int], Any, int]]:
        """(arcs, cost by first slot, metres) for each that is cheap enough on some first slot."""
        network = self._network
        target = int(network.target[mode])
        limit = allowed - _to_target(network, cost, target)
        metres_left = _to_target(network, 1.0 * network.metres[:, None], target)[:, 0]
        reach = network.reach[mode] - metres_left
        stack: list[tuple[list[int], list[int], Any, int]]
        stack = [([int(network.source[mode])], [], np.zeros(cost.shape[1]), 0)]
        while stack:
            nodes, arcs, spent, length = stack.pop()
            if nodes[-1] == target:
                yield arcs, spent, length
                continue
            for arc in range(self._first_out[nodes[-1]], self._first_out[nodes[-1] + 1]):
                head = self._heads[arc]
                further = length + self._metres[arc]
                if head in nodes or further > reach[head]:
                    continue
                self._steps += 1
                if self._steps > _MOST_STEPS:
                    raise Incomplete
                if ((total := spent + cost[arc]) <= limit[head]).any():
                    stack.append(([*nodes, head], [*arcs, arc], total, further))


def _to_target(network: "Network", cost: Any, target: int) -> Any:
    """[node, column]: the least sum of that column of `cost`, by Bellman and Ford."""
    least = np.full((len(network.hops), cost.shape[1]), np.inf)
    least[target] = 0
    while True:
        before = least.copy()
        np.minimum.at(least, network.tail, cost + least[network.head])
        if np.array_equal(before, least):
            return least
